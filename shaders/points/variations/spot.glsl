// What every variation is given. A variation is
//   vec2 vary_NAME(Spot p, float weight, float parameters..., inout Stream random)
// inside `#ifdef USES_NAME`, with its name in lower case and its parameters in the order of
// `systems/flame/variations.py`. A result that is not a number, or beyond 1e10, restarts a walker.

#define QUICK_CIRCULAR
#include "lib/math.glsl"
#include "lib/random.glsl"

const float PI = 3.14159265, TAU = 6.28318531;
const float EPS = 1e-10;  // flam3 adds this to some divisors

// The point after the transform's affine map.
struct Spot {
    float x, y;
    vec2 at;
    float squared, radius;
    mat3x2 map;  // by columns: the images of the two axes, then the shift
};

Spot spot_at(vec2 at, mat3x2 map) {
    return Spot(at.x, at.y, at, dot(at, at), sqrt(dot(at, at)), map);
}

// The unit vector at an angle from the x axis.
vec2 direction(float angle) { return vec2(real_cos(angle), real_sin(angle)); }
