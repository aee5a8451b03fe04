// A seed's c in the working precision. In MULTIFLOAT, its low parts go to `x_low` and `y_low`.

#include "points/buddhabrot/seeds.glsl"

void parameter_of(uvec4 seed, out scalar x, out scalar y) {
#if DOUBLE
    dvec2 c = (dvec2(ivec2(seed.xy)) + dvec2(lower_bits(seed)) / 65536.0) * double(unit);
#elif MULTIFLOAT
    vec2 high = vec2(ivec2(seed.xy) >> 8) * (256.0 * unit);
    vec2 low = vec2(ivec2(seed.xy & 255u) << 16 | lower_bits(seed)) * (unit / 65536.0);
    multi along_x = two_sum(high.x, low.x), along_y = two_sum(high.y, low.y);
    vec2 c = vec2(along_x.high, along_y.high);
    x_low = along_x.low, y_low = along_y.low;
#else
    vec2 c = rough_parameter(seed);
#endif
    x = c.x, y = c.y;
}
