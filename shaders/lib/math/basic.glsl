// Signs, roots, and access to the exponent of a number.

#include "lib/lanes.glsl"

#define REAL_NAN real(uintBitsToFloat(0x7fc00000u))
#define REAL_INFINITY real(uintBitsToFloat(0x7f800000u))

#if DOUBLE
#define REAL_PI real(3.141592653589793lf)
#define LOG_2 real(0.6931471805599453lf)
#else
#define REAL_PI real(3.14159265)
#define LOG_2 real(0.693147181)
#endif

#if DOUBLE
// The upper 32 bits hold the sign, the exponent and 20 bits of the fraction. They stand in for
// frexp() and ldexp(), which GLSL leaves undefined at the ends of the range.
int high_word(double x) { return int(unpackDouble2x32(x).y); }
double from_high_word(int word) { return packDouble2x32(uvec2(0u, uint(word))); }
#if LANES == 2
whole high_word(real x) { return whole(high_word(x.x), high_word(x.y)); }
real from_high_word(whole word) { return real(from_high_word(word.x), from_high_word(word.y)); }
#elif LANES == 4
whole high_word(real x) {
    return whole(high_word(x.x), high_word(x.y), high_word(x.z), high_word(x.w));
}
real from_high_word(whole word) {
    return real(from_high_word(word.x), from_high_word(word.y), from_high_word(word.z),
                from_high_word(word.w));
}
#endif

// For -1022 <= n <= 1023.
real power_of_two(whole n) { return from_high_word((n + 1023) << 20); }
#endif

// The power of two that takes a normal number's size into [2, 4): its exponent's bits, inverted.
real inverse_scale(real x) {
#if DOUBLE
    return from_high_word(~high_word(x) & 0x7ff00000);
#else
    return intBitsToFloat(~floatBitsToInt(x) & 0x7f800000);
#endif
}

// `size`, negated where `like` is below zero. A zero of either sign counts as positive.
real signed_like(real size, real like) { return choose(lt(like, real(0.0)), -size, size); }

// Testing 0 < |x| would lose a NaN: Mesa rewrites it as x != 0.
real real_sign(real x) {
    return choose(lt(real(0.0), x), real(1.0), choose(lt(x, real(0.0)), real(-1.0), x));
}

real real_sqrt(real x) { return choose(lt(x, real(0.0)), REAL_NAN, sqrt(x)); }

// A factor after which x^2 + y^2 neither overflows nor underflows; 1 for most numbers.
real squaring_scale(real x, real y) {
#if DOUBLE
    const real LARGE = real(1e120lf), SHRINK = real(2.409919865102884e-181lf);  // 2^-600
#else
    const real LARGE = real(1e15), SHRINK = real(8.07793567e-28);  // 2^-90
#endif
    real size = max(abs(x), abs(y));
    real small_scale = choose(lt(size, 1.0 / LARGE), 1.0 / SHRINK, real(1.0));
    return choose(lt(LARGE, size), SHRINK, small_scale);
}

real real_hypot(real x, real y) {
    real scale = squaring_scale(x, y);
    x *= scale;
    y *= scale;
    return sqrt(x * x + y * y) / scale;
}
