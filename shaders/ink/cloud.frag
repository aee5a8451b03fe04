// Blend a cloud: its ink covers ever more of a pixel, the denser the points.

#include "ink/blend.glsl"
#include "points/dots/dotted.glsl"

uniform float gain;

vec2 coverage_at(ivec2 place) {
    float density = gain * dotted_at(place).x;
    return vec2(density / (1.0 + density), 0.0);
}
