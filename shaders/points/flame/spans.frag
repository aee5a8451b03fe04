// For each block, the first and the last row of lights that can reach it: see `discs.glsl`.

#include "points/flame/discs.glsl"

uniform usampler2D heights;
out ivec2 span;

void main() {
    ivec2 block = ivec2(gl_FragCoord.xy), found = ivec2(rows, -1);
    int top = block.y * BLOCK + reach, end = min(top + BLOCK + reach, rows);
    for (int row = top - reach; row < end; row++) {
        int rank = rank_of(gap_from(top, row));
        uint bits = 0u;
        for (int word = 0; word < WORDS; word++)
            bits |= at_least(texelFetch(heights, ivec2(block.x * WORDS + word, row), 0), rank);
        found = bits == 0u ? found : ivec2(min(found.x, row), row);
    }
    span = found;
}
