// Color each of a pixel's samples, which lie side by side, and average them in linear light.
//
// The including file defines `Tone tone_at(ivec2 place)`. The second target sums up the first
// sample's tone, before any palette or offset, for finding the pixels that differ from their neighbors.
//
// Options: with COLOR_EDGES it holds the color instead, and FILL covers all but the contours.

#include "lib/compile_once.glsl"
#include "color/tone.glsl"
#include "color/encode.glsl"

uniform int samples;
layout(location = 0) out vec4 pixel;
layout(location = 1) out vec4 signatures;

#ifdef FILL
uniform vec3 fill;
uniform float softening;  // how much of its own color a pixel keeps at a contour's corner
uniform ivec2 size;

// Only pixels on a contour get more samples, and those of a list have no neighbors.
vec4 filled(vec4 color, Tone tone, ivec2 place) {
    float kept = float(samples > 1);
    for (int k = 0; k < 9 && samples == 1; k++) {
        Tone other = tone_at(clamp(place + ivec2(k % 3, k / 3) - 1, ivec2(0), size - 1));
        bool differs = other.level != tone.level || (other.coverage > 0.0) != (tone.coverage > 0.0);
        kept = max(kept, float(differs) * (k % 2 == 1 ? 1.0 : softening));
    }
    return mix(vec4(fill, 1), color, kept);
}
#else
#define filled(color, tone, place) color
#endif

void main() {
    compile_once();
    ivec2 first = ivec2(gl_FragCoord.xy) * ivec2(samples, 1);
    vec4 sum = vec4(0);
    Tone tone;
    int k = samples;
    do {
        veil = vec4(0);
        tone = tone_at(first + ivec2(--k, 0));
        vec3 color = mix(palette_color(position_of(tone.level)), vec3(0.82, 0.88, 1), bvec3(tone.region == GRAY));
        color = lit(color, tone.light);
        float alpha = mix(palette_alpha(position_of(tone.level)), 1.0, tone.region == GRAY);
#if VEILED
        alpha *= 1.0 - veil.a;
        sum += veil * tone.coverage;
#endif
        sum += vec4(color, 1) * (tone.coverage * alpha);
    } while (k > 0);
    pixel = encode(filled(sum / float(samples), tone, first));
    // Signatures are compared modulo 1, so those that do not wrap use half the range.
#ifdef COLOR_EDGES
    signatures = vec4(srgb(min(sum.rgb + (1.0 - sum.a) * background, 1.0)), sum.a * float(transparent)) / 2.0;
#else
    float lightness = tone.light / (tone.light + 1.0);
#if VEILED
    lightness += sqrt(dot(veil.rgb, vec3(0.1, 0.2, 0.05)));
    lightness /= 1.5;
#endif
    signatures = vec4(fract(tone.level * cycles), lightness, fract(tone.region * 0.381966), tone.coverage / 2.0);
#endif
}
