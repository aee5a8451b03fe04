// Inverse hyperbolic functions, through log(1 + x) so that they stay accurate near their zeros.

#include "lib/math/log.glsl"

// Past this, asinh and acosh are log(2x) to the last bit, and the squares would soon overflow.
#define AREA_ASYMPTOTE real(1e18)

real real_asinh(real x) {
    real size = abs(x);
    mask huge = lt(AREA_ASYMPTOTE, size);
    real excess = choose(huge, size, size + x * x / (1.0 + sqrt(1.0 + x * x)));
    return signed_like(real_log1p(excess) + choose(huge, LOG_2, real(0.0)), x);
}

real real_acosh(real x) {
    mask huge = lt(AREA_ASYMPTOTE, x);
    real excess = choose(huge, x, (x - 1.0) + sqrt((x - 1.0) * (x + 1.0)));
    return choose(lt(x, real(1.0)), REAL_NAN, real_log1p(excess) + choose(huge, LOG_2, real(0.0)));
}

real real_atanh(real x) {
    real size = abs(x);
    return signed_like(0.5 * real_log1p(2.0 * size / (1.0 - size)), x);
}
