// Blend a rectangle with round corners.

#include "ink/blend.glsl"

uniform vec2 middle, half_size;  // in pixels, the first from the corner of the blended area
uniform float rounding;

vec2 coverage_at(ivec2 place) {
    vec2 beyond = max(abs(vec2(place) + 0.5 - middle) - half_size + rounding, 0.0);
    return vec2(clamp(rounding + 0.5 - length(beyond), 0.0, 1.0), 0.0);
}
