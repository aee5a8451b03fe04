// What becomes of a bounded orbit: its period, its Lyapunov exponent and where it ends.
//
// The first `settling` steps are left out. The period is the first later step that comes back to
// within `closeness` of the point reached then, or 0. The formula supplies
//   void prepare(real x, real y)
//   void start(real x, real y, out real s[STATE])      the point, then a tangent of SIZE to it
//   void advance(real x, real y, inout real s[STATE])
// With MULTIFLOAT, the second half of the ORBIT is the low parts of the first.

#include "pixels/kernel.glsl"
#include "formula"

#define CHECKPOINT STATE
#define PERIOD (STATE + ORBIT)
#define GROWTH (PERIOD + 1)
#define KEPT (GROWTH + 1 + MULTIFLOAT)

uniform int settling;  // a multiple of BLOCK
uniform scalar closeness;

void begin(real x, real y, out real state[KEPT]) {
    real s[STATE];
    prepare(x, y);
    start(x, y, s);
    unrolled for (int i = 0; i < HELD; i++) state[i] = real(0);
    unrolled for (int i = 0; i < STATE; i++) state[i] = s[i];
}

// Scale the tangent back to length 1, and return the logarithm of what its length was.
real renormalize(inout real s[STATE]) {
    real squared = real(0);
    unrolled for (int i = ORBIT; i < STATE; i++) squared += s[i] * s[i];
    single length_squared = clamp(tamed(squared), 1e-36, 1e36);
    mask lost = either(le(length_squared, single(1e-36)), le(single(1e36), length_squared));
    unrolled for (int i = ORBIT; i < STATE; i++) s[i] = choose(lost, real(inversesqrt(float(SIZE))), s[i] * real(inversesqrt(length_squared)));
    return real(0.5 * log(length_squared));
}

real gap_to_checkpoint(real s[STATE], real state[KEPT]) {
    real gaps[ORBIT], sum = real(0);
    unrolled for (int i = 0; i < ORBIT; i++) gaps[i] = s[i] - state[CHECKPOINT + i];
#if MULTIFLOAT
    unrolled for (int i = 0; i < SIZE; i++) { EXACT high = ROUNDED(gaps[i]); gaps[i] = high + gaps[SIZE + i]; }
#endif
    unrolled for (int i = 0; i < SIZE; i++) sum += gaps[i] * gaps[i];
    return sum;
}

void run(real x, real y, inout real state[KEPT], out bits results[OUTPUTS]) {
    real s[STATE];
    unrolled for (int i = 0; i < STATE; i++) s[i] = state[i];
    int n = first_step, last = last_step, settled = settling;
    scalar near = closeness * closeness;
#define WATCHED_STEP { \
        advance(x, y, s); \
        n++; \
        mask returned = both(within(gap_to_checkpoint(s, state), near), eq(state[PERIOD], real(0))); \
        state[PERIOD] = choose(returned, real(max(n - settled, 0)), state[PERIOD]); \
    }
    do {
        mask early = mask(n <= settled);
        unrolled for (int i = 0; i < ORBIT; i++) state[CHECKPOINT + i] = choose(early, s[i], state[CHECKPOINT + i]);
        for (int i = GROWTH; i < KEPT; i++) state[i] = choose(early, real(0), state[i]);
        EACH_OF_BLOCK(WATCHED_STEP)
#if MULTIFLOAT
        multi growth = multi_add(multi(state[GROWTH], state[GROWTH + 1]), renormalize(s));
        state[GROWTH] = growth.high, state[GROWTH + 1] = growth.low;
#else
        state[GROWTH] += renormalize(s);
#endif
    } while (n < last);
    unrolled for (int i = 0; i < STATE; i++) state[i] = s[i];

    single exponent = single(state[GROWTH]) / float(max(n - settled, 1));
    // A chaotic orbit also comes back close, sooner or later.
    whole period = choose(lt(exponent, single(0)), whole(state[PERIOD]), whole(0));
    results[OUT_PERIOD] = bits(last == limit ? period : whole(UNDECIDED));
    results[OUT_LYAPUNOV] = floatBitsToUint(exponent);
    results[OUT_END_X] = floatBitsToUint(single(s[0]));
    results[OUT_END_Y] = floatBitsToUint(single(s[1]));
}

#include "pixels/sample.glsl"
