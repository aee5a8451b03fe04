// A row for each block of an orbit's points: two of them, and two corners of a box around all.
// The box of a block in which the orbit has escaped or turned NaN reaches to GONE.

#include "points/trails/course.glsl"

uniform int block, blocks;  // points in one, and blocks in an orbit
uniform int skipped;        // points at an orbit's beginning that are not part of the picture
out uvec4 words;

const float GONE = 1e30;

void main() {
    ivec2 texel = ivec2(gl_FragCoord.xy);
    int orbit = texel.y / blocks, kind = texel.x / TEXELS, last = max(extent_of(orbit).x - 1, 0);
    int first = min(skipped + texel.y % blocks * block, last);
    last = min(first + block - 1, last);
    real3 point = point_at(orbit * pitch + (kind == 1 ? (first + last + 1) / 2 : first));
    real3 low = point, high = point;
    bool is_bounded = true;
    for (int i = kind < 2 ? last + 1 : first; i <= last; i++) {
        real3 other = point_at(orbit * pitch + i);
        low = min(low, other), high = max(high, other);
        uvec3 order = floatBitsToUint(abs(vec3(other)));
        is_bounded = is_bounded && all(lessThan(order, uvec3(floatBitsToUint(1e12))));
    }
    words = words_of(!is_bounded ? real3(GONE) : kind == 3 ? high : low, texel.x % TEXELS);
}
