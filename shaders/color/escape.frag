// The tone of an escape-time sample.
//
// Options: OUTSIDE colors by that field in place of the count, and INSIDE colors the bounded orbits
// by that one. SLOPES brings the gradient for outlines and lighting, and RELIEF the sunlight on a
// landscape. With INTERIOR, bounded orbits take the palette by their fate, and the others are gray.
// DISTANCE colors by the gradient's size. HEIGHTS and INSIDE_HEIGHTS light the levels themselves.
// With OUTSIDE_PICTURE or INSIDE_PICTURE, that field is a place in a trap's picture.

#include "color/tone.glsl"
#include "color/light.glsl"
#include "lib/srgb.glsl"
#if INTERIOR
#include "color/fate.glsl"
#endif

uniform usampler2D outside, inside, outside_rise, inside_rise, slope_x, slope_y;
uniform sampler2D ground;  // its third channel is the sunlight
uniform float outline_width, flank_width, outline_opacity, lighting;  // widths in pixels
uniform float steepening;  // from the gradient to the slope of the landscape
uniform float inside_lighting, picture_width, finest;
uniform vec2 inside_levels;

bool is_number(float value) { return floatBitsToUint(value) << 1 <= 0xff000000u; }

#if OUTSIDE_PICTURE || INSIDE_PICTURE
#include "lib/picture.glsl"

// Put the picture's color under the highlights, and give a level that shows its edges.
Tone pictured(float code, Tone tone) {
    int word = is_number(code) ? int(code) : 0;
    vec4 texel = picture_at((vec2(word & 4095, word >> 12) + 0.5) / 2047.99 - 1.0);
    vec3 coded = texel.rgb / max(texel.a, 1e-3);
    veil += (1.0 - veil.a) * vec4(lit(light_of(coded), tone.light), 1);
    tone.level = dot(coded, vec3(0.3, -0.2, 0.15));
    return tone;
}
#endif

Tone tone_at(ivec2 place) {
    int count = count_at(place);
#if SLOPES
    vec2 slope = vec2(real_at(slope_x, place), real_at(slope_y, place));
    float steepness = length(slope);
#endif
#if OUTSIDE
    float value = real_at(outside, place);
    float excess = min(value, 1e30) - (float(low_whole) + low_rest);
#elif DISTANCE
    float excess = log(1.0 + min(steepness * picture_width, finest)) - (float(low_whole) + low_rest);
#else
    float excess = smooth_excess(count, place);
#endif
    float level = spread(excess);
    Tone tone = Tone(level, 1.0, 1.0, 1.0);
#if INTERIOR
    tone = Tone(0.0, 0.01 + 0.5 * pow(clamp(level, 1e-6, 1.0), 2.2), 1.0, GRAY);
#endif
#if SLOPES
#if RELIEF
    vec3 normal = normalize(vec3(-slope, 1.0 / steepening + 1e-6 * steepness));
    float sunlit = max(dot(normal, sun), 0.0) / sun.z * abs(texelFetch(ground, place, 0).z);
    tone.light *= mix(1.0, 0.1 + 0.9 * sunlit * sunlit, lighting);
    tone.light *= highlighted(normal, lighting);
#elif HEIGHTS
#if OUTSIDE
    vec2 rise = unpacked_gradient(real_at(outside_rise, place));
#else
    vec2 rise = -slope * (DISTANCE == 1 ? 1.0 : 1.442695);  // a count is a logarithm to base 2
#endif
    tone.light *= light_on(tilt_of(rise * steepness_of_spread(excess)), lighting, 0.5);
#else
    // The set is a ridge: its flanks face away from it, and level out with distance.
    tone.light *= light_on(slope / (steepness + 1.0 / flank_width), lighting, 0.0);
#endif
    float nearness = steepness * outline_width;
    tone.coverage = 1.0 - outline_opacity + outline_opacity / (1.0 + min(nearness * nearness, 1e30));
#endif
#if VEILED
    veil = count >= 0 ? veil : vec4(0);
#endif
    if (count == PARTLY_BOUNDED) return Tone(0.2, 0.2, 1.0, 2.0);
#if OUTSIDE
    tone.coverage *= float(is_number(value));
    if (!is_number(value)) tone.level = 0.0;
#endif
#if OUTSIDE_PICTURE
    if (count >= 0) return pictured(value, tone);
#else
    if (count >= 0) return tone;
#endif
#if INSIDE
    float inner = real_at(inside, place);
    float share = (clamp(inner, inside_levels.x, 1e30) - inside_levels.x) / (inside_levels.y - inside_levels.x);
    float light = 1.0;
#if INSIDE_HEIGHTS
    vec2 inner_rise = unpacked_gradient(real_at(inside_rise, place)) / (inside_levels.y - inside_levels.x);
    light = light_on(tilt_of(inner_rise), inside_lighting, 0.5);
#endif
#if INSIDE_PICTURE
    if (is_number(inner)) return pictured(inner, Tone(0.0, 1.0, 1.0, 3.0));
#endif
    if (is_number(inner)) return Tone(min(share, 1e6), light, 1.0, 3.0);
#endif
#if INTERIOR
    Tone inner = inner_tone(place);
    if (inner.light > 0.0) return inner;
#endif
#if RELIEF
    float sunshine = texelFetch(ground, place, 0).z;
    // A pool too small for the landscape's grid would hang on a cliff, so it is a crack.
    if (sunshine < 0.0) return Tone(0.8, 1.0 - 0.9 * lighting, 1.0, 1.0);
    // The lake is the background, under a veil of black where the cliffs shade it.
    return Tone(0.0, 0.0, 0.7 * lighting * (1.0 - sunshine), 0.0);
#else
    return EMPTY;
#endif
}

#include "color/shade.glsl"
