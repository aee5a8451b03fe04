// Tone mapping for clouds of points: the logarithm of a pixel's density picks its color.

#include "color/palette.glsl"
#include "color/encode.glsl"

uniform sampler2D density;
uniform float density_gain, low;
layout(location = 0) out vec4 pixel;

void main() {
    float value = texelFetch(density, ivec2(gl_FragCoord.xy), 0).x * density_gain;
    float level = max(spread(value - low), 0.0);
    // The brightest pixels approach the palette's end, and are not cut off at it.
    if (level > 0.8) level = 1.0 - 0.2 * exp((0.8 - level) / 0.2);
    // Thin parts fade into the background, whatever color the palette starts with.
    float coverage = smoothstep(0.0, 0.2, level);
    pixel = encode(vec4(palette_color(position_of(level)), 1) * coverage);
}
