// Short lines, one to an invocation. Where several meet in a pixel, the highest tint shows.

#include "shapes/stroke.glsl"

layout(local_size_x = 128) in;
layout(binding = 1, r32ui) uniform uimage2D masks;
layout(binding = 2, r32ui) uniform uimage2D tints;
uniform sampler2D lines, styles;
uniform ivec2 size;

void main() {
    ivec2 home = ivec2(gl_GlobalInvocationID.xy);
    vec2 style = texelFetch(styles, home, 0).xy;
    Stroke stroke = stroke_of(texelFetch(lines, home, 0), style.y);
    vec2 extent = extent_of(stroke);
    ivec2 first = max(ivec2(floor(stroke.middle - extent)), 0);
    ivec2 last = min(ivec2(floor(stroke.middle + extent)), size - 1);
    ivec2 pixel = first;
    if (first.x > last.x) return;
    while (pixel.y <= last.y) {
        uint bits = covered(stroke, vec2(pixel));
        if (bits != 0u) {
            imageAtomicOr(masks, pixel, bits);
            if (TINTED == 1) imageAtomicMax(tints, pixel, floatBitsToUint(style.x));
        }
        bool wraps = pixel.x == last.x;
        pixel = ivec2(wraps ? first.x : pixel.x + 1, pixel.y + int(wraps));
    }
}
