// Tone mapping for clouds of points. The logarithm of a pixel's density picks its color; with
// TINTED, the mean tint of its points does, and the density says how strongly it shows. With
// LIMITS, the payloads count the points of two nested classes, and each class is a colored light.

#include "lib/compile_once.glsl"
#include "color/palette.glsl"
#include "color/encode.glsl"
#include "points/dots/dotted.glsl"

uniform float density_gain, low, depth_cue, top_payload;
uniform float fade_level;  // below it, the background shows through
uniform int backward;      // whether density runs down the palette, as ink on paper
uniform int glows;         // whether the palette's darkness is to become transparency
#if CORE
uniform float core;  // the share of a point that is not spread over its dot
uniform ivec2 core_corner;
#endif
layout(location = 0) out vec4 pixel;

// The thinnest veil that shows this color over black, or a little more, so that it has body over
// white. Other programs lay pictures over one another in sRGB.
vec4 veil(vec3 color, float level) {
    vec3 shown = srgb(color);
    float alpha = clamp(max(max(shown.r, shown.g), max(shown.b, 1.8 * level)), 0.0, 1.0);
    shown /= max(alpha, 1e-6);
    return alpha * vec4(light_of(shown), 1);
}

float level_of(float count, float fade) {
    float level = count > 0.0 ? fade * max(spread(count * density_gain - low), 0.0) : 0.0;
    // The brightest pixels approach the palette's end, and are not cut off at it.
    return level > 0.8 ? 1.0 - 0.2 * exp((0.8 - level) / 0.2) : level;
}

// The counts are those of the orbits within the lowest limit, the middle one and the highest.
vec4 lights(vec3 counts) {
    vec3 own = counts - vec3(0, counts.xy), light = vec3(0);
    for (int i = 0; i < 3; i++) {
        float position = position_of(0.5 * float(i) * (palette_cyclic == 1 ? 2.0 / 3.0 : 1.0));
        float level = level_of(2.0 * own[i], 1.0);
        light += palette_color(position) * palette_alpha(position) * level * level * level;
    }
    light = min(light, 1.0);
    return veil(light, 0.0);
}

// Linear light, with its coverage multiplied in.
vec4 shade(float count, float tint, float fade) {
    float level = level_of(count, fade);
#if TINTED
    vec3 color = palette_color(position_of(tint));
    color *= 1.0 + level * level * 0.8 * (1.0 - color);
    float coverage = pow(min(level / 0.85, 1.0) + 1e-20, 1.6) * palette_alpha(position_of(tint));
#else
    float position = position_of(backward == 1 ? 1.0 - level : level);
    vec3 color = palette_color(position);
    // Thin parts fade into the background, whatever color the palette starts with.
    float coverage = smoothstep(0.0, fade_level, level) * palette_alpha(position);
    if (glows == 1) return veil(color * coverage, level);
#endif
    return vec4(color, 1) * coverage;
}

void main() {
    compile_once();
    ivec2 texel = ivec2(gl_FragCoord.xy);
    vec4 sums = dotted_at(texel);
#if CORE
    sums = mix(sums, sum_at(texel + core_corner), core);
#endif
    float count = sums.x, tint = 0.0, fade = 1.0;
#if HAS_PAYLOAD
    float per_payload = 1.0 / (max(count, 1e-20) * top_payload);
    float near = sums.z * per_payload;
    tint = sums.y * per_payload;
    fade -= depth_cue * (1.0 - smoothstep(0.1, 0.8, near));
#endif
#if LIMITS
    pixel = encode(lights(vec3(sums.zy / top_payload, count)));
#elif SPREAD && !CORE
    // A logarithm would light a pixel that a line only grazes almost as much as one that it fills,
    // which makes steps. So a pixel counts as part of its densest neighbor and part of its thinnest.
    vec2 extremes = extremes_at(texel);
    float thin = extremes.x, dense = extremes.y;
    float part = (count - thin) / max(dense - thin, 1e-20);
    pixel = encode(mix(shade(thin, tint, fade), shade(dense, tint, fade), part));
#else
    pixel = encode(shade(count, tint, fade));
#endif
}
