// Variations that add waves along the axes.

#include "points/variations/spot.glsl"

vec2 sines(vec2 angles) { return vec2(real_sin(angles.x), real_sin(angles.y)); }

vec2 tangents(vec2 angles) { return vec2(slope_at(angles.x), slope_at(angles.y)); }

#ifdef USES_SINUSOIDAL
vec2 vary_sinusoidal(Spot p, float weight, inout Stream random) {
    return weight * sines(p.at);
}
#endif

#ifdef USES_CYLINDER
vec2 vary_cylinder(Spot p, float weight, inout Stream random) {
    return weight * vec2(real_sin(p.x), p.y);
}
#endif

#ifdef USES_TANGENT
vec2 vary_tangent(Spot p, float weight, inout Stream random) {
    vec2 phase = exact_direction(p.y);
    return weight / phase.x * vec2(real_sin(p.x), phase.y);
}
#endif

#ifdef USES_PDJ
vec2 vary_pdj(Spot p, float weight, float a, float b, float c, float d, inout Stream random) {
    return weight * (sines(vec2(a, c) * p.at.yx) - vec2(real_cos(b * p.x), real_cos(d * p.y)));
}
#endif

#ifdef USES_WAVES
vec2 vary_waves(Spot p, float weight, inout Stream random) {
    vec2 phases = p.at.yx / (p.map[2] * p.map[2] + EPS);
    // A shift near 0 gives waves too short for a float, which in flam3's doubles act as noise.
    phases = mix(phases, TAU * next_pair(random), greaterThan(abs(phases), vec2(1e5)));
    return weight * (p.at + p.map[1] * sines(phases));
}
#endif

#ifdef USES_WAVES2
vec2 vary_waves2(Spot p, float weight, float freqx, float scalex, float freqy, float scaley,
                 inout Stream random) {
    return weight * (p.at + vec2(scalex, scaley) * sines(vec2(freqx, freqy) * p.at.yx));
}
#endif

#ifdef USES_POPCORN
vec2 vary_popcorn(Spot p, float weight, inout Stream random) {
    return weight * (p.at + p.map[2] * sines(tangents(3.0 * p.at.yx)));
}
#endif

#ifdef USES_POPCORN2
vec2 vary_popcorn2(Spot p, float weight, float x, float y, float c, inout Stream random) {
    return weight * (p.at + vec2(x, y) * sines(tangents(c * p.at.yx)));
}
#endif

#ifdef USES_AUGER
vec2 vary_auger(Spot p, float weight, float sym, float depth, float freq, float scale,
                inout Stream random) {
    vec2 ripple = depth * (0.5 * scale + abs(p.at)) * sines(freq * p.at.yx);
    return weight * (p.at + vec2(sym, 1.0) * ripple);
}
#endif

#ifdef USES_CURVE
vec2 vary_curve(Spot p, float weight, float xamp, float yamp, float xlength, float ylength,
                inout Stream random) {
    vec2 widths = vec2(xlength, ylength), fall = p.at.yx * p.at.yx / max(widths * widths, 1e-20);
    return weight * (p.at + vec2(xamp, yamp) * vec2(real_exp(-fall.x), real_exp(-fall.y)));
}
#endif
