// What becomes of a bounded orbit: its period, its Lyapunov exponent and where it ends.
//
// The first `settling` steps are left out. The period is the first later step that comes back to
// within `closeness` of the point reached then, or 0. The formula supplies
//   void prepare(real x, real y)
//   void start(real x, real y, out real s[2 * ORBIT])      the point, then a tangent to it
//   void advance(real x, real y, inout real s[2 * ORBIT])

#include "pixels/kernel.glsl"
#include "formula"

#define CHECKPOINT (2 * ORBIT)
#define GROWTH (3 * ORBIT)
#define PERIOD (3 * ORBIT + 1)
#define KEPT (3 * ORBIT + 2)

uniform int settling;  // a multiple of BLOCK
uniform scalar closeness;

void begin(real x, real y, out real state[KEPT]) {
    real s[2 * ORBIT];
    prepare(x, y);
    start(x, y, s);
    unrolled for (int i = 0; i < HELD; i++) state[i] = real(0);
    unrolled for (int i = 0; i < STATE; i++) state[i] = s[i];
}

// Scale the tangent back to length 1, and return the logarithm of what its length was.
real renormalize(inout real s[2 * ORBIT]) {
    real squared = real(0);
    unrolled for (int i = ORBIT; i < STATE; i++) squared += s[i] * s[i];
    single length_squared = clamp(tamed(squared), 1e-36, 1e36);
    mask lost = either(le(length_squared, single(1e-36)), le(single(1e36), length_squared));
    unrolled for (int i = ORBIT; i < STATE; i++) s[i] = choose(lost, real(inversesqrt(float(ORBIT))), s[i] * real(inversesqrt(length_squared)));
    return real(0.5 * log(length_squared));
}

void run(real x, real y, inout real state[KEPT], out bits results[OUTPUTS]) {
    real s[2 * ORBIT];
    unrolled for (int i = 0; i < STATE; i++) s[i] = state[i];
    int n = first_step, last = last_step, settled = settling;
    scalar near = closeness * closeness;
#define WATCHED_STEP { \
        advance(x, y, s); \
        real gap = real(0); \
        unrolled for (int i = 0; i < ORBIT; i++) gap += (s[i] - state[CHECKPOINT + i]) * (s[i] - state[CHECKPOINT + i]); \
        n++; \
        mask returned = both(within(gap, near), eq(state[PERIOD], real(0))); \
        state[PERIOD] = choose(returned, real(max(n - settled, 0)), state[PERIOD]); \
    }
    do {
        mask early = mask(n <= settled);
        unrolled for (int i = 0; i < ORBIT; i++) state[CHECKPOINT + i] = choose(early, s[i], state[CHECKPOINT + i]);
        state[GROWTH] = choose(early, real(0), state[GROWTH]);
        EACH_OF_BLOCK(WATCHED_STEP)
        state[GROWTH] += renormalize(s);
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
