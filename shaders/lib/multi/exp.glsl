// The exponential and hyperbolic functions in multi-float. They overflow at 88.3.

#include "lib/multi/basic.glsl"

// e^x = power (1 + result), where the power is one of two. Taylor's series; its tail is in float.
multi exp_excess(multi x, out real power) {
    real k = floor(clamp(x.high, -87.3, 88.3) * 1.44269504 + 0.5);
    power = intBitsToFloat(whole(k) + 127 << 23);
    // The first part of log 2 has 16 bits, so that its product with k is exact.
    multi r = multi_sub(multi_add(x, k * -0.693145752), multi_mul(CONSTANT(1.42860677e-06, 5.49792315e-14, -1.29395736e-21), k));
    multi p = MULTI((((1.60590444e-10 * r.high + 2.08767559e-09) * r.high + 2.50521079e-08) * r.high + 2.755732e-07) * r.high + 2.75573188e-06, 0.0);
    p = horner(p, r, CONSTANT(2.48015876e-05, -3.40699609e-13, 6.79777593e-21));
    p = horner(p, r, CONSTANT(0.000198412701, -2.72559687e-12, 5.43822074e-20));
    p = horner(p, r, CONSTANT(0.00138888892, -3.36310944e-11, 1.46487762e-18));
    p = horner(p, r, CONSTANT(0.00833333377, -4.34617203e-10, 1.8503718e-18));
    p = horner(p, r, CONSTANT(0.0416666679, -1.24176347e-09, 3.70074353e-17));
    p = horner(p, r, CONSTANT(0.166666672, -4.96705388e-09, 1.48029741e-16));
    p = horner(p, r, CONSTANT(0.5, 0.0, 0.0));
    p = horner(p, r, CONSTANT(1.0, 0.0, 0.0));
    return multi_mul(p, r);
}

multi or_overflow(multi result, real x) {
    return multi_choose(lt(real(88.3), x), multi(REAL_INFINITY, real(0.0)), result);
}

multi multi_exp(multi x) {
    real power;
    multi result = multi_add(exp_excess(x, power), real(1.0));
    result = or_overflow(multi_scaled(result, power), x.high);
    return multi_choose(lt(x.high, real(-87.3)), MULTI(0.0, 0.0), result);
}

// From e^|x| - 1, which keeps sinh accurate near 0.
void multi_sinh_cosh(multi x, out multi odd, out multi even) {
    real power;
    multi excess = exp_excess(multi_abs(x), power);
    excess = multi_add(multi_scaled(excess, power), two_sum(power, real(-1.0)));
    multi rising = multi_add(excess, real(1.0));
    multi fallen = multi_choose(lt(real(1e30), rising.high), MULTI_ONE, multi_div(excess, rising));
    odd = multi_scaled(multi_add(excess, fallen), real(0.5));
    even = or_overflow(multi_sub(rising, odd), abs(x.high));
    odd = multi_signed_like(or_overflow(odd, abs(x.high)), x.high);
}

multi multi_sinh(multi x) {
    multi odd, even;
    multi_sinh_cosh(x, odd, even);
    return odd;
}

multi multi_cosh(multi x) {
    multi odd, even;
    multi_sinh_cosh(x, odd, even);
    return even;
}

multi multi_tanh(multi x) {
    multi odd, even;
    multi_sinh_cosh(x, odd, even);
    return multi_choose(lt(real(20.0), abs(x.high)), multi_sign(x), multi_div(odd, even));
}
