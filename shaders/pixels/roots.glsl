// Telling when Newton's method has reached a root, and the fields of an orbit that has.

#include "pixels/kernel.glsl"
#include "formula"

#define GUESS (2 + 2 * MULTIFLOAT)  // z, and then its low parts
uniform scalar listed_roots[2 * ROOTS], tolerance;
scalar roots[2 * ROOTS], tolerance_squared;  // copies, for the reason in `lib/numbers.glsl`

#if MULTIFLOAT
uniform vec2 roots_low[ROOTS];
#endif

real squared_distance(real a[GUESS], real b[GUESS]) {
    real dx = a[0] - b[0], dy = a[1] - b[1];
#if MULTIFLOAT
    EXACT exact_x = ROUNDED(dx), exact_y = ROUNDED(dy);
    dx = exact_x + (a[2] - b[2]), dy = exact_y + (a[3] - b[3]);
#endif
    return dx * dx + dy * dy;
}

void get_root(int index, out real root[GUESS]) {
    root[0] = real(roots[2 * index]), root[1] = real(roots[2 * index + 1]);
#if MULTIFLOAT
    root[2] = real(roots_low[index].x), root[3] = real(roots_low[index].y);
#endif
}

real gap_to(int index, real s[GUESS]) {
    real root[GUESS];
    get_root(index, root);
    return squared_distance(s, root);
}

mask captured(real s[GUESS]) {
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

void hold_roots() {
    roots = listed_roots;
    tolerance_squared = tolerance * tolerance;
}

void write_root_fields(real before[GUESS], real s[GUESS], whole count, mask failed, whole failure, inout bits results[OUTPUTS]) {
    real root[GUESS] = s;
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

#ifdef OUT_ITERATIONS
    results[OUT_ITERATIONS] = bits(choose(failed, failure, count));
#endif
#ifdef OUT_BASIN
    results[OUT_BASIN] = bits(choose(failed, failure, basin));
#endif
#ifdef OUT_FRACTION
#if !OPEN
    for (int k = 0; k < ROOTS; k++) {
        real listed[GUESS];
        get_root(k, listed);
        for (int i = 0; i < GUESS; i++) root[i] = choose(eq(basin, whole(k)), listed[i], root[i]);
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
