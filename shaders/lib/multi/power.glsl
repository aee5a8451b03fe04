// Real powers in multi-float.

#include "lib/multi/exp.glsl"
#include "lib/multi/log.glsl"

mask has_fraction(multi x) { return either(lt(floor(x.high), x.high), lt(floor(x.low), x.low)); }

// A negative base needs a whole exponent, and x^0 = 1. The error grows with |y log x|.
multi multi_pow(multi x, multi y) {
    real of_negative = choose(has_fraction(multi_scaled(y, real(0.5))), real(-1.0), real(1.0));
    of_negative = choose(has_fraction(y), REAL_NAN, of_negative);
    multi size = multi_exp(multi_mul(y, multi_log(multi_abs(x))));
    size = multi_scaled(size, choose(lt(x.high, real(0.0)), of_negative, real(1.0)));
    return multi_choose(eq(y.high, real(0.0)), MULTI_ONE, size);
}
