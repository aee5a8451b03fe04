// Real powers whose exponent is not known in advance.

#include "lib/math/exp.glsl"
#include "lib/math/log.glsl"

// A negative base needs a whole exponent, and x^0 = 1. The error grows with |y log x|.
real real_pow(real x, real y) {
    real size = real_exp(y * real_log(abs(x)));
    real of_negative = choose(lt(floor(0.5 * y), 0.5 * y), -size, size);
    of_negative = choose(lt(floor(y), y), REAL_NAN, of_negative);
    return choose(eq(y, real(0.0)), real(1.0), choose(lt(x, real(0.0)), of_negative, size));
}
