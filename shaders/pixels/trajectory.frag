// All that becomes of an orbit of a map or a flow in SIZE coordinates, some of which may be angles:
// whether it escapes, which attractor it reaches and how soon, its period and its exponent.
//
// The state is the ORBIT, then a tangent to it if an exponent is wanted. For a flow, a step is a
// loop of substeps, and the orbit's numbers end with its PHASE and the time that it has taken: see
// `systems/flows/return_map.py`. Steps differ in length, so each orbit counts its own, and a pass
// lasts for a `budget` of rounds. The formula supplies
//   void prepare(real x, real y)
//   void start(real x, real y, out real s[STATE])
//   void advance(real x, real y, inout real s[STATE])
//   void arrive(real x, real y, inout real s[STATE])                after a flow's last substep
//   void measure(real a[SIZE], real b[SIZE], out real gap)          squared, and round the circles

#define QUICK_CIRCULAR
#include "pixels/kernel.glsl"
#include "pixels/cycles.glsl"
#include "formula"

#define COUNT STATE
#if SIGNPOSTS
#define NEAR (COUNT + 1)      // the attractor that it was last seen on, plus 1
#define FOUND (COUNT + 2)     // likewise, once that is final; -1 for none
#define SETTLING (COUNT + 3)
#endif
#if WATCHED
#define PERIOD (COUNT + 1 + 3 * SIGNPOSTS)
#define GROWTH (PERIOD + 1)
#define CYCLES_GROWTH (PERIOD + 2)  // up to the latest return
#define CHECKPOINT (PERIOD + 3)
#endif
// A flow's watched time takes the place of a step's, which need not be kept. With that, the state
// of a chart of three coordinates is small enough to be resumed in two lanes.
#define DURATION (PHASE > 0 ? PHASE + 1 : -1)
#define KEPT HELD

uniform int budget, most_substeps;
uniform scalar bailout_squared;

real squared_gap(real s[STATE], real other[SIZE]) {
    real point[SIZE], gap;
    unrolled for (int i = 0; i < SIZE; i++) point[i] = s[i];
    measure(point, other, gap);
    return gap;
}

real radius_squared(real s[STATE]) {
    real origin[SIZE];
    unrolled for (int i = 0; i < SIZE; i++) origin[i] = real(0);
    return squared_gap(s, origin);
}

// Return the rounds that it took.
int take_step(real x, real y, inout real s[STATE], mask going, int most) {
#if PHASE
    // The time begins anew, and so do the low parts of both.
    for (int i = 0; i <= MULTIFLOAT; i++) s[(i + 1) * (PHASE + 2) - 2] = s[(i + 1) * (PHASE + 2) - 1] = real(0);
    s[PHASE] = choose(going, real(0), real(-1));
    int n = 0;
    do advance(x, y, s);
    while (all(bvec2(++n < most, some(le(real(0), s[PHASE])))));
    arrive(x, y, s);
    return n;
#else
    advance(x, y, s);
    return 0;
#endif
}

#if SIGNPOSTS
uniform sampler2D signposts;  // see `Signposts` in `systems/pixels/attractors/habitats.py`
uniform ivec2 post_counts;    // the coarse ones, and all
uniform int look_every;       // steps
uniform float reach;          // within which an orbit's end counts as being at an attractor
uniform float half_remote;    // the distance at which a step counts as half a step of settling

// Return how far beyond its radius the nearest of some posts is, and that post's attractor.
single beyond_posts(real s[STATE], int first, int end, out single index) {
    single nearest = single(1e37), radius = single(0);
    index = single(-1);
    for (int k = first; k < end; k++) {
        vec4 low = texelFetch(signposts, ivec2(k, 0), 0), high = low;
        if (SIZE > 4) high = texelFetch(signposts, ivec2(k, 1), 0);
        vec2 facts = texelFetch(signposts, ivec2(k, 2), 0).xy;
        real post[SIZE];
        unrolled for (int i = 0; i < SIZE; i++) post[i] = real(i < 4 ? low[i % 4] : high[i % 4]);
        single gap = tamed(squared_gap(s, post));
        mask nearer = lt(gap, nearest);
        nearest = min(gap, nearest);
        index = choose(nearer, single(facts.x), index);
        radius = choose(nearer, single(facts.y), radius);
    }
    return sqrt(nearest) - radius;
}

// An orbit belongs to the attractor that it is on twice in a row, or else near at its end. Its
// settling time counts each step by how remote it is, and so has no bands.
int look_around(real s[STATE], mask going, mask last, inout real state[KEPT]) {
    mask open = both(going, eq(state[FOUND], real(0)));
    single index, count = single(state[COUNT]);
#ifdef OUT_SETTLING_TIME
    single remote = min(max(beyond_posts(s, 0, post_counts.x, index), 0.0) / half_remote, 1e9);
    state[SETTLING] += choose(open, real(remote * remote / (1.0 + remote * remote)), real(0));
#endif
    mask looks = both(open, either(last, eq(whole(count) % look_every, whole(0))));
    int end = some(looks) ? post_counts.y : 0;
    single beyond = beyond_posts(s, post_counts.x, end, index);
    real near = real(choose(le(beyond, single(0)), index + 1.0, single(0)));
    real found = choose(eq(near, state[NEAR]), near, real(0));
    found = choose(last, real(choose(le(beyond, single(reach)), index + 1.0, single(-1))), found);
    state[NEAR] = choose(looks, near, state[NEAR]);
    state[FOUND] = choose(looks, found, state[FOUND]);
    return post_counts.x + end;
}
#endif

