// Logarithms and inverse hyperbolic functions in multi-float.

#include "lib/multi/basic.glsl"

// log(x 2^shift), given x and x - 1. Near 1 it is 2 atanh((x - 1) / (x + 1)), by Taylor's series.
multi shifted_log(multi x, multi excess, whole shift) {
    whole n = min(floatBitsToInt(x.high) - 0x3f3504f3 >> 23, 126);  // x / 2^n is in [sqrt(1/2), sqrt(2)]
    multi reduced = multi_scaled(x, intBitsToFloat(127 - n << 23));
    excess = multi_choose(eq(n, whole(0)), excess, multi_add(reduced, real(-1.0)));
    multi s = multi_div(excess, multi_add(excess, real(2.0))), u = multi_square(s);
    multi p = MULTI((((0.105263159 * u.high + 0.117647059) * u.high + 0.13333334) * u.high + 0.15384616) * u.high + 0.181818187, 0.0);
    p = horner(p, u, CONSTANT(0.222222224, -1.65568459e-09, 1.23358115e-17));
    p = horner(p, u, CONSTANT(0.285714298, -1.2772424e-08, 1.26882637e-16));
    p = horner(p, u, CONSTANT(0.400000006, -5.96046457e-09, 8.88178433e-17));
    p = horner(p, u, CONSTANT(0.666666687, -1.98682155e-08, 5.92118964e-16));
    p = horner(p, u, CONSTANT(2.0, 0.0, 0.0));
    multi result = multi_add(multi_mul(p, s), multi_mul(CONSTANT(0.693147182, -1.90465421e-09, -8.78318374e-17), real(n + shift)));
    real edge = choose(eq(x.high, real(0.0)), -REAL_INFINITY, choose(lt(x.high, real(0.0)), REAL_NAN, x.high));
    return multi_choose(both(lt(real(0.0), x.high), lt(x.high, REAL_INFINITY)), result, multi(edge, real(0.0)));
}

multi multi_log(multi x) { return shifted_log(x, multi_add(x, real(-1.0)), whole(0)); }
multi multi_log1p(multi x) { return shifted_log(multi_add(x, real(1.0)), x, whole(0)); }

multi multi_log_hypot(multi x, multi y) {
    real scale;
    multi norm = scaled_norm(x, y, scale);
    whole shift = 2 * (127 - (floatBitsToInt(scale) >> 23));
    return multi_scaled(shifted_log(norm, multi_add(norm, real(-1.0)), shift), real(0.5));
}

// log(1 + excess), or log(2 size) where that is the same to the last bit and squares would overflow.
multi area_from(multi size, multi excess) {
    mask huge = lt(real(1e15), size.high);
    return shifted_log(multi_choose(huge, size, multi_add(excess, real(1.0))), excess, whole(huge));
}

multi multi_asinh(multi x) {
    multi size = multi_abs(x), square = multi_square(x);
    multi divisor = multi_add(multi_sqrt(multi_add(square, real(1.0))), real(1.0));
    return multi_signed_like(area_from(size, multi_add(size, multi_div(square, divisor))), x.high);
}

multi multi_acosh(multi x) {
    multi less = multi_add(x, real(-1.0));
    multi excess = multi_add(less, multi_sqrt(multi_mul(less, multi_add(x, real(1.0)))));
    return multi_choose(lt(less.high, real(0.0)), multi(REAL_NAN, real(0.0)), area_from(x, excess));
}

multi multi_atanh(multi x) {
    multi size = multi_abs(x);
    multi ratio = multi_div(multi_scaled(size, real(2.0)), multi_add(multi_neg(size), real(1.0)));
    return multi_scaled(multi_log1p(ratio), signed_like(real(0.5), x.high));
}
