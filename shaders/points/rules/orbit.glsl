// Walkers that follow a formula: see `points/stepping.glsl`.
//
// `extra` is a random one of BRANCHES, or with SWEEP the walker's own value of a parameter,
// which is then plotted across. A texel of `pool` is a place to set out from, and its tint; with
// SETTLED, `points/settle.frag` has left a better place for each column, and with STAGGERED,
// `points/stagger.frag` one for each walker.
// If FINE, the rule projects for itself. STIRRED is for a map that uses up a number's bits.

#include "points/walker.glsl"
#define QUICK_CIRCULAR
#include "points/stepping.glsl"

uniform sampler2D pool;
uniform usampler2D settled_a, settled_b;
uniform int pool_size;
uniform float time_step;
uniform int columns;

// A walker holds a place, a tint, and in a sweep where it lies within its column.
#if FINE
#include "points/trails/view.glsl"
const float NUDGE = DOUBLE == 1 ? 1e-15 : 2e-14;
Place place_of(Walker walker) { return place_in(walker.a, walker.b); }
vec2 traits_of(Walker walker) { return uintBitsToFloat(walker.b.zw); }
void put(inout Walker walker, Place place) { put_place(place, walker.a, walker.b); }
void give(inout Walker walker, vec2 traits) { walker.b.zw = floatBitsToUint(traits); }
#else
const float NUDGE = 5e-7;
Place place_of(Walker walker) { return walker.a.xyz; }
vec2 traits_of(Walker walker) { return vec2(walker.a.w, walker.b.x); }
void put(inout Walker walker, Place place) { walker.a.xyz = place; }
void give(inout Walker walker, vec2 traits) { walker.a.w = traits.x, walker.b.x = traits.y; }
#endif

#define MORTAL
bool is_alive(Walker walker) {
    return all(lessThan(floatBitsToUint(abs(vec3(rough(place_of(walker))))), uvec3(floatBitsToUint(1e12))));
}

vec4 from_pool(int index) { return texelFetch(pool, ivec2(index % ROW, index / ROW), 0); }

void set_out_from(inout Walker walker, int index) {
    put(walker, place_at(from_pool(index).xyz));
#if REST
    int layer = (pool_size + ROW - 1) / ROW * ROW;
    for (int i = 0; i < REST; i++) rest[i] = from_pool(index + (1 + i / 4) * layer)[i % 4];
    for (int i = 0; i < REST * MULTIFLOAT; i++) rest[REST + i] = 0.0;
    put_rest(more_kept);
#endif
}

Place parameter, column_middle;  // the latter is safe from rounding

void arrive(inout Walker walker, int index, inout Stream random) {
    hold_numbers();
    float nudging = NUDGE;
#if SWEEP
    if (fresh == 1) {
        int start = index / columns % pool_size, in_column = walkers / columns;
        float within = (float(index / columns) + next_float(random)) / float(in_column);
        give(walker, vec2((float(start) + 0.5) / float(pool_size), within));
#if SETTLED
#ifdef STAGGERED
        int pilot = index;
#else
        int pilot = index % (columns * pool_size);
#endif
        ivec2 texel = ivec2(pilot % ROW, pilot / ROW);
        put(walker, place_in(texelFetch(settled_a, texel, 0), texelFetch(settled_b, texel, 0)));
#else
        set_out_from(walker, start);
#endif
    }
    parameter = parameter_at(index % columns, traits_of(walker).y);
    column_middle = parameter_at(index % columns, 0.5);
#else
    int seed = min(int(next_float(random) * float(pool_size)), pool_size - 1);
    // Rounding can land on an exact 0 that the map keeps, and no nudge would move it from there.
    vec4 home = from_pool(seed);
    bool stuck = LOCALS == 0 && dot(vec3(equal(rough(place_of(walker)), real3(0))), abs(sign(home.xyz))) > 0.0;
    if (fresh == 1 || stuck || !is_alive(walker)) {
        set_out_from(walker, seed);
        give(walker, vec2(home.w, 0));
    }
    nudging = mix(NUDGE, 5e-7, fresh == 1);  // those of one seed must part while they warm up
    parameter = place_at(vec3(0));
#endif
    // In floats a chaotic orbit soon falls into a cycle. A nudge in the last bits breaks it.
    vec3 nudge = vec3(next_float(random), next_float(random), next_float(random)) - 0.5;
    put(walker, stretched(place_of(walker), nudging * nudge));
}

vec4 move(inout Walker walker, int step, inout Stream random) {
#if LOCALS
    if (step >= MOVES) return NO_POINT;
#endif
#if REST
    take_rest(more_kept);
#endif
    Place place = place_of(walker);
#if STIRRED && !FINE
    place *= 1.0 + 8e-6 * next_float(random);  // a float has too few bits to stir itself evenly
#endif
    float branch = BRANCHES > 0 ? floor(next_float(random) * float(BRANCHES)) : 0.0;
#if BRANCHES
    parameter = place_at(vec3(branch));
#endif
    Place next = advanced(place, parameter);
    float tint = traits_of(walker).x;
#if BY_SPEED
    tint = length(vec3(chord_between(place, next))) / time_step;
#elif BY_BRANCH
    tint = (branch + 0.5) / float(BRANCHES);
#endif
    put(walker, next);
#if REST
    put_rest(more_kept);
#endif
#if SWEEP && MULTIFLOAT
    next = Place(vec3(column_middle.high.x, next.high[PLOTTED], 0), vec3(column_middle.low.x, next.low[PLOTTED], 0));
#elif SWEEP
    next = Place(column_middle.x, next[PLOTTED], 0.0);
#endif
#if FINE
    if (BY_HEIGHT == 1) tint = float(rough(next)[SIZE - 1]);
    return shown(seen_at(next), tint);
#else
    return vec4(next, tint);
#endif
}
