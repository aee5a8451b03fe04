// Sine, cosine and the angle of a point, in multi-float. An argument's error is one rounding of it.

#include "lib/math/angle.glsl"
#include "lib/multi/basic.glsl"

// Take the nearest whole number off the high part, and return it modulo 4.
real shed_whole(inout multi quarters) {
    real nearest = roundEven(quarters.high);
    quarters = multi_add(quarters, -nearest);
    return nearest - 4.0 * floor(0.25 * nearest);
}

// Taylor's series in quarter turns; their tails are in float.
void multi_sin_cos(multi x, out multi sine, out multi cosine) {
    multi r = multi_mul(x, CONSTANT(0.636619747, 2.5682553e-08, 2.93709548e-16));
    real quarters = shed_whole(r);
    quarters += shed_whole(r);  // the low part of a large argument holds whole turns too
    multi u = multi_square(r);
    multi s = MULTI((-6.68803513e-10 * u.high + 5.69217278e-08) * u.high - 3.59884325e-06, 0.0);
    s = horner(s, u, CONSTANT(0.000160441181, 3.86340612e-12, 4.66958642e-20));
    s = horner(s, u, CONSTANT(-0.00468175393, -2.09339546e-10, -4.98190286e-18));
    s = horner(s, u, CONSTANT(0.0796926245, 1.73683246e-09, 2.52771357e-17));
    s = horner(s, u, CONSTANT(-0.645964086, -1.14504903e-08, -3.04734873e-16));
    s = horner(s, u, CONSTANT(1.57079637, -4.37113883e-08, -1.71512451e-15));
    s = multi_mul(s, r);
    multi c = MULTI((6.56596305e-11 * u.high - 6.38660325e-09) * u.high + 4.71087475e-07, 0.0);
    c = horner(c, u, CONSTANT(-2.52020418e-05, -5.75604289e-13, 1.46952917e-20));
    c = horner(c, u, CONSTANT(0.000919260259, 1.55873855e-11, -5.47016349e-19));
    c = horner(c, u, CONSTANT(-0.0208634809, 1.02602392e-10, 4.97113091e-20));
    c = horner(c, u, CONSTANT(0.2536695, 7.55009566e-09, 2.05418354e-16));
    c = horner(c, u, CONSTANT(-1.23370051, -3.62964485e-08, 3.6577302e-16));
    c = horner(c, u, CONSTANT(1.0, 0.0, 0.0));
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
    multi across = multi_sub(multi_mul(y, cosine), multi_mul(x, sine));
    multi turn = multi_div(across, multi_add(multi_mul(x, cosine), multi_mul(y, sine)));
    return multi_add(multi_choose(isnan(turn.high), MULTI(0.0, 0.0), turn), guess);
}
