// Variations that are quotients of polynomials.

#include "points/variations/spot.glsl"

// Scaled first, since the divisor's square may leave the range of a float.
vec2 quotient(vec2 above, vec2 below) {
    vec2 scaled = below / max(abs(below.x), abs(below.y));
    return product(above, conjugate(scaled)) / dot(below, scaled);
}

#ifdef USES_CURL
// z / (1 + c1 z + c2 z^2)
vec2 vary_curl(Spot p, float weight, float c1, float c2, inout Stream random) {
    return weight * quotient(p.at, vec2(1, 0) + product(p.at, vec2(c1, 0.0) + c2 * p.at));
}
#endif

#ifdef USES_MOBIUS
// (a z + b) / (c z + d)
vec2 vary_mobius(Spot p, float weight, float re_a, float im_a, float re_b, float im_b, float re_c,
                 float im_c, float re_d, float im_d, inout Stream random) {
    vec2 above = product(vec2(re_a, im_a), p.at) + vec2(re_b, im_b);
    return weight * quotient(above, product(vec2(re_c, im_c), p.at) + vec2(re_d, im_d));
}
#endif

#ifdef USES_PERSPECTIVE
vec2 vary_perspective(Spot p, float weight, float angle, float dist, inout Stream random) {
    vec2 tilt = direction(0.5 * PI * angle);
    return weight * dist / (dist - tilt.y * p.y) * vec2(p.x, tilt.x * p.y);
}
#endif
