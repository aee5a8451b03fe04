// Tone mapping for clouds of points. The logarithm of a pixel's density picks its color; with
// TINTED, the mean tint of its points does, and the density says how strongly it shows.

#include "color/palette.glsl"
#include "color/encode.glsl"

uniform sampler2D counts, tints, nearness;
uniform float density_gain, low, depth_cue, top_mark;
layout(location = 0) out vec4 pixel;

void main() {
    ivec2 texel = ivec2(gl_FragCoord.xy);
    float count = texelFetch(counts, texel, 0).x;
    float level = count > 0.0 ? max(spread(count * density_gain - low), 0.0) : 0.0;
#if MARKED
    float per_mark = 1.0 / (max(count, 1e-20) * top_mark);
    float near = texelFetch(nearness, texel, 0).x * per_mark;
    level *= 1.0 - depth_cue * (1.0 - smoothstep(0.1, 0.8, near));
#endif
    // The brightest pixels approach the palette's end, and are not cut off at it.
    if (level > 0.8) level = 1.0 - 0.2 * exp((0.8 - level) / 0.2);
#if TINTED
    vec3 color = palette_color(position_of(texelFetch(tints, texel, 0).x * per_mark));
    color *= 1.0 + level * level * 0.8 * (1.0 - color);
    float coverage = pow(min(level / 0.85, 1.0) + 1e-20, 1.6);
#else
    vec3 color = palette_color(position_of(level));
    // Thin parts fade into the background, whatever color the palette starts with.
    float coverage = smoothstep(0.0, 0.2, level);
#endif
    pixel = encode(vec4(color, 1) * coverage);
}
