// Complex powers, roots and logarithms. A root takes one of its branches at random.

#include "points/variations/spot.glsl"

vec2 logarithm(Spot p) { return vec2(0.5 * real_log(p.squared), angle_of(p.at)); }

vec2 exponential(vec2 z) { return real_exp(z.x) * direction(z.y); }

#ifdef USES_EXP
vec2 vary_exp(Spot p, float weight, inout Stream random) {
    return weight * exponential(p.at);
}
#endif

#ifdef USES_EXPONENTIAL
vec2 vary_exponential(Spot p, float weight, inout Stream random) {
    return weight * exponential(vec2(p.x - 1.0, PI * p.y));
}
#endif

#ifdef USES_LOG
vec2 vary_log(Spot p, float weight, inout Stream random) {
    return weight * logarithm(p);
}
#endif

#ifdef USES_JULIA
// A square root of y + ix.
vec2 vary_julia(Spot p, float weight, inout Stream random) {
    float larger = sqrt(0.5 * (p.radius + abs(p.y)));
    vec2 root = vec2(larger, 0.5 * p.x / max(larger, 1e-30));
    return signed_like(weight, next_float(random) - 0.5) * mix(root, root.yx, bvec2(p.y < 0.0));
}
#endif

#ifdef USES_JULIAN
vec2 vary_julian(Spot p, float weight, float power, float dist, inout Stream random) {
    float angle = angle_of(p.at) + TAU * next_branch(power, random);
    return weight * real_pow(p.squared, 0.5 * dist / power) * direction(angle / power);
}
#endif

#ifdef USES_JULIASCOPE
// As julian, with every second branch mirrored.
vec2 vary_juliascope(Spot p, float weight, float power, float dist, inout Stream random) {
    float branch = next_branch(power, random);
    float angle = (1.0 - 4.0 * fract(0.5 * branch)) * angle_of(p.at) + TAU * branch;
    return weight * real_pow(p.squared, 0.5 * dist / power) * direction(angle / power);
}
#endif

#ifdef USES_CPOW
// z^((r + i i) / power)
vec2 vary_cpow(Spot p, float weight, float r, float i, float power, inout Stream random) {
    vec2 branch = vec2(0.0, TAU * floor(power * next_float(random)));
    return weight * exponential((product(logarithm(p), vec2(r, i)) + branch) / power);
}
#endif

#ifdef USES_ESCHER
// z^((1 + e^(i beta)) / 2)
vec2 vary_escher(Spot p, float weight, float beta, inout Stream random) {
    return weight * exponential(product(logarithm(p), 0.5 * (direction(beta) + vec2(1, 0))));
}
#endif
