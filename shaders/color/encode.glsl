// From linear light, with its coverage multiplied in, to the pixel that is saved.

#include "lib/random.glsl"
#include "lib/srgb.glsl"

uniform vec3 background;
uniform int transparent;
// The index in the picture of the first texel, and the step from row to row; 0 for no dither.
uniform uvec2 numbering;
uniform float top_level;  // 255 or 65535

vec4 dithered(vec4 pixel) {
    // Dither against banding. The noise follows from the pixel's place alone, so it stands still
    // in an animation, and it is too small to move a color that is an exact level.
    uvec2 texel = uvec2(gl_FragCoord.xy);
    uint noise = scramble(numbering.x + texel.y * numbering.y + texel.x);
    float rounding = numbering.y == 0u ? 0.5 : 0.03 + 0.94 * float(noise >> 8) / 16777216.0;
    return floor(pixel * top_level + rounding) / top_level;
}

vec4 encode(vec4 color) {
    vec3 light = color.rgb + (1.0 - color.a) * background;
    if (transparent == 1) light = color.a > 0.0 ? color.rgb / color.a : background;
    return dithered(vec4(srgb(clamp(light, 0.0, 1.0)), transparent == 1 ? color.a : 1.0));
}
