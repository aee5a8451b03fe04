// Triangles at 4 x 4 samples in a pixel, walked in rows. A sample belongs to one of two that
// abut, never to both or to neither, so there are no seams.
//
// A texel of `fills` holds the shades of four samples side by side. A pixel that a triangle covers
// wholly goes to `solids` instead. The highest shade shows, or with PARITY, two cancel.

#include "shapes/groups.glsl"
#include "shapes/triangle.glsl"
#include "shapes/shades.glsl"

layout(binding = 1, r32ui) uniform coherent uimage2D fills;
layout(binding = 2, r32ui) uniform uimage2D solids;

void order(inout vec2 upper, inout vec2 lower) {
    vec2 first = upper;
    bvec2 swap = bvec2(upper.y > lower.y);
    upper = mix(upper, lower, swap);
    lower = mix(lower, first, swap);
}

// Both triangles beside an edge must get the same answer.
vec4 crossings(vec2 upper, vec2 lower, vec4 rows) {
    precise vec4 x = upper.x + (rows - upper.y) * ((lower.x - upper.x) / max(lower.y - upper.y, 1e-6));
    return x;
}

void put(ivec2 texel, uint shades) {
#if PARITY
    imageAtomicXor(fills, texel, shades);
#else
    uint seen = imageLoad(fills, texel).x, expected;
    do {
        expected = seen;
        seen = imageAtomicCompSwap(fills, texel, expected, merged(expected, shades));
    } while (seen != expected);
#endif
}

void draw(Instance instance, int item, int lane, int lanes) {
    // In samples, whose middles are at whole numbers.
    vec2 a = 4.0 * corner_of(instance, item, 0) - 0.5, b = 4.0 * corner_of(instance, item, 1) - 0.5;
    vec2 c = 4.0 * corner_of(instance, item, 2) - 0.5;
    order(a, b);
    order(b, c);
    order(a, b);
    uint shade = uint(shade_of(instance, item));
    int last = min((int(ceil(c.y)) - 1) >> 2, size.y - 1);
    float width = float(4 * size.x);
    vec2 columns = clamp(ceil(vec2(min(min(a.x, b.x), c.x), max(max(a.x, b.x), c.x))), 0.0, width);
    bool flattened = (b.x - a.x) * (c.y - a.y) == (b.y - a.y) * (c.x - a.x);
    if (columns.x == columns.y || flattened) last = -1;
    for (int y = max(int(ceil(a.y)) >> 2, 0) + lane; y <= last; y += lanes) {
        vec4 rows = float(4 * y) + vec4(0, 1, 2, 3);
        vec4 one = crossings(a, c, rows);
        vec4 other = mix(crossings(b, c, rows), crossings(a, b, rows), lessThan(rows, vec4(b.y)));
        ivec4 inside = ivec4(greaterThanEqual(rows, vec4(a.y))) & ivec4(lessThan(rows, vec4(c.y)));
        ivec4 starts = ivec4(clamp(ceil(min(one, other)), 0.0, width));
        ivec4 ends = ivec4(clamp(ceil(max(one, other)), 0.0, width)) * inside;
        int solid = (max(max(starts.x, starts.y), max(starts.z, starts.w)) + 3) >> 2;
        int past_solid = max(min(min(ends.x, ends.y), min(ends.z, ends.w)) >> 2, solid);
        for (int x = solid; x < past_solid; x++) {
            if (PARITY == 1) imageAtomicXor(solids, ivec2(x, y), shade);
            else imageAtomicMax(solids, ivec2(x, y), shade);
        }
        for (int row = 0; row < 4; row++) {
            int x = starts[row];
            x += int(x == 4 * solid) * 4 * (past_solid - solid);
            while (x < ends[row]) {
                int next = min((x | 3) + 1, ends[row]);
                uint bytes = (0x01010101u >> uint(32 - 8 * (next - x))) << uint(8 * (x & 3));
                put(ivec2(x >> 2, 4 * y + row), bytes * shade);
                x = next + int(next == 4 * solid) * 4 * (past_solid - solid);
            }
        }
    }
}
