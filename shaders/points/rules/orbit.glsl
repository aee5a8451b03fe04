// Walkers that follow a formula, `void advance(inout real s[3], real extra)`.
//
// `extra` is a random one of BRANCHES, or with SWEEP the walker's own value of a parameter,
// which is then plotted across. A texel of `pool` is a place to set out from, and its tint; with
// SETTLED, `points/settle.frag` has left a better place for each column.
// In DOUBLE the rule projects for itself. STIRRED is for a map that uses up a number's bits.

#include "points/walker.glsl"
#include "points/place.glsl"
#define QUICK_CIRCULAR
#include "formula"

uniform sampler2D pool;
uniform usampler2D settled_a, settled_b;
uniform int pool_size;
uniform float time_step;
uniform real2 sweep;  // the parameter at the left edge, and its change over one column
uniform int columns;

// A walker holds a place, a tint, and in a sweep where it lies within its column.
#if DOUBLE
#include "points/trails/view.glsl"
const float NUDGE = 1e-15;
real3 place_of(Walker walker) { return place_in(walker.a, walker.b); }
vec2 traits_of(Walker walker) { return uintBitsToFloat(walker.b.zw); }
void put(inout Walker walker, real3 place) { put_place(place, walker.a, walker.b); }
void give(inout Walker walker, vec2 traits) { walker.b.zw = floatBitsToUint(traits); }
#else
const float NUDGE = 5e-7;
real3 place_of(Walker walker) { return walker.a.xyz; }
vec2 traits_of(Walker walker) { return vec2(walker.a.w, walker.b.x); }
void put(inout Walker walker, real3 place) { walker.a.xyz = place; }
void give(inout Walker walker, vec2 traits) { walker.a.w = traits.x, walker.b.x = traits.y; }
#endif

#define MORTAL
bool is_alive(Walker walker) {
    return all(lessThan(floatBitsToUint(abs(vec3(place_of(walker)))), uvec3(floatBitsToUint(1e12))));
}

vec4 from_pool(int index) { return texelFetch(pool, ivec2(index % ROW, index / ROW), 0); }

real parameter, column_middle;  // the latter is safe from rounding

void arrive(inout Walker walker, int index, inout Stream random) {
    hold_numbers();
    float nudging = NUDGE;
#if SWEEP
    if (fresh == 1) {
        int start = index / columns % pool_size, in_column = walkers / columns;
        float within = (float(index / columns) + next_float(random)) / float(in_column);
        give(walker, vec2((float(start) + 0.5) / float(pool_size), within));
#if SETTLED
        int pilot = index % (columns * pool_size);
        ivec2 texel = ivec2(pilot % ROW, pilot / ROW);
        put(walker, place_in(texelFetch(settled_a, texel, 0), texelFetch(settled_b, texel, 0)));
#else
        put(walker, real3(from_pool(start).xyz));
#endif
    }
    parameter = sweep.x + sweep.y * (real(index % columns) + traits_of(walker).y);
    column_middle = sweep.x + sweep.y * (real(index % columns) + 0.5);
#else
    int seed = min(int(next_float(random) * float(pool_size)), pool_size - 1);
    // Rounding can land on an exact 0 that the map keeps, and no nudge would move it from there.
    vec4 home = from_pool(seed);
    bool stuck = dot(vec3(equal(place_of(walker), real3(0))), abs(sign(home.xyz))) > 0.0;
    if (fresh == 1 || stuck || !is_alive(walker)) {
        put(walker, real3(home.xyz));
        give(walker, vec2(home.w, 0));
    }
    nudging = mix(NUDGE, 5e-7, fresh == 1);  // those of one seed must part while they warm up
    parameter = 0.0;
#endif
    // In floats a chaotic orbit soon falls into a cycle. A nudge in the last bits breaks it.
    vec3 nudge = vec3(next_float(random), next_float(random), next_float(random)) - 0.5;
    put(walker, place_of(walker) * (1.0 + real(nudging) * real3(nudge)));
}

vec4 move(inout Walker walker, int step, inout Stream random) {
    real3 place = place_of(walker);
#if STIRRED && !DOUBLE
    place *= 1.0 + 8e-6 * next_float(random);  // a float has too few bits to stir itself evenly
#endif
    real s[3] = real[](place.x, place.y, place.z);
    float branch = BRANCHES > 0 ? floor(next_float(random) * float(BRANCHES)) : 0.0;
    advance(s, BRANCHES > 0 ? real(branch) : parameter);
    real3 next = real3(s[0], s[1], s[2]);
    float tint = traits_of(walker).x;
#if BY_SPEED
    tint = length(vec3(next - place)) / time_step;
#elif BY_BRANCH
    tint = (branch + 0.5) / float(BRANCHES);
#endif
    put(walker, next);
#if SWEEP
    next = real3(column_middle, next[PLOTTED], 0.0);
#endif
#if DOUBLE
    if (BY_HEIGHT == 1) tint = float(next[SIZE - 1]);
    return shown(seen_at(next), tint);
#else
    return vec4(next, tint);
#endif
}
