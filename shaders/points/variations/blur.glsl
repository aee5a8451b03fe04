// Variations that scatter a point at random.

#include "points/variations/spot.glsl"

// About normal, from -2 to 2.
float next_bell(inout Stream random) {
    float sum = -2.0;
    for (int i = 0; i < 4; i++) sum += next_float(random);
    return sum;
}

// Within the unit circle, with every radius as likely.
vec2 next_in_disc(inout Stream random) {
    vec2 chance = next_pair(random);
    return chance.x * direction(TAU * chance.y);
}

vec2 next_in_bell(inout Stream random) {
    float reach = next_bell(random);
    return reach * direction(TAU * next_float(random));
}

#ifdef USES_BLUR
vec2 vary_blur(Spot p, float weight, inout Stream random) {
    return weight * next_in_disc(random);
}
#endif

#ifdef USES_NOISE
vec2 vary_noise(Spot p, float weight, inout Stream random) {
    return weight * p.at * next_in_disc(random);
}
#endif

#ifdef USES_GAUSSIAN_BLUR
vec2 vary_gaussian_blur(Spot p, float weight, inout Stream random) {
    return weight * next_in_bell(random);
}
#endif

#ifdef USES_PRE_BLUR
vec2 vary_pre_blur(Spot p, float weight, inout Stream random) {
    return weight * next_in_bell(random);
}
#endif

#ifdef USES_RADIAL_BLUR
vec2 vary_radial_blur(Spot p, float weight, float angle, inout Stream random) {
    vec2 zoom_and_spin = weight * next_bell(random) * direction(0.5 * PI * angle);
    return turned(p.at, zoom_and_spin.y) + (zoom_and_spin.x - 1.0) * p.at;
}
#endif

#ifdef USES_SQUARE
vec2 vary_square(Spot p, float weight, inout Stream random) {
    return weight * (next_pair(random) - 0.5);
}
#endif

#ifdef USES_PIE
vec2 vary_pie(Spot p, float weight, float slices, float rotation, float thickness,
              inout Stream random) {
    float slice = trunc(slices * next_float(random) + 0.5);
    vec2 chance = next_pair(random);
    return weight * chance.x * direction(rotation + TAU * (slice + thickness * chance.y) / slices);
}
#endif

#ifdef USES_ARCH
vec2 vary_arch(Spot p, float weight, inout Stream random) {
    vec2 phase = exact_direction(PI * weight * next_float(random));
    return weight * phase.y * vec2(1.0, phase.y / phase.x);
}
#endif

#ifdef USES_RAYS
vec2 vary_rays(Spot p, float weight, inout Stream random) {
    float reach = weight * weight * slope_at(PI * weight * next_float(random)) / (p.squared + EPS);
    return reach * vec2(real_cos(p.x), real_sin(p.y));
}
#endif

#ifdef USES_BLADE
vec2 vary_blade(Spot p, float weight, inout Stream random) {
    vec2 phase = direction(weight * p.radius * next_float(random));
    return weight * p.x * vec2(phase.x + phase.y, phase.x - phase.y);
}
#endif

#ifdef USES_TWINTRIAN
vec2 vary_twintrian(Spot p, float weight, inout Stream random) {
    const float DECADES = 0.868588964;  // 2 / log 10
    vec2 phase = exact_direction(weight * p.radius * next_float(random));
    float depth = mix(DECADES * real_log(abs(phase.y)) + phase.x, -30.0, phase.y == 0.0);
    return weight * p.x * vec2(depth, depth - PI * phase.y);
}
#endif

#ifdef USES_FLOWER
vec2 vary_flower(Spot p, float weight, float petals, float holes, inout Stream random) {
    float outline = real_cos(petals * angle_of(p.at));
    return weight * (next_float(random) - holes) * outline / p.radius * p.at;
}
#endif

#ifdef USES_CONIC
vec2 vary_conic(Spot p, float weight, float eccentricity, float holes, inout Stream random) {
    float outline = eccentricity / (p.radius + eccentricity * p.x);
    return weight * (next_float(random) - holes) * outline * p.at;
}
#endif

#ifdef USES_PARABOLA
vec2 vary_parabola(Spot p, float weight, float height, float width, inout Stream random) {
    vec2 phase = direction(p.radius);
    return weight * vec2(height * phase.y * phase.y, width * phase.x) * next_pair(random);
}
#endif
