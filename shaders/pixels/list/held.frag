// Move one image of held states from the order of the last list into that of a new, shorter one.
// A texel holds words of 2^lane_bits neighboring samples; see `pixels/sample.glsl`.

#include "pixels/status.glsl"
#include "pixels/field.glsl"
#include "pixels/list/bits.glsl"

uniform sampler2D entries;
uniform usampler2D statuses, held;
uniform int lane_bits, held_bits;  // the last list had rows of 2^held_bits
uniform int rows, held_rows;       // in a layer
out uvec4 words;

void main() {
    ivec2 texel = ivec2(gl_FragCoord.xy);
    int layer = texel.y / rows, last_lane = (1 << lane_bits) - 1;
    for (int channel = 0; channel < 4; channel++) {
        ivec2 entry = ivec2((texel.x << lane_bits) + (channel & last_lane), texel.y % rows);
        int index = index_of_held(whole_at(statuses, ivec2(texelFetch(entries, entry, 0).zw)));
        ivec2 place = laid_out(index, held_bits), from = ivec2(place.x >> lane_bits, layer * held_rows + place.y);
        words[channel] = texelFetch(held, from, 0)[(channel & ~last_lane) + (place.x & last_lane)];
    }
}
