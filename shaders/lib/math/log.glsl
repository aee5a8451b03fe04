// Natural logarithms.

#include "lib/math/basic.glsl"

// log(1 + x) = 2 atanh(s) with s = x / (2 + x), for sqrt(1/2) <= 1 + x <= sqrt(2).
// The polynomial is within 5e-18 of it in double and 3e-9 in float, relatively.
real log1p_near_zero(real x) {
    real s = x / (2.0 + x), u = s * s;
#if DOUBLE
    real p = u * 0.14616878919029822lf + 0.15331686868638428lf;
    p = p * u + 0.1818289017031397lf;
    p = p * u + 0.22222211120449298lf;
    p = p * u + 0.2857142862606338lf;
    p = p * u + 0.3999999999989931lf;
    p = p * u + 0.666666666666667lf;
#else
    real p = (u * 0.295802772 + 0.399887733) * u + 0.666666851;
#endif
    return x - s * (x - p * u);  // 2s = x - sx, and x carries no rounding
}

#if DOUBLE
real log_of_positive(real x) {
    mask tiny = lt(x, real(1e-300lf));  // a subnormal number has no exponent to read
    x *= choose(tiny, real(18446744073709551616.0lf), real(1.0));
    whole n = (high_word(x) - 0x3fe6a09e) >> 20;  // x / 2^n is in [sqrt(1/2), sqrt(2)]
    precise real fraction = (x * 0.25) * power_of_two(2 - n) - 1.0;
    return (real(n) - choose(tiny, real(64.0), real(0.0))) * LOG_2 + log1p_near_zero(fraction);
}
#else
// The driver's, which near 1 is good to 2^-21 absolutely, and not relatively.
real log_of_positive(real x) { return log(x); }
#endif

real real_log(real x) {
    real edge = choose(eq(x, real(0.0)), -REAL_INFINITY, choose(lt(x, real(0.0)), REAL_NAN, x));
    return choose(both(lt(real(0.0), x), lt(x, REAL_INFINITY)), log_of_positive(x), edge);
}

// log(1 + x), accurate for small x.
real real_log1p(real x) {
    return choose(lt(abs(x - 0.06), real(0.35)), log1p_near_zero(x), real_log(1.0 + x));
}

// The logarithm of |x + iy|, over the whole range.
real real_log_hypot(real x, real y) {
#if DOUBLE
    const real LOG_SCALE = 600.0 * LOG_2;
#else
    const real LOG_SCALE = 90.0 * LOG_2;
#endif
    real scale = squaring_scale(x, y);
    x *= scale;
    y *= scale;
    real shift = choose(lt(scale, real(1.0)), LOG_SCALE, real(0.0));
    return 0.5 * real_log(x * x + y * y) + choose(lt(real(1.0), scale), -LOG_SCALE, shift);
}
