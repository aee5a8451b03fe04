// For each entry of a part of a work list: its sample's offset, and that sample's place.

#include "lib/compile_once.glsl"
#include "pixels/offsets.glsl"
#include "pixels/list/ranks.glsl"

uniform ivec2 blocks;  // the size of the masks
out vec4 entry;

// The last of `count` running totals in a row that is at most `rank`, which it is taken from.
int search(usampler2D totals, int row, int count, inout uint rank) {
    int low = 0, high = count;
    uint below = 0u;
    while (high - low > 1) {
        int middle = low + high >> 1;
        uint total = of_plane(totals, ivec2(middle, row));
        low = total <= rank ? middle : low;
        high = total <= rank ? high : middle;
        below = total <= rank ? total : below;
    }
    rank -= below;
    return low;
}

void main() {
    compile_once();
    ivec2 texel = ivec2(gl_FragCoord.xy);
    // The last rows are filled up with copies of the last entry.
    uint rank = uint(part_first + min(index_at(texel, part_bits), part_count - 1));
    bool listed = rank < of_plane(before_row, ivec2(blocks.y, 0));
    int row = search(before_row, 0, listed ? blocks.y : 1, rank);
    int block = search(before_block, row, listed ? blocks.x : 1, rank);
    uint marked = of_plane(masks, ivec2(block, row));
    int bit = 0;
    for (int width = 16; width > 0; width >>= 1)
        bit += bits_in(marked & (1u << bit + width) - 1u) <= int(rank) ? width : 0;
    ivec2 place = listed ? ivec2(32 * block + bit, row) : ivec2(0);
    entry = vec4(listed ? offset_of(place) : vec2(VACANT), place);
}
