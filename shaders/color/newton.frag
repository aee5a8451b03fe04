// The tone of a sample of Newton's method: its root gives the hue, and slow capture darkens it.

#include "color/tone.glsl"

uniform usampler2D basin, root_x, root_y;
uniform sampler2D slowness;  // of each root, and last of those that are not listed
uniform int listed_roots;
uniform sampler2D hues;  // of each listed root
uniform float root_spacing;

Tone tone_at(ivec2 place) {
    int count = count_at(place);
    int index = whole_at(basin, place);
    float hue = texelFetch(hues, ivec2(clamp(index, 0, listed_roots - 1), 0), 0).x;
#if OPEN
    // A root that is not listed is known only roughly, so its hue must not jump with its place.
    vec2 root = vec2(real_at(root_x, place), real_at(root_y, place));
    if (index == listed_roots) hue = dot(root, vec2(0.276, 0.382)) / root_spacing;
#endif
#if UNEVEN
    // Even out the counts, or the basins of repeated roots would all be dark.
    float slow = texelFetch(slowness, ivec2(clamp(index, 0, listed_roots), 0), 0).x;
    float excess = (float(count - 1) + real_at(fraction, place)) / slow - (float(low_whole) + low_rest);
#else
    float excess = smooth_excess(count, place);
#endif
    float level = max(spread(excess), 0.0);
    float light = exp(2.2 - 5.2 * level);
    if (count < 0) return EMPTY;
    return Tone(hue, light, 1.0, float(index + 1));
}

#include "color/shade.glsl"
