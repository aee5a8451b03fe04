// Finding the runs of steps over which an offset moves linearly.

#include "lib/wide.glsl"
#include "pixels/deep/table.glsl"

// Runs of 2^k steps that begin at place 1 + a multiple of 2^k, in the order of their middles.
// A run's SKIP_TEXELS: its two limits and two exponents; its two matrices (see `BLA`), which
// share a texel if the map is ANALYTIC; and what the colorings make of it, if WATCHING.
uniform sampler2D skips;
uniform int shortest_skip_bits, longest_skip, places;

struct Run {
    int steps, texel;
    vec2 exponents;
};

// Find the longest run from place `along` + 1 that holds for the logarithmic `sizes` of an orbit's
// and a pixel's offset. It has no steps if there is none.
Run longest_run(int along, int aligned, int room, vec2 sizes, ivec2 table, inout int budget) {
    int shortest = 1 << table.x;
    room = min(room, table.y - along);
    Run run = Run(2 * aligned, 0, vec2(0));
    bool holds;
    do {
        budget--;
        run.steps >>= 1;
        bool exists = all(bvec2(run.steps >= shortest, run.steps <= room));
        run.texel = int(exists) * (2 * along + run.steps >> table.x) * SKIP_TEXELS;
        vec4 head = fetch(skips, run.texel);
        vec2 shares = rough_exp2(sizes + head.xy);
        holds = all(bvec2(exists, shares.x + shares.y <= 1.0));
        run.exponents = head.zw;
    } while (all(bvec2(!holds, run.steps > shortest)));
    run.steps *= int(holds);
    return run;
}
