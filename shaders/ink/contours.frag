// Blend equipotentials. `outside` is a pixel's level less the nearest that is drawn, and the slopes
// are the gradient of the logarithm of its potential G, which is degree^-level.

#include "ink/blend.glsl"
#include "pixels/field.glsl"

uniform usampler2D iterations, outside, slope_x, slope_y;
uniform vec2 radii;  // of ink and halo
uniform float log_degree;

vec2 coverage_at(ivec2 place) {
    float steepness = length(vec2(real_at(slope_x, place), real_at(slope_y, place)));
    // Near the set G is about linear, while its logarithm is ever steeper.
    float pixels = abs(exp(min(real_at(outside, place) * log_degree, 60.0)) - 1.0) / steepness;
    bool known = whole_at(iterations, place) > 0 && steepness > 0.0 && steepness < 1e17;
    return known ? clamp(radii + 0.5 - pixels, vec2(0), min(2.0 * radii, 1.0)) : vec2(0);
}
