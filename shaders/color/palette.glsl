// From a value to a position along the palette, and from there to a color in linear light.

uniform sampler2D palette;
uniform int palette_size, palette_cyclic;
uniform float cycles, offset, gamma;

// Logarithmic above the knee; see `gpufractal/color/scale.py`.
uniform float scale_knee, scale_gain;
#if EQUALIZE
uniform sampler2D curve;
uniform int curve_size;
#endif

vec4 interpolate(sampler2D table, int size, float position) {
    float place = clamp(position, 0.0, 1.0) * float(size - 1);
    int index = clamp(int(place), 0, size - 2);  // even for NaN
    vec4 low = texelFetch(table, ivec2(index, 0), 0), high = texelFetch(table, ivec2(index + 1, 0), 0);
    return mix(low, high, place - float(index));
}

// `excess` is the value less the lowest level. The result is 0 there, and 1 at the highest.
// Lower values stay at 0, or they would wrap round to the colors of the highest.
float spread(float excess) {
    float ratio = max(excess, 0.0) / scale_knee;
    float level = scale_gain * (LINEAR == 1 ? ratio : log(1.0 + ratio));
#if EQUALIZE
    float inside = clamp(level, 0.0, 1.0);
    level = interpolate(curve, curve_size, inside).x + (level - inside) * 0.1;
#endif
    return level > 0.0 ? pow(level, 1.0 / gamma) : level;
}

// The derivative of `spread`, without its gamma and its equalizer, whose corners light would show.
float steepness_of_spread(float excess) {
    return scale_gain / (scale_knee + (LINEAR == 1 ? 0.0 : max(excess, 0.0)));
}

float position_of(float level) { return level * cycles + offset; }

// A palette whose ends meet repeats, and any other runs there and back.
vec4 palette_entry(float position) {
    float folded = palette_cyclic == 1 ? fract(position) : 1.0 - abs(1.0 - 2.0 * fract(position / 2.0));
    return interpolate(palette, palette_size, folded);
}

vec3 palette_color(float position) { return palette_entry(position).rgb; }

// It scales the coverage of whatever takes that color.
float palette_alpha(float position) {
#ifdef TRANSLUCENT
    return palette_entry(position).a;
#else
    return 1.0;
#endif
}
