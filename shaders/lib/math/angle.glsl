// The angle of a point, from which asin, acos and atan follow.

#include "lib/math/basic.glsl"

// For |t| <= tan(pi/8). The polynomial is within 2e-16 in double and 9e-8 in float, relatively.
real atan_near_zero(real t) {
    real u = t * t;
#if DOUBLE
    real p = u * 0.022743902656055522lf - 0.04482850449708469lf;
    p = p * u + 0.05736185185327642lf;
    p = p * u - 0.06649589720185561lf;
    p = p * u + 0.07691052888381247lf;
    p = p * u - 0.09090852431505488lf;
    p = p * u + 0.11111109632646955lf;
    p = p * u - 0.1428571426603675lf;
    p = p * u + 0.19999999999898055lf;
    p = p * u - 0.3333333333333325lf;
#else
    real p = ((u * 0.0851959798 - 0.140239498) * u + 0.199912277) * u - 0.333332865;
#endif
    return t + p * u * t;
}

// In (-pi, pi] whatever the sign of a zero, and 0 at the origin.
real real_atan2(real y, real x) {
    mask steep = lt(abs(x), abs(y));
    real smaller = abs(choose(steep, x, y)), larger = abs(choose(steep, y, x));
    real slope = smaller / choose(eq(larger, real(0.0)), real(1.0), larger);
    mask turned = lt(real(0.41421356), slope);
    real angle = atan_near_zero(choose(turned, (slope - 1.0) / (slope + 1.0), slope));
    angle = choose(turned, 0.25 * REAL_PI + angle, angle);
    angle = choose(steep, 0.5 * REAL_PI - angle, angle);
    return signed_like(choose(lt(x, real(0.0)), REAL_PI - angle, angle), y);
}