#if WATCHED
uniform float closeness;  // as a share of 1 + the point's distance from the origin

// The first half of the steps is left out. The period is the first later step that comes back.
void watch(inout real s[STATE], mask going, inout real state[KEPT]) {
    real squared = real(0), parts = real(0), checkpoint[SIZE];
    single lifted = single(0);
    unrolled for (int i = 0; i < SIZE; i++) parts += abs(s[ORBIT + i]);
    real lift = lift_for(parts, lifted);
    unrolled for (int i = ORBIT; i < STATE; i++) s[i] *= lift;
    unrolled for (int i = 0; i < SIZE; i++) squared += s[ORBIT + i] * s[ORBIT + i];
    single size = clamp(tamed(squared), 1e-36, 1e36);
    mask lost = either(le(size, single(1e-36)), le(single(1e36), size));
    unrolled for (int i = ORBIT; i < STATE; i++) s[i] = choose(lost, real(0), s[i] * real(inversesqrt(size)));
    unrolled for (int i = 0; i < SIZE; i++) s[ORBIT + i] = choose(lost, real(inversesqrt(float(SIZE))), s[ORBIT + i]);

    real later = state[COUNT] - real(limit / 2);
    mask counts = both(going, lt(real(0), later));
    unrolled for (int i = 0; i < SIZE; i++) state[CHECKPOINT + i] = checkpoint[i] = choose(le(later, real(0)), s[i], state[CHECKPOINT + i]);
    real near = real(closeness * closeness) * (1.0 + radius_squared(s));
    mask returned = both(counts, le(squared_gap(s, checkpoint), near));
    state[PERIOD] = choose(both(returned, eq(state[PERIOD], real(0))), later, state[PERIOD]);
    state[GROWTH] += choose(counts, real(0.5 * log(size) + lifted), real(0));
    state[CYCLES_GROWTH] = choose(returned, state[GROWTH], state[CYCLES_GROWTH]);
#if PHASE
    state[DURATION] += choose(counts, s[PHASE + 1], real(0));
#endif
}
#endif

void begin(real x, real y, out real state[KEPT]) {
    real s[STATE];
    prepare(x, y);
    start(x, y, s);
    unrolled for (int i = 0; i < HELD; i++) state[i] = real(0);
    unrolled for (int i = 0; i < STATE; i++) state[i] = s[i];
}

void run(real x, real y, inout real state[KEPT], out bits results[OUTPUTS]) {
    real s[STATE], end = real(limit);
    unrolled for (int i = 0; i < STATE; i++) s[i] = state[i];
    scalar bound = bailout_squared;
    mask going = lt(state[COUNT], end), captured = mask(false), stays = mask(true);
    real radius = radius_squared(s), before = radius, after = radius;
    int left = budget, most = most_substeps;
    do {
        left -= 1 + take_step(x, y, s, going, most);
        before = choose(going, after, before);
        after = choose(going, radius_squared(s), after);
        state[COUNT] += choose(going, real(1), real(0));
        stays = both(stays, within(after, bound));
        going = both(going, stays);
        mask last = le(end, state[COUNT]);
#if WATCHED
        watch(s, going, state);
#endif
#if SIGNPOSTS
        left -= look_around(s, going, last, state);
        captured = lt(real(0), state[FOUND]);
        if (SHORTCUTS == 1) last = either(last, captured);
#endif
        going = both(going, negate(last));
    } while (all(bvec2(left > 0, some(going))));
    unrolled for (int i = 0; i < STATE; i++) if (i != DURATION) state[i] = s[i];

    whole status = choose(going, whole(UNDECIDED), choose(captured, whole(NEVER), whole(at_limit)));
    results[0] = bits(choose(stays, status, whole(state[COUNT])));
#ifdef OUT_FRACTION
    results[OUT_FRACTION] = floatBitsToUint(crossing(tamed(before), single(bound), log(tamed(after) + E)));
#endif
#if SIGNPOSTS
    results[OUT_BASIN] = bits(choose(stays, max(whole(state[FOUND]) - 1, -1), whole(-1)));
#endif
#ifdef OUT_SETTLING_TIME
    results[OUT_SETTLING_TIME] = floatBitsToUint(single(state[SETTLING]));
#endif
#if WATCHED
    real duration = PHASE > 0 ? state[PHASE + 1] : state[COUNT] - real(limit / 2);
    single exponent = single(state[GROWTH]) / max(single(duration), 1e-30);
    results[OUT_PERIOD] = bits(choose(attracts(exponent, single(state[CYCLES_GROWTH])), whole(state[PERIOD]), whole(0)));
    results[OUT_LYAPUNOV] = floatBitsToUint(exponent);
#endif
}

#include "pixels/sample.glsl"
