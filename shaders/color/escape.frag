// The tone of an escape-time sample.
//
// Options: MEASURED colors by `measured` (a trap or stripes) in place of the count. SLOPES brings
// the gradient for outlines and lighting, and RELIEF the sunlight on a landscape. With INTERIOR,
// the palette goes to the bounded orbits, by `inner`, and the escaping ones are gray.

#include "color/tone.glsl"

const int PARTLY_BOUNDED = -4;  // some starts escape, and others do not

uniform sampler2D measured, slope_x, slope_y, inner, inner_light, sunlight;
uniform float outline_width, flank_width, outline_opacity, lighting;  // widths in pixels
uniform float steepening;  // from the gradient to the slope of the landscape
uniform vec3 sun;

Tone tone_at(ivec2 texel) {
    int count = texelFetch(iterations, texel, 0).x;
#if MEASURED
    float excess = texelFetch(measured, texel, 0).x - (float(low_whole) + low_rest);
#else
    float excess = smooth_excess(count, texel);
#endif
    float level = spread(excess);
    Tone tone = Tone(position_of(level), 1.0, 1.0, 1.0);
#if INTERIOR
    tone = Tone(0.0, 0.01 + 0.5 * pow(clamp(level, 1e-6, 1.0), 2.2), 1.0, GRAY);
#endif
#if SLOPES
    vec2 slope = vec2(texelFetch(slope_x, texel, 0).x, texelFetch(slope_y, texel, 0).x);
    float steepness = length(slope);
#if RELIEF
    vec3 normal = normalize(vec3(-slope, 1.0 / steepening + 1e-6 * steepness));
    float lit = max(dot(normal, sun), 0.0) / sun.z * abs(texelFetch(sunlight, texel, 0).x);
    tone.light *= mix(1.0, 0.1 + 0.9 * lit * lit, lighting);
#else
    // The set is a ridge: its flanks face away from it, and level out with distance.
    float facing = dot(slope, normalize(sun.xy)) / (steepness + 1.0 / flank_width);
    tone.light *= exp(2.0 * lighting * facing);
#endif
    float nearness = steepness * outline_width;
    tone.coverage = 1.0 - outline_opacity + outline_opacity / (1.0 + min(nearness * nearness, 1e30));
#endif
    if (count == PARTLY_BOUNDED) return Tone(position_of(0.2), 0.2, 1.0, 2.0);
    if (count >= 0) return tone;
#if INTERIOR
    float light = texelFetch(inner_light, texel, 0).x;
    if (light > 0.0) return Tone(position_of(texelFetch(inner, texel, 0).x), light, 1.0, 3.0);
#endif
#if RELIEF
    float sunshine = texelFetch(sunlight, texel, 0).x;
    // A pool too small for the landscape's grid would hang on a cliff, so it is a crack.
    if (sunshine < 0.0) return Tone(position_of(0.8), 1.0 - 0.9 * lighting, 1.0, 1.0);
    // The lake is the background, under a veil of black where the cliffs shade it.
    return Tone(0.0, 0.0, 0.7 * lighting * (1.0 - sunshine), 0.0);
#else
    return EMPTY;
#endif
}

#include "color/shade.glsl"
