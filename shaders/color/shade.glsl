// Color each of a pixel's samples, which lie side by side, and average them in linear light.
//
// The including file defines `Tone tone_at(ivec2 place)`. The second target sums up the first
// sample's tone, before any palette or offset, for finding the pixels that differ from their neighbors.

#include "lib/compile_once.glsl"
#include "color/tone.glsl"
#include "color/encode.glsl"

uniform int samples;
layout(location = 0) out vec4 pixel;
layout(location = 1) out vec4 signatures;

void main() {
    compile_once();
    ivec2 first = ivec2(gl_FragCoord.xy) * ivec2(samples, 1);
    vec4 sum = vec4(0);
    Tone tone;
    int k = samples;
    do {
        tone = tone_at(first + ivec2(--k, 0));
        vec3 color = mix(palette_color(position_of(tone.level)), vec3(0.82, 0.88, 1), bvec3(tone.region == GRAY));
        // Highlights brighten a color as a screen does, so that dark ones do not turn gray.
        color = tone.light < 1.0 ? color * tone.light : color * tone.light / (1.0 + color * (tone.light - 1.0));
        sum += vec4(color, 1) * tone.coverage;
    } while (k > 0);
    pixel = encode(sum / float(samples));
    // Signatures are compared modulo 1, so those that do not wrap use half the range.
    float lightness = tone.light / (tone.light + 1.0);
    signatures = vec4(fract(tone.level * cycles), lightness, fract(tone.region * 0.381966), tone.coverage / 2.0);
}
