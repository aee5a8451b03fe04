// A field, with the words that were found for a part of a work list in place of its own.

#include "lib/lanes.glsl"
#include "pixels/status.glsl"
#include "pixels/list/ranks.glsl"

uniform usampler2D own, found;
uniform int found_lane_bits, found_channel;  // of the first lane
uniform int keeps_own;                       // or else unlisted samples get 0
uniform int is_status;
out bits words;

void main() {
    ivec2 texel = ivec2(gl_FragCoord.xy);
    bits result = bits(texelFetch(own, texel, 0)) * uint(keeps_own);
    for (int lane = 0; lane < LANES; lane++) {
        int index = index_of(ivec2(texel.x * LANES + lane, texel.y));
        ivec2 place = laid_out(max(index, 0), part_bits);
        int channel = found_channel + (place.x & (1 << found_lane_bits) - 1);
        uint word = texelFetch(found, ivec2(place.x >> found_lane_bits, place.y), 0)[channel];
        if (is_status == 1 && int(word) == UNDECIDED) word = uint(held_at(index));
        if (index >= 0) LANE(result, lane) = word;
    }
    words = result;
}
