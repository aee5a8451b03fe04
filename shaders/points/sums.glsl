// The accumulator's sums. A cell is a column, and a row that counts from the band's top.
//
// Options: CARRIED, if some sum may have reached 2^31.

#include "points/bins.glsl"

uniform usampler2D sums_low;
#if CARRIED
uniform usampler2D sums_high;
#endif
uniform ivec3 sums_band;  // the picture's width, and the band's first row and height

// The cell must lie in the band. Of a plain count, only x has a meaning.
vec4 sum_at(ivec2 cell) {
    ivec2 texel = texel_of_bin(cell.y * sums_band.x + cell.x);
    vec4 sum = vec4(ivec4(texelFetch(sums_low, texel, 0)));
#if CARRIED
    sum += vec4(ivec4(texelFetch(sums_high, texel, 0))) * 2147483648.0;
#endif
    return sum;
}

// Zero outside the band.
vec4 sum_or_zero_at(ivec2 cell) {
    ivec2 nearest = clamp(cell, ivec2(0), sums_band.xz - 1);
    return sum_at(nearest) * float(nearest == cell);
}
