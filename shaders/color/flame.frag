// A flame's spatial filter and tone, as flam3 has them. No sRGB curve follows.
//
// A cell holds its color times its level, and that level: the logarithm of its density.
// Options: TAPS cells along each axis have a say in a pixel, which is OVERSAMPLE cells wide.
// SATURATED and CURVED finish the colors, as JWildfire and Fractorium do.

uniform sampler2D cells, weights;
uniform ivec2 first_cell;  // of the target's first pixel
uniform int transparent;
uniform float inverse_gamma, threshold, vibrancy, highlight_power, coverage, saturation, top_level;
uniform vec3 background;
out vec4 pixel;

const float FULL = 255.0 / 256.0;  // flam3 counts to 256, and clips at 255

// Bounded, since a gamma near 0 would overflow, and infinity leads on to NaN.
float lifted(float level) { return level > 0.0 ? min(pow(level, inverse_gamma), 1e30) : 0.0; }

vec4 filtered() {
    ivec2 first = ivec2(gl_FragCoord.xy) * OVERSAMPLE + first_cell;
    float weight[TAPS];
    for (int i = 0; i < TAPS; i++) weight[i] = texelFetch(weights, ivec2(i, 0), 0).x;
    vec4 sum = vec4(0);
    for (int row = 0; row < TAPS; row++) {
        vec4 across = vec4(0);
        for (int i = 0; i < TAPS; i++) across += weight[i] * texelFetch(cells, first + ivec2(i, row), 0);
        sum += weight[row] * across;
    }
    return sum;
}

// A color that is too bright is scaled back into range, and pales the more the brighter it was.
vec3 with_highlights(vec3 color) {
    float top = max(color.r, max(color.g, color.b));
    if (top <= FULL) return color;
    vec3 within = color * (FULL / top);
    if (highlight_power < 0.0) return mix(within, color, min(-highlight_power, 1.0));
    return mix(vec3(FULL), within, pow(FULL / top, highlight_power));
}

// Add to the saturation of HSL. A gray has no hue to strengthen.
vec3 saturated(vec3 color) {
    float low = min(color.r, min(color.g, color.b)), high = max(color.r, max(color.g, color.b));
    float room = 1.0 - abs(low + high - 1.0), chroma = high - low, middle = 0.5 * (low + high);
    float wanted = clamp(chroma + (saturation - 1.0) * room, 0.0, room);
    return middle + (color - middle) * (wanted / max(chroma, 1.0 / 256.0));
}

#if CURVED
uniform sampler2D curves;  // a row of new levels for each channel

float curved(float level, int channel) {
    int last = textureSize(curves, 0).x - 1, entry = min(int(level * float(last)), last - 1);
    float low = texelFetch(curves, ivec2(entry, channel), 0).x;
    return mix(low, texelFetch(curves, ivec2(entry + 1, channel), 0).x, level * float(last) - float(entry));
}
#endif

void main() {
    vec4 sum = filtered();
    float level = sum.a, alpha = lifted(level);
    if (level > 0.0 && level < threshold)
        alpha = mix(level / threshold * lifted(threshold), alpha, level / threshold);
    vec3 color = level > 0.0 ? with_highlights(vibrancy * alpha / level * sum.rgb) : vec3(0);
    color += (1.0 - vibrancy) * vec3(lifted(sum.r), lifted(sum.g), lifted(sum.b));
    alpha = min(alpha * coverage, 1.0);
    if (transparent == 0) color += (1.0 - alpha) * background;
    else color = alpha > 0.0 ? color / alpha : background;
    vec4 shares = clamp(vec4(color, transparent == 0 ? 1.0 : alpha), 0.0, 1.0);
#if SATURATED
    shares.rgb = saturated(shares.rgb);
#endif
#if CURVED
    shares.rgb = vec3(curved(shares.r, 0), curved(shares.g, 1), curved(shares.b, 2));
#endif
    pixel = min(floor(shares * (top_level + 1.0)), top_level) / top_level;
}
