// Complex circular functions. The hyperbolic ones are the same with the axes exchanged.

#include "points/variations/spot.glsl"

// The sine and cosine of x, and the hyperbolic ones of y.
struct Parts {
    float s, c, sh, ch;
};

// Beyond a height of 40 a quotient of these has reached its limit, and a product is lost.
Parts parts_of(vec2 z) {
    Parts t;
    real_sin_cos(z.x, t.s, t.c);
    real_sinh_cosh(mix(z.y, signed_like(40.0, z.y), abs(z.y) > 40.0), t.sh, t.ch);
    return t;
}

// flam3 loses the points whose hyperbolic cosine overflows a double.
vec2 unless_cosh_overflows(float height, vec2 result) {
    return mix(result, vec2(REAL_NAN), bvec2(abs(height) > 710.476));
}

vec2 sine_of(vec2 z) {
    Parts t = parts_of(z);
    return vec2(t.s * t.ch, t.c * t.sh);
}

vec2 cosine_of(vec2 z) {
    Parts t = parts_of(z);
    return vec2(t.c * t.ch, -t.s * t.sh);
}

// The divisors are sums of squares, which do not cancel near a pole.
vec2 tangent_of(vec2 z) {
    Parts t = parts_of(z);
    vec2 above = vec2(t.s * t.c, t.sh * t.ch);
    return unless_cosh_overflows(2.0 * z.y, above / (t.c * t.c + t.sh * t.sh));
}

vec2 cotangent_of(vec2 z) {
    Parts t = parts_of(z);
    vec2 above = vec2(t.s * t.c, -t.sh * t.ch);
    return unless_cosh_overflows(2.0 * z.y, above / (t.s * t.s + t.sh * t.sh));
}

vec2 secant_of(vec2 z) {
    Parts t = parts_of(z);
    vec2 above = vec2(t.c * t.ch, t.s * t.sh);
    return unless_cosh_overflows(z.y, above / (t.c * t.c + t.sh * t.sh));
}

vec2 cosecant_of(vec2 z) {
    Parts t = parts_of(z);
    vec2 above = vec2(t.s * t.ch, -t.c * t.sh);
    return unless_cosh_overflows(z.y, above / (t.s * t.s + t.sh * t.sh));
}

#ifdef USES_SIN
vec2 vary_sin(Spot p, float weight, inout Stream random) {
    return weight * sine_of(p.at);
}
#endif

#ifdef USES_COS
vec2 vary_cos(Spot p, float weight, inout Stream random) {
    return weight * cosine_of(p.at);
}
#endif

#ifdef USES_TAN
vec2 vary_tan(Spot p, float weight, inout Stream random) {
    return weight * tangent_of(p.at);
}
#endif

#ifdef USES_SEC
vec2 vary_sec(Spot p, float weight, inout Stream random) {
    return weight * secant_of(p.at);
}
#endif

#ifdef USES_CSC
vec2 vary_csc(Spot p, float weight, inout Stream random) {
    return weight * cosecant_of(p.at);
}
#endif

#ifdef USES_COT
vec2 vary_cot(Spot p, float weight, inout Stream random) {
    return weight * cotangent_of(p.at);
}
#endif

#ifdef USES_SINH
vec2 vary_sinh(Spot p, float weight, inout Stream random) {
    return weight * sine_of(p.at.yx).yx;
}
#endif

#ifdef USES_COSH
vec2 vary_cosh(Spot p, float weight, inout Stream random) {
    return weight * conjugate(cosine_of(p.at.yx));
}
#endif

#ifdef USES_TANH
vec2 vary_tanh(Spot p, float weight, inout Stream random) {
    return weight * tangent_of(p.at.yx).yx;
}
#endif

#ifdef USES_SECH
vec2 vary_sech(Spot p, float weight, inout Stream random) {
    return weight * conjugate(secant_of(p.at.yx));
}
#endif

#ifdef USES_CSCH
vec2 vary_csch(Spot p, float weight, inout Stream random) {
    return -weight * cosecant_of(p.at.yx).yx;
}
#endif

#ifdef USES_COTH
// flam3's is the conjugate of the true function.
vec2 vary_coth(Spot p, float weight, inout Stream random) {
    return weight * conjugate(cotangent_of(p.at.yx)).yx;
}
#endif

#ifdef USES_COSINE
vec2 vary_cosine(Spot p, float weight, inout Stream random) {
    return weight * cosine_of(vec2(PI * p.x, p.y));
}
#endif

#ifdef USES_FOCI
// The variation coth, of z / 2.
vec2 vary_foci(Spot p, float weight, inout Stream random) {
    return weight * conjugate(cotangent_of(0.5 * p.at.yx)).yx;
}
#endif
