// Walkers that follow a formula, `void advance(inout real s[3], real extra)`.
//
// `extra` is a random one of BRANCHES, or with SWEEP the walker's own value of a parameter,
// which is then plotted across. A texel of `pool` is a place to set out from, and its tint.

#include "points/walker.glsl"
#define QUICK_CIRCULAR
#include "formula"

uniform sampler2D pool;
uniform int pool_size;
uniform float time_step;
uniform vec2 sweep;  // the parameter at the left edge, and its change over one column
uniform int columns;

#define MORTAL
bool is_alive(Walker walker) {
    return all(lessThan(floatBitsToUint(abs(walker.a.xyz)), uvec3(floatBitsToUint(1e12))));
}

vec4 from_pool(int index) { return texelFetch(pool, ivec2(index % ROW, index / ROW), 0); }

void arrive(inout Walker walker, int index, inout Stream random) {
    hold_numbers();
#if SWEEP
    if (fresh == 1) {
        int start = index / columns % pool_size, in_column = walkers / columns;
        float within = (float(index / columns) + next_float(random)) / float(in_column);
        walker.a = vec4(from_pool(start).xyz, (float(start) + 0.5) / float(pool_size));
        walker.b.x = sweep.x + sweep.y * (float(index % columns) + within);
        walker.b.y = sweep.x + sweep.y * (float(index % columns) + 0.5);  // safe from rounding
    }
#else
    int seed = min(int(next_float(random) * float(pool_size)), pool_size - 1);
    // Rounding can land on an exact 0 that the map keeps, and no nudge would move it from there.
    vec4 home = from_pool(seed);
    bool stuck = dot(vec3(equal(walker.a.xyz, vec3(0))), abs(sign(home.xyz))) > 0.0;
    if (fresh == 1 || stuck || !is_alive(walker)) walker.a = home;
#endif
    // In floats a chaotic orbit soon falls into a cycle. A nudge in the last bits breaks it.
    vec3 nudge = vec3(next_float(random), next_float(random), next_float(random)) - 0.5;
    walker.a.xyz *= 1.0 + 5e-7 * nudge;
}

vec4 move(inout Walker walker, int step, inout Stream random) {
    float s[3] = float[](walker.a.x, walker.a.y, walker.a.z);
    float extra = BRANCHES > 0 ? floor(next_float(random) * float(BRANCHES)) : walker.b.x;
    advance(s, extra);
    vec3 next = vec3(s[0], s[1], s[2]);
    float tint = walker.a.w;
#if BY_SPEED
    tint = distance(next, walker.a.xyz) / time_step;
#elif BY_BRANCH
    tint = (extra + 0.5) / float(BRANCHES);
#endif
    walker.a.xyz = next;
#if SWEEP
    return vec4(walker.b.y, next[PLOTTED], 0.0, tint);
#else
    return vec4(next, tint);
#endif
}
