// The tone of a bounded orbit, by its BASIN, its PERIOD, or else its Lyapunov exponent.
// With SETTLING, a basin darkens with the time that its orbits take to settle.
// With INDEXED the kernel has named the basin; otherwise the orbit's end tells it.

#include "color/tone.glsl"

uniform usampler2D period, lyapunov, end_x, end_y, basin;
uniform isampler2D attractor_near;  // a grid of indices or -1, with x down its rows
uniform vec2 grid_corner;
uniform float grid_cell;
uniform sampler2D hues;  // of each attractor
uniform usampler2D settling_time;
uniform vec2 settling_levels;
uniform float settling;
uniform float exponent_scale;  // a flow's exponents depend on its unit of time
uniform float per_cycle;  // 1 to show the exponent of a whole period, and 0 that of a step

float number_at(usampler2D field, ivec2 place) {
    uint word = word_at(field, place);
    return word << 1 > 0xff000000u ? 0.0 : uintBitsToFloat(word);  // NaN counts as 0
}

// No light shows the background.
Tone inner_tone(ivec2 place) {
#if BASIN
#if INDEXED
    int index = whole_at(basin, place);
#else
    vec2 cell = (vec2(number_at(end_x, place), number_at(end_y, place)) - grid_corner) / grid_cell;
    ivec2 nearest = ivec2(clamp(cell.yx, vec2(0), vec2(textureSize(attractor_near, 0) - 1)));
    int index = texelFetch(attractor_near, nearest, 0).x;
#endif
    float light = index >= 0 ? 0.6 : 0.0;
#if SETTLING
    float share = (number_at(settling_time, place) - settling_levels.x) / (settling_levels.y - settling_levels.x);
    float slowness = log(1.0 + 4.0 * clamp(share, 0.0, 3.0)) / log(5.0);
    light *= exp(settling * (1.1 - 3.6 * slowness));
#endif
    return Tone(texelFetch(hues, ivec2(max(index, 0), 0), 0).x, light, 1.0, 3.0);
#else
    // The faster orbits converge, the brighter: 0 at the edge of chaos, and toward 1 beyond.
    float exponent = exponent_scale * number_at(lyapunov, place);
#if PER_CYCLE
    exponent *= pow(float(max(whole_at(period, place), 1)), per_cycle);
#endif
    float firmness = sqrt(max(1.0 - exp(-abs(exponent)), 0.0));
#if PERIOD
    int steps = whole_at(period, place);
    return Tone(fract(float(steps - 1) * 0.381966), steps > 0 ? 0.12 + 1.6 * firmness : 0.0, 1.0, 3.0);
#else
    // From the ends of a cyclic palette: one way for order, and the other for chaos.
    return Tone(exponent < 0.0 ? 1.0 - 0.5 * firmness : 0.45 * firmness, 1.0, 1.0, 3.0);
#endif
#endif
}
