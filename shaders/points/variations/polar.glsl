// Variations that mix a point's radius and angle into both coordinates.

#include "points/variations/spot.glsl"

// r sin(a + r) and r cos(a - r), for the radius r and the bearing a.
vec2 kerchief(Spot p) {
    vec2 phase = direction(p.radius);
    return phase.x * p.at + phase.y * p.at.yx;
}

#ifdef USES_POLAR
vec2 vary_polar(Spot p, float weight, inout Stream random) {
    return weight * vec2(bearing(p) / PI, p.radius - 1.0);
}
#endif

#ifdef USES_POLAR2
vec2 vary_polar2(Spot p, float weight, inout Stream random) {
    return weight / PI * vec2(bearing(p), 0.5 * real_log(p.squared));
}
#endif

#ifdef USES_HANDKERCHIEF
vec2 vary_handkerchief(Spot p, float weight, inout Stream random) {
    return weight * kerchief(p);
}
#endif

#ifdef USES_EX
vec2 vary_ex(Spot p, float weight, inout Stream random) {
    vec2 waves = kerchief(p) / max(p.radius, 1e-30), cubes = waves * waves * waves;
    return weight * p.radius * vec2(cubes.x + cubes.y, cubes.x - cubes.y);
}
#endif

#ifdef USES_DISC
vec2 vary_disc(Spot p, float weight, inout Stream random) {
    // Its own images reach the radius 1, where flam3's sine is still positive. Rounding beyond that
    // would carry them across the y axis, which may be a one-way border.
    const float NEARLY_PI = 3.141587;
    return weight / PI * bearing(p) * direction(NEARLY_PI * p.radius).yx;
}
#endif

#ifdef USES_DISC2
vec2 vary_disc2(Spot p, float weight, float rot, float twist, inout Stream random) {
    float beyond_a_turn = twist - clamp(twist, -TAU, TAU);
    vec2 center = (1.0 + beyond_a_turn) * (direction(twist) - vec2(1, 0));
    return weight / PI * bearing(p) * (center + direction(PI * rot * (p.x + p.y)).yx);
}
#endif

#ifdef USES_SPIRAL
vec2 vary_spiral(Spot p, float weight, inout Stream random) {
    float r = p.radius + EPS;
    return weight / r * (p.at.yx / p.radius + vec2(real_sin(r), -real_cos(r)));
}
#endif

#ifdef USES_HYPERBOLIC
vec2 vary_hyperbolic(Spot p, float weight, inout Stream random) {
    float r = p.radius + EPS;
    return weight / p.radius * vec2(p.x / r, p.y * r);
}
#endif

#ifdef USES_DIAMOND
vec2 vary_diamond(Spot p, float weight, inout Stream random) {
    return weight / p.radius * p.at * exact_direction(p.radius);
}
#endif

#ifdef USES_SECANT2
vec2 vary_secant2(Spot p, float weight, inout Stream random) {
    float cosine = exact_direction(weight * p.radius).x;
    return weight * vec2(p.x, 1.0 / cosine - signed_like(1.0, cosine));
}
#endif
