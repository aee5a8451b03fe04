// Multi-float arithmetic: a number is the sum of two floats, which together hold about 48 bits.
//
// The high part is the float nearest to the sum, so it can stand for the number. Beside an infinite
// high part, the low part means nothing. Sums follow Knuth and products Dekker (1971), without fma.
//
// Those rest on each rounding being made as written, and compilers simplify (a + b) - a to b. With
// PRECISE they are told not to. Otherwise the bits of each such result pass through a uniform, which
// no compiler can know to be 0; `hold_numbers` copies it.

#include "lib/math/basic.glsl"

struct multi {
    real high, low;
};

uniform int unknown_zero;
int held_zero;

#if PRECISE
#define EXACT precise real
#define ROUNDED(value) (value)
#else
#define EXACT real
#define ROUNDED(value) intBitsToFloat(floatBitsToInt(value) ^ held_zero)
#endif
#define MULTI(high, low) multi(real(high), real(low))
#define MULTI_ONE MULTI(1.0, 0.0)

multi two_sum(real a, real b) {
    EXACT sum = ROUNDED(a + b), taken = ROUNDED(sum - a);
    EXACT rest = ROUNDED(a - ROUNDED(sum - taken)) + ROUNDED(b - taken);
    return multi(sum, rest);
}

// The first 12 bits of a float. The product of two such halves is exact.
#define UPPER_HALF(value) intBitsToFloat(floatBitsToInt(value) & -4096)

multi two_product(real a, real b) {
    EXACT a1 = UPPER_HALF(a), a2 = ROUNDED(a - a1), b1 = UPPER_HALF(b), b2 = ROUNDED(b - b1);
    EXACT product = ROUNDED(a * b);
    EXACT rest = ROUNDED(ROUNDED(ROUNDED(a1 * b1 - product) + a1 * b2) + a2 * b1) + a2 * b2;
    return multi(product, rest);
}

// A result and its small correction. After an overflow the latter is NaN, and is dropped.
multi corrected(real result, real correction) {
    correction = mix(real(0.0), correction, lt(abs(correction), real(1e38)));
    EXACT high = ROUNDED(result + correction), low = correction - ROUNDED(high - result);
    return multi(high, low);
}

multi multi_neg(multi a) { return multi(-a.high, -a.low); }
multi multi_scaled(multi a, real power_of_2) { return multi(a.high * power_of_2, a.low * power_of_2); }
multi multi_choose(mask m, multi yes, multi no) {
    return multi(mix(no.high, yes.high, m), mix(no.low, yes.low, m));
}

// The error is a rounding of the larger term, not of the sum.
multi multi_add(multi a, multi b) {
    multi sum = two_sum(a.high, b.high);
    return corrected(sum.high, sum.low + (a.low + b.low));
}

multi multi_add(multi a, real b) {
    multi sum = two_sum(a.high, b);
    return corrected(sum.high, sum.low + a.low);
}

multi multi_sub(multi a, multi b) { return multi_add(a, multi(-b.high, -b.low)); }

multi multi_mul(multi a, multi b) {
    multi product = two_product(a.high, b.high);
    return corrected(product.high, product.low + (a.high * b.low + a.low * b.high));
}

multi multi_mul(multi a, real b) {
    multi product = two_product(a.high, b);
    return corrected(product.high, product.low + a.low * b);
}

multi multi_square(multi a) {
    multi product = two_product(a.high, a.high);
    return corrected(product.high, product.low + 2.0 * a.high * a.low);
}

// One step of Horner's rule, p u + c, for a finite product that is smaller than c.
multi horner(multi p, multi u, multi c) {
    multi product = two_product(p.high, u.high);
    EXACT sum = ROUNDED(c.high + product.high), lost = ROUNDED(product.high - ROUNDED(sum - c.high));
    real rest = lost + (c.low + (product.low + (p.high * u.low + p.low * u.high)));
    EXACT high = ROUNDED(sum + rest), low = rest - ROUNDED(high - sum);
    return multi(high, low);
}

// a - b c, where the two nearly cancel.
real remainder_of(multi a, multi b, real c) {
    multi product = two_product(b.high, c);
    EXACT rest = ROUNDED(ROUNDED(a.high - product.high) - product.low);
    return rest + (a.low - b.low * c);
}

multi multi_div(multi a, multi b) {
    EXACT guess = ROUNDED(a.high / b.high);
    return corrected(guess, remainder_of(a, b, guess) / b.high);
}

// A quotient that is a float comes out as just that, however the device rounds its own.
multi multi_exact_div(multi a, multi b) {
    real guess = multi_div(a, b).high;
    return corrected(guess, remainder_of(a, b, guess) / b.high);
}

multi multi_sqrt(multi a) {
    EXACT guess = ROUNDED(real_sqrt(a.high));
    return corrected(guess, 0.5 * remainder_of(a, multi(guess, real(0.0)), guess) / guess);
}

mask multi_lt(multi a, multi b) {
    return either(lt(a.high, b.high), both(eq(a.high, b.high), lt(a.low, b.low)));
}
mask multi_eq(multi a, multi b) { return both(eq(a.high, b.high), either(eq(a.low, b.low), isinf(a.high))); }
mask multi_le(multi a, multi b) { return either(multi_lt(a, b), multi_eq(a, b)); }
// Drivers rewrite !(a < b) as a >= b, which differs for a NaN.
mask multi_not_lt(multi a, multi b) { return either(multi_le(b, a), either(isnan(a.high), isnan(b.high))); }
mask multi_not_le(multi a, multi b) { return either(multi_lt(b, a), either(isnan(a.high), isnan(b.high))); }

multi multi_min(multi a, multi b) { return multi_choose(multi_lt(b, a), b, a); }
multi multi_max(multi a, multi b) { return multi_choose(multi_lt(a, b), b, a); }
multi multi_signed_like(multi size, real like) { return multi_scaled(size, signed_like(real(1.0), like)); }
multi multi_abs(multi a) { return multi_signed_like(a, a.high); }
multi multi_sign(multi a) { return multi(real_sign(a.high), real(0.0)); }

multi multi_floor(multi a) {
    real high = floor(a.high);
    return corrected(high, choose(eq(high, a.high), floor(a.low), real(0.0)));
}

// |x + iy|^2 times the square of `scale`, a power of two that keeps it in range.
multi scaled_norm(multi x, multi y, out real scale) {
    scale = inverse_scale(clamp(max(abs(x.high), abs(y.high)), 1e-37, 1e37));
    return multi_add(multi_square(multi_scaled(x, scale)), multi_square(multi_scaled(y, scale)));
}

multi multi_hypot(multi x, multi y) {
    real scale;
    multi size = multi_sqrt(scaled_norm(x, y, scale));
    return multi_scaled(size, 0.5 * inverse_scale(scale));
}
