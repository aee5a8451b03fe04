// Hyperbolic functions. sinh and cosh overflow with exp, a factor of two before they have to.

#include "lib/math/exp.glsl"

// For |x| <= 1. The polynomial is within 4e-16 in double and 8e-8 in float, relatively.
real sinh_near_zero(real x) {
    real u = x * x;
#if DOUBLE
    real p = u * 1.6290047203302096e-10lf + 2.5049503805057475e-08lf;
    p = p * u + 2.7557332743306003e-06lf;
    p = p * u + 0.00019841269809566648lf;
    p = p * u + 0.008333333333360515lf;
    p = p * u + 0.1666666666666663lf;
#else
    real p = (u * 0.000202588849 + 0.00833176273) * u + 0.166666754;
#endif
    return x + p * u * x;
}

void real_sinh_cosh(real x, out real odd, out real even) {
    real rising = 0.5 * real_exp(abs(x)), falling = 0.25 / rising;
    odd = choose(lt(abs(x), real(1.0)), sinh_near_zero(x), signed_like(rising - falling, x));
    even = rising + falling;
}

real real_sinh(real x) {
    real odd, even;
    real_sinh_cosh(x, odd, even);
    return odd;
}

real real_cosh(real x) {
    real odd, even;
    real_sinh_cosh(x, odd, even);
    return even;
}

real real_tanh(real x) {
    real odd, even;
    real_sinh_cosh(x, odd, even);
    return choose(lt(real(20.0), abs(x)), signed_like(real(1.0), x), odd / even);
}
