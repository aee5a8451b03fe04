// Newton's method: the first step at which an orbit is within the tolerance of a root.
//
// With OPEN, the function has roots besides the ROOTS listed ones. The formula supplies:
//   void advance(inout real s[KEPT])
//   void estimate(real s[KEPT], out real m[3])   with OPEN: z less its root, and 1 if that is a root
//   void map_pixel(real x, real y, out real s[KEPT])   with MAPPED: the first z

#include "pixels/kernel.glsl"
#include "formula"

#define KEPT (2 + 2 * MULTIFLOAT)  // z, and then its low parts
uniform scalar listed_roots[2 * ROOTS], tolerance;
scalar roots[2 * ROOTS], tolerance_squared;  // copies, for the reason in `lib/numbers.glsl`

#if MULTIFLOAT
uniform vec2 roots_low[ROOTS];
#endif

real squared_distance(real a[KEPT], real b[KEPT]) {
    real dx = a[0] - b[0], dy = a[1] - b[1];
#if MULTIFLOAT
    EXACT exact_x = ROUNDED(dx), exact_y = ROUNDED(dy);
    dx = exact_x + (a[2] - b[2]), dy = exact_y + (a[3] - b[3]);
#endif
    return dx * dx + dy * dy;
}

void get_root(int index, out real root[KEPT]) {
    root[0] = real(roots[2 * index]), root[1] = real(roots[2 * index + 1]);
#if MULTIFLOAT
    root[2] = real(roots_low[index].x), root[3] = real(roots_low[index].y);
#endif
}

real gap_to(int index, real s[KEPT]) {
    real root[KEPT];
    get_root(index, root);
    return squared_distance(s, root);
}

mask captured(real s[KEPT]) {
#if OPEN
    real m[3];
    estimate(s, m);
    return both(eq(m[2], real(1)), within(m[0] * m[0] + m[1] * m[1], tolerance_squared));
#elif DOUBLE
    mask near = mask(false);
    for (int k = 0; k < ROOTS; k++) near = either(near, within(gap_to(k, s), tolerance_squared));
    return near;
#else
    bits least = floatBitsToUint(gap_to(0, s));
    for (int k = 1; k < ROOTS; k++) least = min(least, floatBitsToUint(gap_to(k, s)));
    return le(least, bits(floatBitsToUint(tolerance_squared)));
#endif
}

#if DOUBLE
const scalar LARGEST = 1.7e308lf;
#else
const scalar LARGEST = 3e38;
#endif

mask is_finite(real s[KEPT]) { return within(abs(s[0]) + abs(s[1]), LARGEST); }

void begin(real x, real y, out real state[KEPT]) {
#if MAPPED
    map_pixel(x, y, state);
#else
    state[0] = x;
    state[1] = y;
#if MULTIFLOAT
    state[2] = x_low;
    state[3] = y_low;
#endif
#if MULTIFLOAT == 2
    state[4] = x_tail;
    state[5] = y_tail;
#endif
#endif
}

void run(real x, real y, inout real s[KEPT], out bits results[OUTPUTS]) {
    roots = listed_roots;
    tolerance_squared = tolerance * tolerance;
    real before[KEPT] = s;
    whole count = whole(first_step);
    int n = first_step, last = last_step;
    mask going = negate(captured(s));
#define CAREFUL_STEP { \
        real next[KEPT] = s; \
        advance(next); \
        for (int i = 0; i < KEPT; i++) before[i] = choose(going, s[i], before[i]); \
        for (int i = 0; i < KEPT; i++) s[i] = choose(going, next[i], s[i]); \
        count += whole(going); \
        going = both(going, negate(captured(next))); \
    }
    do {
        EACH_OF_BLOCK(CAREFUL_STEP)
        n += BLOCK;
    } while (some(both(going, is_finite(s))) && n < last);

    real root[KEPT] = s;
#if OPEN
    real m[3];
    estimate(s, m);
    for (int i = 0; i < 2; i++) {
#if MULTIFLOAT
        multi part = multi_add(multi(s[i], s[2 + i]), -m[i]);
        root[i] = part.high, root[2 + i] = part.low;
#else
        root[i] -= m[i];
#endif
    }
#endif
    // An index of ROOTS stands for a root that is not listed.
    whole basin = whole(OPEN == 1 ? ROOTS : 0);
    real least = OPEN == 1 ? real(tolerance_squared) : gap_to(0, root);
    for (int k = 1 - OPEN; k < ROOTS; k++) {
        real gap = gap_to(k, root);
        mask nearer = lt(gap, least);
        least = choose(nearer, gap, least);
        basin = choose(nearer, whole(k), basin);
    }

    mask failed = either(going, lt(whole(limit), count));
    whole failure = choose(is_finite(s), whole(unfinished), whole(overflowed));
#ifdef OUT_ITERATIONS
    results[OUT_ITERATIONS] = bits(choose(failed, failure, count));
#endif
#ifdef OUT_BASIN
    results[OUT_BASIN] = bits(choose(failed, failure, basin));
#endif
#ifdef OUT_FRACTION
#if !OPEN
    for (int k = 0; k < ROOTS; k++) {
        real listed[KEPT];
        get_root(k, listed);
        for (int i = 0; i < KEPT; i++) root[i] = choose(eq(basin, whole(k)), listed[i], root[i]);
    }
#endif
    single fraction = crossing(
        tamed(1.0 / squared_distance(before, root)),
        single(1.0 / tolerance_squared),
        log(tamed(1.0 / squared_distance(s, root)) + E)
    );
    results[OUT_FRACTION] = floatBitsToUint(choose(eq(count, whole(0)), single(1), fraction));
#endif
#ifdef OUT_ROOT_X
    results[OUT_ROOT_X] = floatBitsToUint(single(root[0]));
    results[OUT_ROOT_Y] = floatBitsToUint(single(root[1]));
#endif
}

#include "pixels/sample.glsl"
