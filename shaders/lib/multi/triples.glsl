// The basic operations on sums of three floats: see `basic.glsl`.

#define CONSTANT(high, low, tail) triple(real(high), real(low), real(tail))

multi multi_neg(multi a) { return triple(-a.high, -a.low, -a.tail); }
multi multi_scaled(multi a, real power_of_2) {
    return triple(a.high * power_of_2, a.low * power_of_2, a.tail * power_of_2);
}
multi multi_choose(mask m, multi yes, multi no) {
    return triple(mix(no.high, yes.high, m), mix(no.low, yes.low, m), mix(no.tail, yes.tail, m));
}

// A result and two ever smaller corrections. After an overflow those are NaN, and are dropped.
multi corrected(real result, real first, real second) {
    multi upper = two_sum(result, first), lower = two_sum(upper.low, second);
    upper = two_sum(upper.high, lower.high);
    lower = two_sum(upper.low, lower.low);
    mask finite = lt(floatBitsToUint(abs(upper.high)), bits(0x7f800000u));
    return multi_choose(finite, triple(upper.high, lower.high, lower.low), multi(result, real(0.0)));
}

multi multi_add(multi a, multi b) {
    multi high = two_sum(a.high, b.high), low = two_sum(a.low, b.low), middle = two_sum(high.low, low.high);
    return corrected(high.high, middle.high, middle.low + low.low + a.tail + b.tail);
}

multi multi_add(multi a, real b) {
    multi high = two_sum(a.high, b), middle = two_sum(high.low, a.low);
    return corrected(high.high, middle.high, middle.low + a.tail);
}

multi multi_sub(multi a, multi b) { return multi_add(a, multi_neg(b)); }

multi multi_mul(multi a, multi b) {
    multi high = two_product(a.high, b.high), one = two_product(a.high, b.low), other = two_product(a.low, b.high);
    multi low = two_sum(one.high, other.high), middle = two_sum(high.low, low.high);
    real tail = a.low * b.low + a.high * b.tail + a.tail * b.high;
    return corrected(high.high, middle.high, middle.low + low.low + one.low + other.low + tail);
}

multi multi_mul(multi a, real b) {
    multi high = two_product(a.high, b), low = two_product(a.low, b), middle = two_sum(high.low, low.high);
    return corrected(high.high, middle.high, middle.low + low.low + a.tail * b);
}

multi multi_square(multi a) { return multi_mul(a, a); }
multi horner(multi p, multi u, multi c) { return multi_add(multi_mul(p, u), c); }

multi quotient_near(real guess, multi a, multi b) {
    multi rest = multi_sub(a, multi_mul(b, guess));
    EXACT first = ROUNDED(rest.high / b.high);
    return corrected(guess, first, remainder_of(rest, b, first) / b.high);
}

multi multi_div(multi a, multi b) {
    EXACT guess = ROUNDED(a.high / b.high);
    return quotient_near(guess, a, b);
}

// A quotient that is a float comes out as just that, however the device rounds its own.
multi multi_exact_div(multi a, multi b) { return quotient_near(multi_div(a, b).high, a, b); }

multi multi_sqrt(multi a) {
    EXACT guess = ROUNDED(real_sqrt(a.high));
    multi rest = multi_sub(a, two_product(guess, guess));
    EXACT first = ROUNDED(0.5 * rest.high / guess);
    return corrected(guess, first, 0.5 * remainder_of(rest, multi(2.0 * guess, first), first) / guess);
}

mask multi_lt(multi a, multi b) { return lt(multi_sub(a, b).high, real(0.0)); }
mask multi_eq(multi a, multi b) {
    return either(eq(multi_sub(a, b).high, real(0.0)), both(eq(a.high, b.high), isinf(a.high)));
}

multi multi_floor(multi a) {
    mask high_is_whole = eq(floor(a.high), a.high), both_are = both(high_is_whole, eq(floor(a.low), a.low));
    real low = choose(high_is_whole, floor(a.low), real(0.0));
    return corrected(floor(a.high), low, choose(both_are, floor(a.tail), real(0.0)));
}
