// The first variations of the flame algorithm.

#include "points/variations/spot.glsl"

#ifdef USES_LINEAR
vec2 vary_linear(Spot p, float weight, inout Stream random) { return weight * p.at; }
#endif

#ifdef USES_SINUSOIDAL
vec2 vary_sinusoidal(Spot p, float weight, inout Stream random) {
    return weight * vec2(real_sin(p.x), real_sin(p.y));
}
#endif

#ifdef USES_SPHERICAL
vec2 vary_spherical(Spot p, float weight, inout Stream random) {
    return weight / (p.squared + EPS) * p.at;
}
#endif

#ifdef USES_SPIRAL
vec2 vary_spiral(Spot p, float weight, inout Stream random) {
    float r = p.radius + EPS;
    return weight / r * (p.at.yx / p.radius + vec2(real_sin(r), -real_cos(r)));
}
#endif
