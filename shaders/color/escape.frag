// The tone of an escape-time sample.
//
// Options: MEASURED colors by `measured` (a trap or stripes) in place of the count, and SLOPES
// brings the gradient for outlines and lighting.

#include "color/tone.glsl"

const int PARTLY_BOUNDED = -4;  // some starts escape, and others do not

uniform sampler2D measured, slope_x, slope_y;
uniform float outline_width, relief, outline_opacity, lighting;  // the first two in pixels
uniform vec2 light_direction;

Tone tone_at(ivec2 texel) {
    int count = texelFetch(iterations, texel, 0).x;
#if MEASURED
    float excess = texelFetch(measured, texel, 0).x - (float(low_whole) + low_rest);
#else
    float excess = smooth_excess(count, texel);
#endif
    Tone tone = Tone(position_of(spread(excess)), 1.0, 1.0, 1.0);
#if SLOPES
    vec2 slope = vec2(texelFetch(slope_x, texel, 0).x, texelFetch(slope_y, texel, 0).x);
    float steepness = length(slope);
    // The set is a ridge: its flanks face away from it, and level out with distance.
    float facing = dot(slope, light_direction) / (steepness + 1.0 / relief);
    tone.light = exp(2.0 * lighting * facing);
    float nearness = steepness * outline_width;
    tone.coverage = 1.0 - outline_opacity + outline_opacity / (1.0 + min(nearness * nearness, 1e30));
#endif
    if (count == PARTLY_BOUNDED) return Tone(position_of(0.2), 0.2, 1.0, 2.0);
    if (count < 0) return EMPTY;
    return tone;
}

#include "color/shade.glsl"
