// A row for each block of an orbit's points: SAMPLES of them, then the lowest along each axis, and
// then the highest. Those lie at GONE if the orbit has escaped or turned NaN in the block.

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
    bool samples = kind < SAMPLES, is_bounded = true;
    Place point = point_at(orbit * pitch + first + (samples ? kind * (last + 1 - first) / SAMPLES : 0));
    real3 way = real3(equal(ivec3((kind + SAMPLES * (SIZE - 1)) % SIZE), ivec3(0, 1, 2)));
    if (kind < SAMPLES + SIZE) way = -way;
    for (int i = samples ? last + 1 : first; i <= last; i++) {
        Place other = point_at(orbit * pitch + i);
        point = either_place(dot(way, rough(other)) > dot(way, rough(point)), other, point);
        uvec3 order = floatBitsToUint(abs(vec3(rough(other))));
        is_bounded = is_bounded && all(lessThan(order, uvec3(floatBitsToUint(1e12))));
    }
    words = words_of(either_place(is_bounded, point, place_at(vec3(GONE))), texel.x % TEXELS);
}
