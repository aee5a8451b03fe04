// For each word of each run, in each row of lights: see `discs.glsl`.

#include "points/flame/discs.glsl"

uniform sampler2D falloffs;
out uvec4 heights;

void main() {
    ivec2 texel = ivec2(gl_FragCoord.xy);
    int left = texel.x / WORDS * BLOCK, first = texel.x % WORDS * 32, held = reach;
    int count = min(32, min(2 * held + BLOCK, columns - left) - first);
    uvec4 numbers = uvec4(0);
    for (int bit = 0; bit < count; bit++) {
        float falloff = texelFetch(falloffs, ivec2(left + first + bit, texel.y), 0).x;
        int gap = gap_from(held, first + bit);
        float room = 1.0001 / falloff - float(gap * gap);  // too much costs only time
        int rank = rank_of(min(int(sqrt(max(room, 0.0))), held));
        rank *= int(all(bvec2(room >= 0.0, falloff < 1.0)));
        numbers |= (uvec4(rank) >> uvec4(0, 1, 2, 3) & 1u) << uint(bit);
    }
    heights = numbers;
}
