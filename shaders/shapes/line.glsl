// A line of a block, in pixels.

#include "shapes/instances.glsl"

uniform float thinnest;

// `style` is the tint, of which 2 stands for the ink, and half the width.
vec4 ends_of(Instance instance, int item, out vec2 style) {
    vec4 ends = fetch_floats(items, 2 * item), pen = fetch_floats(items, 2 * item + 1);
    style = vec2(max(tint_of(instance, pen.x), 2.0 * pen.z), max(pen.y * instance.width, thinnest) / 2.0);
    return vec4(placed(instance, ends.xy), placed(instance, ends.zw));
}
