// From a point to its bin: the index of its pixel within a band of rows.
//
// DIMENSIONS is 2 or 3, or 0 if the points are already in pixels from the top left corner.
// With LENS, points in space are blurred.

#if LENS
#include "points/lens.glsl"
#endif

uniform vec3 pivot;
uniform mat4 projection;  // of the point less the pivot, to column, row, nearness and divisor
uniform vec3 tint_map;    // the weights of the tint and of the height, and a constant
uniform ivec3 band;       // the picture's width, and the band's first row and height

uvec2 project(vec4 point, bool counts) {
    float nearness = 1.0;
#if DIMENSIONS == 3
    vec4 seen = projection * vec4(point.xyz - pivot, 1.0);
    vec2 place = seen.xy / seen.w;
    nearness = seen.z;
#if LENS
    place += defocus(point.xyz, nearness);
    visit++;
#endif
    counts = all(bvec2(counts, seen.w > 0.0));
#elif DIMENSIONS == 2
    vec2 place = mat2(projection) * (point.xy - pivot.xy) + projection[3].xy;
#else
    vec2 place = point.xy;
#endif
    // As integers, the bits of negative numbers and of NaN lie above those of any pixel.
    uvec2 order = floatBitsToUint(place), end = floatBitsToUint(vec2(band.x, band.y + band.z));
    ivec2 pixel = ivec2(place) - ivec2(0, band.y);
    bool inside = all(bvec4(counts, lessThan(order, end), pixel.y >= 0));  // `&&` would branch
    int bin = pixel.y * band.x + pixel.x, missed = band.x * band.z;
    float tint = dot(tint_map, vec3(point.w, DIMENSIONS == 3 ? point.z : point.y, 1.0));
    uvec2 payloads = uvec2(clamp(vec2(tint, nearness), 0.0, 1.0) * 255.0 + 0.5);
#if CHANNELS == 4
    // The band's last row is not of the picture. Its first cell counts the void steps.
    bin = all(bvec2(inside, pixel.y < band.z - 1)) ? bin : missed;
    return uvec2(all(bvec2(counts, is_void)) ? missed - band.x : bin, paint);
#else
    return uvec2(inside ? bin : missed, 1u | payloads.x << 8 | payloads.y << 16);
#endif
}
