// For each block of steps: the length in pixels of the longest that may cross the picture, and
// whether any may cross the band.

#include "points/trails/view.glsl"

uniform int block, blocks, last_block;
uniform vec2 picture, rows;  // its size, and the band's top and bottom
uniform float margin;
out vec2 found;

const int ROW = 64;

void main() {
    int index = min(int(gl_FragCoord.y) * ROW + int(gl_FragCoord.x), last_block);
    int orbit = index / blocks, first = index % blocks * block;
    int end = min(first + block, extent_of(orbit).x - 1);
    vec4 from = seen_at(point_at(orbit * pitch + first));
    vec2 most = vec2(0);
    for (int i = first; i < end; i++) {
        vec4 to = seen_at(point_at(orbit * pitch + i + 1));
        vec2 place = to.xy / to.w;
#if ANGLES
        from = to - vec4(turned(chord_between(point_at(orbit * pitch + i), point_at(orbit * pitch + i + 1))));
#endif
        float span = distance(place, from.xy / from.w);
        vec2 low = place - (2.0 * span + margin), high = place + (2.0 * span + margin);
        bool is_finite = floatBitsToUint(abs(span)) < floatBitsToUint(1e30);
        bool crosses = all(greaterThanEqual(high, vec2(0))) && all(lessThanEqual(low, picture));
        if (is_finite && crosses && min(from.w, to.w) > 0.0)
            most = max(most, vec2(span, high.y >= rows.x && low.y <= rows.y));
        from = to;
    }
    found = most;
}
