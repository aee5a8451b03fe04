// What every variation is given. A variation is
//   vec2 vary_NAME(Spot p, float weight, float parameters..., inout Stream random)
// inside `#ifdef USES_NAME`, with its name in lower case and its parameters in the order of
// `systems/points/flame/variations.py`. A result that is not a number, or beyond 1e10, restarts a walker.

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

// The same, accurate near the zeros too, for what divides by it.
vec2 exact_direction(float angle) {
    vec2 unit;
    real_sin_cos(angle, unit.y, unit.x);
    return unit;
}

float slope_at(float angle) {
    vec2 unit = exact_direction(angle);
    return unit.y / unit.x;
}

float angle_of(vec2 z) { return real_atan2(z.y, z.x); }

// The angle from the y axis towards the x axis, which the early variations use.
float bearing(Spot p) { return real_atan2(p.x, p.y); }

vec2 product(vec2 a, vec2 b) { return vec2(a.x * b.x - a.y * b.y, a.x * b.y + a.y * b.x); }

vec2 conjugate(vec2 z) { return vec2(z.x, -z.y); }

vec2 turned(vec2 z, float angle) { return product(z, direction(angle)); }

// With the sign of x, and smaller than y however large x is. Not a number when y is 0.
float remainder_of(float x, float y) {
    float times = x / y;
    return mix(y * (times - trunc(times)), REAL_NAN, y == 0.0);
}

// In two statements, since the order of a call's arguments is up to the compiler.
vec2 next_pair(inout Stream random) {
    float first = next_float(random);
    return vec2(first, next_float(random));
}

// One of the branches of a root, from 0.
float next_branch(float power, inout Stream random) {
    return floor(abs(power) * next_float(random));
}
