// Variations that change a point's angle and keep, or merely shift, its radius.

#include "points/variations/spot.glsl"

// Squeezes each of `count` sectors, to leave a gap of the angle `gap` after it.
float wedged(float angle, float gap, float count) {
    float sectors = count * angle / TAU;
    return angle + gap * (floor(sectors + 0.5) - sectors);
}

// The turn by which neighboring blades of a fan change places.
float blade_turn(Spot p, vec2 shape) {
    float width = PI * (shape.x * shape.x + EPS);
    return width * (0.5 - float(remainder_of(bearing(p) + shape.y, width) > 0.5 * width));
}

#ifdef USES_SWIRL
vec2 vary_swirl(Spot p, float weight, inout Stream random) {
    vec2 phase = direction(p.squared);
    return weight * product(p.at, phase.yx);
}
#endif

#ifdef USES_HORSESHOE
vec2 vary_horseshoe(Spot p, float weight, inout Stream random) {
    return weight / (p.radius + EPS) * product(p.at, p.at);
}
#endif

#ifdef USES_HEART
vec2 vary_heart(Spot p, float weight, inout Stream random) {
    return weight * p.radius * conjugate(direction(p.radius * bearing(p)).yx);
}
#endif

#ifdef USES_FAN
vec2 vary_fan(Spot p, float weight, inout Stream random) {
    return weight * turned(p.at.yx, blade_turn(p, p.map[2]));
}
#endif

#ifdef USES_FAN2
vec2 vary_fan2(Spot p, float weight, float x, float y, inout Stream random) {
    return weight * turned(p.at, -blade_turn(p, vec2(x, y)));
}
#endif

#ifdef USES_WHORL
vec2 vary_whorl(Spot p, float weight, float inside, float outside, inout Stream random) {
    return weight * turned(p.at, mix(outside, inside, p.radius < weight) / (weight - p.radius));
}
#endif

#ifdef USES_LAZYSUSAN
vec2 vary_lazysusan(Spot p, float weight, float spin, float space, float twist, float x, float y,
                    inout Stream random) {
    vec2 center = vec2(x, -y), arm = p.at - center;
    float reach = length(arm);
    vec2 within = turned(arm, spin + twist * (weight - reach));
    return center + weight * mix((1.0 + space / reach) * arm, within, bvec2(reach < weight));
}
#endif

#ifdef USES_WEDGE
vec2 vary_wedge(Spot p, float weight, float angle, float hole, float count, float swirl,
                inout Stream random) {
    float swirled = angle_of(p.at) + swirl * p.radius;
    return weight * (p.radius + hole) * direction(wedged(swirled, angle, count));
}
#endif

#ifdef USES_WEDGE_SPH
vec2 vary_wedge_sph(Spot p, float weight, float angle, float hole, float count, float swirl,
                    inout Stream random) {
    float inverse_radius = 1.0 / (p.radius + EPS), swirled = angle_of(p.at) + swirl * inverse_radius;
    return weight * (inverse_radius + hole) * direction(wedged(swirled, angle, count));
}
#endif

#ifdef USES_WEDGE_JULIA
vec2 vary_wedge_julia(Spot p, float weight, float angle, float count, float power, float dist,
                      inout Stream random) {
    float root = (angle_of(p.at) + TAU * next_branch(power, random)) / power;
    return weight * real_pow(p.squared, 0.5 * dist / power) * direction(wedged(root, angle, count));
}
#endif
