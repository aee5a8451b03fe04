// The basic operations on sums of two floats: see `basic.glsl`.

#define CONSTANT(high, low, tail) MULTI(high, low)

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

multi multi_floor(multi a) {
    real high = floor(a.high);
    return corrected(high, choose(eq(high, a.high), floor(a.low), real(0.0)));
}
