// The exponential function.

#include "lib/math/basic.glsl"

#if DOUBLE
// e^x = 2^k e^r with |r| <= 0.347, where the polynomial is within 2e-17.
real real_exp(real x) {
    mask unknown = isnan(x);
    x = clamp(x, -750.0lf, 750.0lf);
    real k = floor(x * 1.4426950408889634lf + 0.5);
    // The first part of log 2 has 32 bits, so that its product with k is exact.
    precise real r = (x - k * 0.6931471806019545lf) + k * 4.2009150726810846e-11lf;
    real p = r * 2.5100494788905042e-08lf + 2.76202305675069e-07lf;
    p = p * r + 2.7557268229963227e-06lf;
    p = p * r + 2.4801520996825697e-05lf;
    p = p * r + 0.00019841269863201828lf;
    p = p * r + 0.0013888888917406447lf;
    p = p * r + 0.008333333333330032lf;
    p = p * r + 0.04166666666662374lf;
    p = p * r + 0.16666666666666669lf;
    p = p * r + 0.5000000000000001lf;
    p = (p * r * r + r) + 1.0;
    // Two factors reach the whole range, and overflow or underflow beyond it by themselves.
    whole n = whole(k);
    precise real result = (p * power_of_two(n >> 1)) * power_of_two(n - (n >> 1));
    return choose(unknown, REAL_NAN, result);
}
#else
// The driver's, which GLSL holds to 3 + 2|x| units in the last place. Some drivers saturate.
real real_exp(real x) {
    return choose(le(x, real(88.72)), exp(x), x + REAL_INFINITY);
}
#endif
