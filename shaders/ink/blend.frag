// Blend by the coverage that `marks.frag` has left.

#include "ink/blend.glsl"

uniform sampler2D coverage;

vec2 coverage_at(ivec2 place) { return texelFetch(coverage, place, 0).xy; }
