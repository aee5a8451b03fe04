// Newton's method: the first step at which an orbit is within the tolerance of a root.
//
// With OPEN, the function has roots besides the ROOTS listed ones. The formula supplies:
//   void advance(inout real s[KEPT])
//   void estimate(real s[KEPT], out real m[3])   with OPEN: z less its root, and 1 if that is a root
//   void map_pixel(real x, real y, out real s[KEPT])   with MAPPED: the first z

#define FALSE_AT_RUN_TIME (limit < 0)  // see `lib/lanes.glsl`

#include "pixels/roots.glsl"

#define KEPT GUESS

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
    hold_roots();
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

    whole failure = choose(is_finite(s), whole(unfinished), whole(overflowed));
    write_root_fields(before, s, count, either(going, lt(whole(limit), count)), failure, results);
}

#include "pixels/sample.glsl"
