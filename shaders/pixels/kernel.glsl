// What every per-pixel kernel is given.

#include "lib/lanes.glsl"
#include "pixels/status.glsl"

// A sample `offset` pixels from the middle lies at origin + origin_rest + basis * offset.
uniform scalar origin[2], origin_rest[2], basis[4];
uniform int first_step, last_step, limit;
single sample_across, sample_up;  // that offset
#if MULTIFLOAT
uniform float basis_low[4], origin_tail[2];
real x_low, y_low, x_tail, y_tail;  // of the sample's place
#endif

// The statuses of an orbit that is still going after this pass or at the limit, or has overflowed.
uniform int unfinished, at_limit, overflowed;

// A loop's own bookkeeping costs more than a step, so BLOCK steps are written out in a row.
#if BLOCK == 1
#define EACH_OF_BLOCK(statement) statement
#elif BLOCK == 2
#define EACH_OF_BLOCK(statement) statement statement
#else
#define FOUR(statement) statement statement statement statement
#if BLOCK == 4
#define EACH_OF_BLOCK(statement) FOUR(statement)
#elif BLOCK == 8
#define EACH_OF_BLOCK(statement) FOUR(statement) FOUR(statement)
#elif BLOCK == 16
#define EACH_OF_BLOCK(statement) FOUR(FOUR(statement))
#else
#define EACH_OF_BLOCK(statement) FOUR(FOUR(statement)) FOUR(FOUR(statement))
#endif
#endif

// Whether 0 <= value <= bound. Compilers may forget NaN when they rearrange comparisons of
// reals, but not of integers, and the bits of a NaN lie above those of every positive float.
mask within(real value, scalar bound) {
#if DOUBLE
    return both(le(value, real(bound)), negate(isnan(value)));
#else
    return le(floatBitsToUint(value), bits(floatBitsToUint(bound)));
#endif
}

// How far from `before` to `after` lies `threshold`, from 0 to 1, when each step raises the
// value to some power. Whatever the formula, it is continuous where the count changes.
// `log_after` is log(after + E), which a caller may know where `after` itself overflows.
const float E = 2.7182818;
single crossing(single before, single threshold, single log_after) {
    single low = log(log(before + E)), high = log(log_after);
    return clamp((log(log(threshold + E)) - low) / max(high - low, 1e-12), 0.0, 1.0);
}

// A float that is safe to take logarithms of: NaN and overflow become huge.
single tamed(real value) {
    return choose(within(value, scalar(1e38)), single(value), single(1e38));
}
