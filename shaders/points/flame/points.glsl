// A flame's sums, in points: red, green, blue and weight.

#include "points/sums.glsl"

vec4 points_at(ivec2 cell) { return sum_at(cell) / 255.0; }

// The steps that gave no point are counted in a last row, beyond the picture.
float void_steps() { return points_at(ivec2(0, sums_band.z - 1)).a; }
