// Skipping runs of steps over which the offset moves linearly.
//
// With BENT, a run's last texel holds its second-order term: see `BLA`.

#include "pixels/deep/orbit.glsl"

#define SKIP_TEXELS (3 - ANALYTIC + WATCHING + BENT)
#include "pixels/deep/runs.glsl"

const int SKIP_ROUNDS = 32;
const int WORTHWHILE = 32;  // steps; fewer are as quickly taken in blocks

void take_run(inout Orbit orbit, Run run) {
#if BENT
    far bend = fetch(skips, run.texel + 2).xyz;
    vec2 share = mat2(bend.xy, -bend.y, bend.x) * orbit.offset.xy * two_to(min(bend.z + orbit.offset.z, 0.0));
    mat2 bending = mat2(share, -share.y, share.x);
    orbit.offset.xy += bending * orbit.offset.xy;
    for (int i = 0; i < TANGENTS; i++) orbit.tangents[i].xy += 2.0 * (bending * orbit.tangents[i].xy);
#endif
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
        vec2 sizes = vec2(log_length(orbit.offset), pixel_size);
        run = longest_run(orbit.place - 1, aligned, held_limit - 1 - orbit.count, sizes, table.xy, budget);
        if (run.steps > 0) take_run(orbit, run);
        promising = any(bvec3(run.steps >= WORTHWHILE, run.steps == aligned, orbit.offset.z < least));
        budget--;
    } while (all(bvec3(run.steps > 0, promising, ++n < SKIP_ROUNDS)));
    return orbit.count - first >= WORTHWHILE;
}
