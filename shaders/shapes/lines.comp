// Lines, walked in slices across their longer axis. Where several meet in a pixel, the highest tint shows.

#include "shapes/groups.glsl"
#include "shapes/line.glsl"
#include "shapes/stroke.glsl"

layout(binding = 1, r32ui) uniform uimage2D masks;
layout(binding = 2, r32ui) uniform uimage2D tints;

void draw(Instance instance, int item, int lane, int lanes) {
    vec2 style;
    vec4 ends = ends_of(instance, item, style);
    Stroke stroke = stroke_of(ends, style.y);
    // From here on, x is the longer axis.
    bvec2 steep = bvec2(abs(stroke.direction.y) > abs(stroke.direction.x));
    vec2 middle = mix(stroke.middle, stroke.middle.yx, steep);
    vec2 direction = mix(stroke.direction, stroke.direction.yx, steep);
    vec2 extent = mix(extent_of(stroke), extent_of(stroke).yx, steep);
    vec2 first = max(floor(middle - extent), 0.0);
    vec2 last = min(floor(middle + extent), mix(vec2(size), vec2(size.yx), steep) - 1.0);
    float slope = direction.y / direction.x, reach = stroke.radius / abs(direction.x) + abs(slope) / 2.0;
    float height = min(floor(2.0 * reach) + 1.0, last.y - first.y);  // of a slice, less one
    float entry = middle.y - reach + (0.5 - middle.x) * slope, lowest = last.y - height;
    float x = first.x + float(lane), down = 0.0, end = mix(last.x, -1.0, height < 0.0);
    while (x <= end) {
        vec2 place = vec2(x, clamp(floor(entry + x * slope), first.y, lowest) + down);
        place = mix(place, place.yx, steep);
        uint bits = covered(stroke, place);
        if (bits != 0u) {
            imageAtomicOr(masks, ivec2(place), bits);
            if (TINTED == 1) imageAtomicMax(tints, ivec2(place), floatBitsToUint(style.x));
        }
        x += mix(0.0, float(lanes), down >= height);
        down = mix(down + 1.0, 0.0, down >= height);
    }
}
