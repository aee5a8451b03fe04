// Mix the colors that were found for a part of each plane of a work list into their pixels.

#include "lib/compile_once.glsl"
#include "lib/srgb.glsl"
#include "pixels/list/bits.glsl"

uniform usampler2D masks, before_block, before_row;
uniform sampler2D centers, found0, found1, found2, found3;
uniform ivec4 part_first, part_count, part_bits;  // of each plane; a pixel is in at most one
uniform vec4 shares;                              // that the found color has in the pixel's
out vec4 pixel;

void main() {
    compile_once();
    ivec2 place = ivec2(gl_FragCoord.xy), block = ivec2(place.x >> 5, place.y);
    uint bit = 1u << (place.x & 31);
    uvec4 marked = texelFetch(masks, block, 0);
    uvec4 before = texelFetch(before_row, ivec2(place.y, 0), 0) + texelFetch(before_block, block, 0);
    ivec4 index = ivec4(before + bits_in(marked & bit - 1u)) - part_first;
    ivec4 listed = ivec4(notEqual(marked & bit, uvec4(0))) & ivec4(lessThan(uvec4(index), uvec4(part_count)));
    index *= listed;
#define FOUND(n, image) float(listed[n]) * texelFetch(image, laid_out(index[n], part_bits[n]), 0)
    vec4 found = FOUND(0, found0) + FOUND(1, found1) + FOUND(2, found2) + FOUND(3, found3);
    vec4 center = texelFetch(centers, place, 0);
    float share = dot(vec4(listed), shares), alpha = mix(center.a, found.a, share);
    vec3 light = mix(light_of(center.rgb), light_of(found.rgb), share * found.a / max(alpha, 1e-30));
    pixel = mix(center, vec4(srgb(light), alpha), bvec4(share > 0.0));
}
