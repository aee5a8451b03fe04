// A triangle of a block, in pixels.

#include "shapes/instances.glsl"

vec2 corner_of(Instance instance, int item, int corner) {
    return placed_exactly(instance, fetch_floats(items, 4 * item + corner));
}

// From 1 to 255, since 0 is an empty sample.
float shade_of(Instance instance, int item) {
    return 1.0 + floor(tint_of(instance, fetch_floats(items, 4 * item + 3).x) * 254.0 + 0.5);
}
