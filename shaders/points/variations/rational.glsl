// Variations that are quotients of polynomials.

#include "points/variations/spot.glsl"

#ifdef USES_CURL
// z / (1 + c1 z + c2 z^2)
vec2 vary_curl(Spot p, float weight, float c1, float c2, inout Stream random) {
    vec2 below = vec2(1.0 + c1 * p.x + c2 * (p.x * p.x - p.y * p.y), (c1 + 2.0 * c2 * p.x) * p.y);
    return weight / dot(below, below) * vec2(dot(p.at, below), p.y * below.x - p.x * below.y);
}
#endif
