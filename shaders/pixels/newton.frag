// Newton's method: the first step at which an orbit is within the tolerance of a root.
//
// With OPEN, the function has roots besides the ROOTS listed ones. The formula supplies:
//   void advance(inout real s[2])
//   void estimate(real s[2], out real m[3])   with OPEN: z less its root, and 1 if that is a root
//   void map_pixel(real x, real y, out real s[2])   with MAPPED: the first z

#include "pixels/kernel.glsl"
#include "formula"

#define KEPT 2
uniform scalar listed_roots[2 * ROOTS], tolerance;
scalar roots[2 * ROOTS], tolerance_squared;  // copies, for the reason in `lib/numbers.glsl`

real gap_to(int root, real x, real y) {
    real dx = x - roots[2 * root], dy = y - roots[2 * root + 1];
    return dx * dx + dy * dy;
}

mask captured(real s[2]) {
#if OPEN
    real m[3];
    estimate(s, m);
    return both(eq(m[2], real(1)), within(m[0] * m[0] + m[1] * m[1], tolerance_squared));
#elif DOUBLE
    mask near = mask(false);
    for (int k = 0; k < ROOTS; k++) near = either(near, within(gap_to(k, s[0], s[1]), tolerance_squared));
    return near;
#else
    bits least = floatBitsToUint(gap_to(0, s[0], s[1]));
    for (int k = 1; k < ROOTS; k++) least = min(least, floatBitsToUint(gap_to(k, s[0], s[1])));
    return le(least, bits(floatBitsToUint(tolerance_squared)));
#endif
}

#if DOUBLE
const scalar LARGEST = 1.7e308lf;
#else
const scalar LARGEST = 3e38;
#endif

mask is_finite(real s[2]) { return within(abs(s[0]) + abs(s[1]), LARGEST); }

void begin(real x, real y, out real state[KEPT]) {
#if MAPPED
    map_pixel(x, y, state);
#else
    state[0] = x;
    state[1] = y;
#endif
}

void run(real x, real y, inout real s[KEPT], out bits results[OUTPUTS]) {
    roots = listed_roots;
    tolerance_squared = tolerance * tolerance;
    real before[2] = s;
    whole count = whole(first_step);
    int n = first_step, last = last_step;
    mask going = negate(captured(s));
#define CAREFUL_STEP { \
        real next[2] = s; \
        advance(next); \
        for (int i = 0; i < 2; i++) before[i] = choose(going, s[i], before[i]); \
        for (int i = 0; i < 2; i++) s[i] = choose(going, next[i], s[i]); \
        count += whole(going); \
        going = both(going, negate(captured(next))); \
    }
    do {
        EACH_OF_BLOCK(CAREFUL_STEP)
        n += BLOCK;
    } while (some(both(going, is_finite(s))) && n < last);

    real root_x = s[0], root_y = s[1];
#if OPEN
    real m[3];
    estimate(s, m);
    root_x -= m[0];
    root_y -= m[1];
#endif
    // An index of ROOTS stands for a root that is not listed.
    whole basin = whole(OPEN == 1 ? ROOTS : 0);
    real least = OPEN == 1 ? real(tolerance_squared) : gap_to(0, root_x, root_y);
    for (int k = 1 - OPEN; k < ROOTS; k++) {
        real gap = gap_to(k, root_x, root_y);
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
        root_x = choose(eq(basin, whole(k)), real(roots[2 * k]), root_x);
        root_y = choose(eq(basin, whole(k)), real(roots[2 * k + 1]), root_y);
    }
#endif
    real was_x = before[0] - root_x, was_y = before[1] - root_y;
    real is_x = s[0] - root_x, is_y = s[1] - root_y;
    single fraction = crossing(
        tamed(1.0 / (was_x * was_x + was_y * was_y)),
        single(1.0 / tolerance_squared),
        log(tamed(1.0 / (is_x * is_x + is_y * is_y)) + E)
    );
    results[OUT_FRACTION] = floatBitsToUint(choose(eq(count, whole(0)), single(1), fraction));
#endif
#ifdef OUT_ROOT_X
    results[OUT_ROOT_X] = floatBitsToUint(single(root_x));
    results[OUT_ROOT_Y] = floatBitsToUint(single(root_y));
#endif
}

#include "pixels/sample.glsl"
