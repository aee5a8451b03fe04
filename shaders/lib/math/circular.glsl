// Sine and cosine. The drivers' own are specified only on [-pi, pi], and only absolutely.
//
// These are good to a few units in the last place for |x| < 1e4 in float and 1e8 in double.
// Beyond, the error grows to the spacing of the numbers around x, and the result stays bounded.

#include "lib/math/basic.glsl"

#define INVERSE_PI (1.0 / REAL_PI)

// x - k pi, with pi in three parts whose leading products are exact (Cody and Waite, 1980).
real without_half_turns(real x, real k) {
#if DOUBLE
    precise real r = ((x - k * 3.1415926814079285lf) + k * 2.781813535079891e-08lf)
        - k * 1.2246467991473532e-16lf;
#else
    real r = ((x - k * 3.140625) - k * 0.000967502594) - k * 1.50995799e-07;
#endif
    return r;
}

// (-1)^k sin(r) for |r| <= pi/2. The polynomial is within 2e-18 in double and 3e-8 in float.
real alternating_sine(real r, real k) {
    // Rounding leaves a huge argument's remainder out of range. Unlike clamp(), this keeps a NaN.
    r = choose(lt(real(2.0), abs(r)), real(2.0), r);
    real u = r * r;
#if DOUBLE
    real p = u * 2.7306558712256386e-15lf - 7.64390671129415e-13lf;
    p = p * u + 1.6058975310917623e-10lf;
    p = p * u - 2.5052107585970116e-08lf;
    p = p * u + 2.7557319218918382e-06lf;
    p = p * u - 0.00019841269841254063lf;
    p = p * u + 0.008333333333333314lf;
    p = p * u - 0.16666666666666666lf;
#else
    real p = ((u * 2.63357305e-06 - 0.000198223724) * u + 0.0083332394) * u - 0.166666659;
#endif
    real sine = r + p * u * r;
    sine = choose(lt(real(1.0), abs(sine)), signed_like(real(1.0), r), sine);  // for asin()
    return choose(lt(floor(0.5 * k), 0.5 * k), -sine, sine);
}

#if defined(QUICK_CIRCULAR) && !DOUBLE
// For walkers, which need only absolute accuracy: within 1e-6 (1 + |x|), in a third of the work.
real part_of_turn(real x) {
    real turns = x * (0.5 * INVERSE_PI);
    return turns - roundEven(turns);
}

real real_sin(real x) {
    real u = part_of_turn(x), v = u * u;
    return u * (((((-12.2712536 * v + 41.2053893) * v - 76.5800993) * v + 81.5961837) * v - 41.3414214) * v + 6.28318282);
}

real real_cos(real x) {
    real u = part_of_turn(x), v = u * u;
    return 1.0 + v * (((((6.54588672 * v - 25.981457) * v + 60.1719054) * v - 85.4507695) * v + 64.9391622) * v - 19.7392058);
}
#else
real real_sin(real x) {
    real k = floor(x * INVERSE_PI + 0.5);
    return alternating_sine(without_half_turns(x, k), k);
}

real real_cos(real x) {
    real k = ceil(x * INVERSE_PI);
    return alternating_sine(without_half_turns(x, k - 0.5), k);
}
#endif

// Both from one remainder, |r| <= pi/4. The polynomials are within 2e-17 and 2e-8.
void real_sin_cos(real x, out real sine, out real cosine) {
    real k = 0.5 * floor(x * (2.0 * INVERSE_PI) + 0.5);
    real r = without_half_turns(x, k);
    r = choose(lt(real(1.0), abs(r)), signed_like(real(1.0), r), r);
    real u = r * r;
#if DOUBLE
    real s = u * 1.5916726193889336e-10lf - 2.5051112272573243e-08lf;
    s = s * u + 2.755731600817155e-06lf;
    s = s * u - 0.0001984126983657571lf;
    s = s * u + 0.008333333333330827lf;
    s = s * u - 0.16666666666666666lf;
    real c = u * -1.1366975624675068e-11lf + 2.0875869296436163e-09lf;
    c = c * u - 2.7557315455750886e-07lf;
    c = c * u + 2.4801587293373488e-05lf;
    c = c * u - 0.0013888888888880361lf;
    c = c * u + 0.04166666666666664lf;
#else
    real s = (u * -0.000195853732 + 0.00833273656) * u - 0.166666646;
    real c = (u * 2.44604322e-05 - 0.00138875631) * u + 0.0416666502;
#endif
    s = r + s * u * r;
    c = (c * u - 0.5) * u + 1.0;
    mask quarter_turn = lt(floor(k), k), half_turn = le(real(0.5), fract(0.5 * k));
    sine = choose(quarter_turn, c, s);
    cosine = choose(quarter_turn, -s, c);
    sine = choose(half_turn, -sine, sine);
    cosine = choose(half_turn, -cosine, cosine);
}
