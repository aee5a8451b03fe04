// Light on slopes. A slope's `tilt` is the level part of its unit normal.

uniform vec3 sun;
uniform float highlight, highlight_sharpness;
uniform float slope_height;    // of the palette's whole length, in pixels
uniform float pixel_shape[4];  // the basis, over a pixel's size

const float USUAL_SINE = 0.6691306, USUAL_COSINE = 0.7431448;  // of an elevation of 42 degrees

// The gradient for each pixel, from 13 bits of its logarithmic size and 11 of its angle.
vec2 unpacked_gradient(float code) {
    int word = int(code);
    float angle = float(word & 2047) * 0.0030679616;
    vec2 along = exp2(float((word >> 11) - 5632) / 128.0) * vec2(cos(angle), sin(angle));
    return along * mat2(pixel_shape[0], pixel_shape[2], pixel_shape[1], pixel_shape[3]);
}

// `gradient` is that of the level.
vec2 tilt_of(vec2 gradient) {
    vec2 rise = clamp(gradient * slope_height, -1e15, 1e15);
    return -rise * inversesqrt(1.0 + dot(rise, rise));
}

// Blinn's highlight. Only its core is white, or dark colors would turn gray; the rest is a factor.
float highlighted(vec3 normal, float strength) {
#if VEILED
    float gloss = pow(max(dot(normal, normalize(sun + vec3(0, 0, 1))), 1e-6), highlight_sharpness);
    gloss *= float(strength > 0.0);
    veil = vec4(0.8 * highlight * gloss * gloss * gloss * gloss);
    return 1.0 + 8.0 * highlight * gloss;
#else
    return 1.0;
#endif
}

// Return the factor of a slope's light, which is 1 on level ground. The higher the light stands,
// the less a slope's direction matters, and the more its steepness, which `shadow` also darkens.
float light_on(vec2 tilt, float strength, float shadow) {
    float upright = sqrt(max(1.0 - dot(tilt, tilt), 0.0));
    float facing = dot(tilt, sun.xy) + (sun.z - USUAL_SINE * (1.0 - shadow)) * (upright - 1.0);
    return exp(2.0 * strength * facing / USUAL_COSINE) * highlighted(vec3(tilt, upright), strength);
}
