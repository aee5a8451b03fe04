// One plane of a work list. Its samples are numbered row by row.

#include "pixels/list/bits.glsl"

uniform usampler2D masks, before_block, before_row;
uniform uvec4 plane;  // all ones in the plane's channel
uniform int part_first, part_count, part_bits;

uint of_plane(usampler2D image, ivec2 texel) {
    uvec4 words = texelFetch(image, texel, 0) & plane;
    return words.x | words.y | words.z | words.w;
}

// The index in the part of the sample at `place`, or -1.
int index_of(ivec2 place) {
    ivec2 block = ivec2(place.x >> 5, place.y);
    uint marked = of_plane(masks, block), bit = 1u << (place.x & 31);
    uint before = of_plane(before_row, ivec2(place.y, 0)) + of_plane(before_block, block);
    int index = int(before) + bits_in(marked & bit - 1u) - part_first;
    return (marked & bit) != 0u && index >= 0 && index < part_count ? index : -1;
}
