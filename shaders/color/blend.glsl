// The blend modes of W3C Compositing and Blending Level 1, and addition.
// Colors are encoded in sRGB, and their alpha is not multiplied in.

// In the order of `BLENDS` in `gpufractal/scene/layers.py`.
const int NORMAL = 0, MULTIPLY = 1, SCREEN = 2, OVERLAY = 3, DARKEN = 4, LIGHTEN = 5;
const int COLOR_DODGE = 6, COLOR_BURN = 7, HARD_LIGHT = 8, SOFT_LIGHT = 9, DIFFERENCE = 10;
const int EXCLUSION = 11, ADD = 12, HUE = 13, SATURATION = 14, COLOR = 15, LUMINOSITY = 16;

// Some modes jump at black, white or gray, so what is that but for rounding must count as that.
const float SLACK = 4e-6;

float lowest(vec3 color) { return min(color.r, min(color.g, color.b)); }
float highest(vec3 color) { return max(color.r, max(color.g, color.b)); }
float luminosity(vec3 color) { return dot(color, vec3(0.3, 0.59, 0.11)); }
float saturation(vec3 color) { return highest(color) - lowest(color); }

// What falls out of range is drawn toward the gray of that luminosity.
vec3 with_luminosity(vec3 color, float wanted) {
    vec3 tint = color - luminosity(color);
    float below = wanted / max(-lowest(tint), 1e-20), above = (1.0 - wanted) / max(highest(tint), 1e-20);
    return wanted + tint * clamp(min(below, above), 0.0, 1.0);
}

vec3 with_saturation(vec3 color, float wanted) {
    float own = saturation(color);
    return (color - lowest(color)) * (step(SLACK, own) * wanted / max(own, SLACK));
}

vec3 screen(vec3 below, vec3 above) { return below + above - below * above; }

vec3 hard_light(vec3 below, vec3 above) {
    return mix(screen(below, 2.0 * above - 1.0), 2.0 * below * above, lessThanEqual(above, vec3(0.5)));
}

vec3 soft_light(vec3 below, vec3 above) {
    vec3 cubic = ((16.0 * below - 12.0) * below + 4.0) * below;
    vec3 lifted = mix(sqrt(below), cubic, lessThanEqual(below, vec3(0.25)));
    vec3 reach = mix(lifted - below, below * (1.0 - below), lessThanEqual(above, vec3(0.5)));
    return below + (2.0 * above - 1.0) * reach;
}

vec3 dodge(vec3 below, vec3 above) { return step(SLACK, below) * min(below / max(1.0 - above, 1e-20), 1.0); }

// `mode` is a constant, so only its own line is compiled.
vec3 blend(int mode, vec3 below, vec3 above) {
    if (mode == MULTIPLY) return below * above;
    if (mode == SCREEN) return screen(below, above);
    if (mode == OVERLAY) return hard_light(above, below);
    if (mode == DARKEN) return min(below, above);
    if (mode == LIGHTEN) return max(below, above);
    if (mode == COLOR_DODGE) return dodge(below, above);
    if (mode == COLOR_BURN) return 1.0 - dodge(1.0 - below, 1.0 - above);
    if (mode == HARD_LIGHT) return hard_light(below, above);
    if (mode == SOFT_LIGHT) return soft_light(below, above);
    if (mode == DIFFERENCE) return abs(below - above);
    if (mode == EXCLUSION) return below + above - 2.0 * below * above;
    if (mode == ADD) return min(below + above, 1.0);
    if (mode == HUE) return with_luminosity(with_saturation(above, saturation(below)), luminosity(below));
    if (mode == SATURATION) return with_luminosity(with_saturation(below, saturation(above)), luminosity(below));
    if (mode == COLOR) return with_luminosity(above, luminosity(below));
    if (mode == LUMINOSITY) return with_luminosity(below, luminosity(above));
    return above;
}

// Blend where there is something below, and then lay the source over it.
vec4 laid_over(int mode, vec4 below, vec4 above) {
    vec3 source = mix(above.rgb, blend(mode, below.rgb, above.rgb), below.a);
    float alpha = below.a + above.a * (1.0 - below.a);
    return vec4(clamp(mix(below.rgb, source, above.a / max(alpha, 1e-20)), 0.0, 1.0), alpha);
}
