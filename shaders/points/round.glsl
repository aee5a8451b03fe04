// One round of one walker: the step function that every driver of the point engine wraps.
//
// A rule supplies
//   void arrive(inout Walker walker, int index, inout Stream random)   before each round
//   vec4 move(inout Walker walker, int step, inout Stream random)      x, y, z and a tint, 0 to 1
// A round fills 32 words: KEPT vec4s of the walker, then a word for each point, which is its
// bin. With MARKED, a second word for each holds its tint and its nearness, 0 to 255 each.

#include "points/walker.glsl"
#include "rule"
#include "points/project.glsl"

#define STRIDE (1 + MARKED)
#define STEPS ((32 - 4 * KEPT) / STRIDE)
const int ROW = 128;  // walkers in a row of a texture

uniform uvec2 key;
uniform int walkers, quota;  // the points beyond the quota do not count

void run_round(int index, Walker walker, out uvec4 words[8]) {
    Stream random = open_stream(key, uint(index));
    arrive(walker, index, random);
    int left = index < walkers ? quota - index : 0;
    for (int step = 0; step < STEPS; step++) {
        uvec2 hit = project(move(walker, step, random), step * walkers < left);
        int word = 4 * KEPT + step * STRIDE;
        words[word / 4][word % 4] = hit.x;
#if MARKED
        words[word / 4][word % 4 + 1] = hit.y;
#endif
    }
#if KEPT > 0
    words[0] = floatBitsToUint(walker.a);
#endif
#if KEPT > 1
    words[1] = floatBitsToUint(walker.b);
#endif
}
