// The tone of a sample of Newton's method: its root gives the hue, and slow capture darkens it.

#include "color/tone.glsl"

uniform isampler2D basin;
uniform sampler2D root_x, root_y;
uniform int listed_roots;
uniform float hue_step, root_spacing;

Tone tone_at(ivec2 texel) {
    int count = texelFetch(iterations, texel, 0).x;
    int index = texelFetch(basin, texel, 0).x;
    float hue = float(index) * hue_step;
#if OPEN
    // A root that is not listed is known only roughly, so its hue must not jump with its place.
    vec2 root = vec2(texelFetch(root_x, texel, 0).x, texelFetch(root_y, texel, 0).x);
    if (index == listed_roots) hue = dot(root, vec2(0.276, 0.382)) / root_spacing;
#endif
    float level = max(spread(smooth_excess(count, texel)), 0.0);
    float light = exp(2.2 - 5.2 * level);
    if (count < 0) return EMPTY;
    return Tone(position_of(hue), light, 1.0, float(index + 1));
}

#include "color/shade.glsl"
