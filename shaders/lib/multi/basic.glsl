// Multi-float arithmetic: a number is the sum of two floats, which together hold about 48 bits.
// Where MULTIFLOAT is 2, a third float adds as many bits as the host's doubles can supply.
//
// The high part is the float nearest to the sum, so it can stand for the number. Beside an infinite
// high part, the low part means nothing. Sums follow Knuth and products Dekker (1971), without fma.
//
// Those rest on each rounding being made as written, and compilers simplify (a + b) - a to b. With
// PRECISE they are told not to. Otherwise the bits of each such result pass through a uniform, which
// no compiler can know to be 0; `hold_numbers` copies it.

#include "lib/math/basic.glsl"

#if MULTIFLOAT == 2
struct multi {
    real high, low, tail;
};
multi triple(real high, real low, real tail) { return multi(high, low, tail); }
#define multi(high, low) triple(high, low, real(0.0))
#else
struct multi {
    real high, low;
};
#endif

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

// a - b c, where the two nearly cancel.
real remainder_of(multi a, multi b, real c) {
    multi product = two_product(b.high, c);
    EXACT rest = ROUNDED(ROUNDED(a.high - product.high) - product.low);
    return rest + (a.low - b.low * c);
}

#if MULTIFLOAT == 2
#include "lib/multi/triples.glsl"
#else
#include "lib/multi/pairs.glsl"
#endif

mask multi_le(multi a, multi b) { return either(multi_lt(a, b), multi_eq(a, b)); }
// Drivers rewrite !(a < b) as a >= b, which differs for a NaN.
mask multi_not_lt(multi a, multi b) { return either(multi_le(b, a), either(isnan(a.high), isnan(b.high))); }
mask multi_not_le(multi a, multi b) { return either(multi_lt(b, a), either(isnan(a.high), isnan(b.high))); }

multi multi_min(multi a, multi b) { return multi_choose(multi_lt(b, a), b, a); }
multi multi_max(multi a, multi b) { return multi_choose(multi_lt(a, b), b, a); }
multi multi_signed_like(multi size, real like) { return multi_scaled(size, signed_like(real(1.0), like)); }
multi multi_abs(multi a) { return multi_signed_like(a, a.high); }
multi multi_sign(multi a) { return multi(real_sign(a.high), real(0.0)); }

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
