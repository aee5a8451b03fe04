// Append the seeds of a part of a work list to a queue, which is filled row by row.
//
// Options: an entry stands for four SCATTERED seeds, as in `lengths.frag`.

#include "lib/compile_once.glsl"
#include "pixels/list/bits.glsl"
#include "points/buddhabrot/verdict.glsl"

uniform sampler2D entries;
uniform int column_bits, queue_row, filled, count;
uniform ivec2 lasts;     // the part's seeds end after the first of these, and by the second
uniform float revealed;  // the share of the seeds that is kept
out uvec4 queued;

void main() {
    compile_once();
    ivec2 texel = ivec2(gl_FragCoord.xy);
    int index = texel.y * queue_row + texel.x - filled;
    if (index < 0) discard;
    int entry = min(index, count - 1) >> 2 * SCATTERED;
    ivec2 place = ivec2(texelFetch(entries, laid_out(entry, column_bits), 0).zw);
#if SCATTERED
    place.x = 4 * place.x + (index & 3);
    uvec4 seed = judged_seed(place);
#else
    uvec4 seed = seed_at(place);
#endif
    int last = int(seed.w & LAST);
    bool kept = float(scramble(uint(place.y << 12 | place.x)) >> 8) < revealed * 16777216.0;
    queued = seed * uint(all(bvec3(kept, last > lasts.x, last <= lasts.y)));
}
