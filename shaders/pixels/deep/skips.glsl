// Skipping runs of steps over which the offset moves linearly.

#include "pixels/deep/orbit.glsl"

// Runs of 2^k steps that begin at place 1 + a multiple of 2^k, in the order of their middles.
// A run's texels: its two limits and two exponents; its two matrices (see `BLA`), which
// share a texel if the map is ANALYTIC; and what the colorings make of it, if WATCHING.
uniform sampler2D skips;
uniform int shortest_skip_bits, longest_skip, places;

const int SKIP_TEXELS = 3 - ANALYTIC + WATCHING;
const int SKIP_ROUNDS = 32;
const int WORTHWHILE = 32;  // steps; fewer are as quickly taken in blocks

struct Run {
    int steps, texel;
    vec2 exponents;
};

// Find the longest run that holds for this offset; it has no steps if there is none.
Run longest_run(Orbit orbit, int aligned, ivec2 table, float pixel_size, inout int budget) {
    int along = orbit.place - 1, shortest = 1 << table.x;
    int room = min(held_limit - 1 - orbit.count, table.y - along);
    vec2 sizes = vec2(log_length(orbit.offset), pixel_size);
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

void take_run(inout Orbit orbit, Run run) {
    vec4 a = fetch(skips, run.texel + 1);
#if ANALYTIC
    mat2 by_point = mat2(a.x, a.y, -a.y, a.x), by_pixel = mat2(a.z, a.w, -a.w, a.z);
#else
    vec4 b = fetch(skips, run.texel + 2);
    mat2 by_point = mat2(a.xy, a.zw), by_pixel = mat2(b.xy, b.zw);
#endif
    orbit.offset = sum(
        far(by_point * orbit.offset.xy, run.exponents.x + orbit.offset.z),
        far(by_pixel * sample_offset.xy, run.exponents.y + sample_offset.z)
    );
    for (int i = 0; i < TANGENTS; i++) {
        orbit.tangents[i] = sum(
            far(by_point * orbit.tangents[i].xy, run.exponents.x + orbit.tangents[i].z),
            far(by_pixel[i] * wide_pixel[2].x, run.exponents.y + wide_pixel[2].y)
        );
    }
#if WATCHING
    float s[STATE] = state_of(vec2(0), orbit.watched);
    watch_run(fetch(skips, run.texel + SKIP_TEXELS - 1), state_of(vec2(0), orbit.watched), s);
    keep_watched(s, orbit.watched);
#endif
    orbit.place += run.steps;
    orbit.count += run.steps;
}

// Skip while that pays, or in any case below the exponent `least`. No run leads out of the
// bailout or up to a rebase. Tell whether the runs were long, or as long as their places allow.
bool skip(inout Orbit orbit, ivec3 table, float least, inout int budget) {
    float pixel_size = log_length(sample_offset);
    int n = 0, first = orbit.count;
    bool promising;
    Run run;
    do {
        int along = orbit.place - 1 | table.z, aligned = along & -along;
        run = longest_run(orbit, aligned, table.xy, pixel_size, budget);
        if (run.steps > 0) take_run(orbit, run);
        promising = any(bvec3(run.steps >= WORTHWHILE, run.steps == aligned, orbit.offset.z < least));
        budget--;
    } while (all(bvec3(run.steps > 0, promising, ++n < SKIP_ROUNDS)));
    return orbit.count - first >= WORTHWHILE;
}
