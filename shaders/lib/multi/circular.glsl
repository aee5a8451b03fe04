// Sine, cosine and the angle of a point, in multi-float. An argument's error is one rounding of it.

#include "lib/math/angle.glsl"
#include "lib/multi/basic.glsl"

// Take the nearest whole number off the high part, and return it modulo 4.
real shed_whole(inout multi quarters) {
    real nearest = roundEven(quarters.high);
    EXACT rest = ROUNDED(quarters.high - nearest);
    quarters = two_sum(rest, quarters.low);
    return nearest - 4.0 * floor(0.25 * nearest);
}

// Taylor's series in quarter turns; their tails are in float.
void multi_sin_cos(multi x, out multi sine, out multi cosine) {
    multi r = multi_mul(x, MULTI(0.636619747, 2.5682553e-08));
    real quarters = shed_whole(r);
    quarters += shed_whole(r);  // the low part of a large argument holds whole turns too
    multi u = multi_square(r);
    multi s = MULTI((-6.68803513e-10 * u.high + 5.69217278e-08) * u.high - 3.59884325e-06, 0.0);
    s = horner(s, u, MULTI(0.000160441181, 3.86340612e-12));
    s = horner(s, u, MULTI(-0.00468175393, -2.09339546e-10));
    s = horner(s, u, MULTI(0.0796926245, 1.73683246e-09));
    s = horner(s, u, MULTI(-0.645964086, -1.14504903e-08));
    s = horner(s, u, MULTI(1.57079637, -4.37113883e-08));
    s = multi_mul(s, r);
    multi c = MULTI(((6.56596305e-11 * u.high - 6.38660325e-09) * u.high + 4.71087475e-07) * u.high - 2.52020418e-05, 0.0);
    c = horner(c, u, MULTI(0.000919260259, 1.55873855e-11));
    c = horner(c, u, MULTI(-0.0208634809, 1.02602392e-10));
    c = horner(c, u, MULTI(0.2536695, 7.55009566e-09));
    c = horner(c, u, MULTI(-1.23370051, -3.62964485e-08));
    c = horner(c, u, MULTI(1.0, 0.0));
    mask quarter_turn = le(real(0.5), fract(0.5 * quarters));
    real side = choose(le(real(0.5), fract(0.25 * quarters)), real(-1.0), real(1.0));
    sine = multi_scaled(multi_choose(quarter_turn, c, s), side);
    cosine = multi_scaled(multi_choose(quarter_turn, multi_neg(s), c), side);
}

multi multi_sin(multi x) {
    multi sine, cosine;
    multi_sin_cos(x, sine, cosine);
    return sine;
}

multi multi_cos(multi x) {
    multi sine, cosine;
    multi_sin_cos(x, sine, cosine);
    return cosine;
}

// The angle in float, plus the small angle that is left when the point is turned back by that.
multi multi_atan2(multi y, multi x) {
    EXACT guess = ROUNDED(real_atan2(y.high, x.high));
    multi sine, cosine;
    multi_sin_cos(multi(guess, real(0.0)), sine, cosine);
    real across = multi_sub(multi_mul(y, cosine), multi_mul(x, sine)).high;
    return corrected(guess, across / (x.high * cosine.high + y.high * sine.high));
}
