// The masks of a work list that sorts seeds by their last point.
//
// Options: SCATTERED seeds have only just been tried, and their statuses tell. Neighbors are mostly
// alike there, so a bit stands for a run of four, and is set if any of them belongs to the plane.

#include "lib/compile_once.glsl"
#include "points/buddhabrot/verdict.glsl"

uniform ivec4 above, up_to;  // the last points that each plane takes
uniform int columns, count;  // stored seeds beyond `count` are not there
out uvec4 masks;

uvec4 planes(int last, ivec4 low, ivec4 high) {
    return uvec4(greaterThan(ivec4(last), low)) & uvec4(lessThanEqual(ivec4(last), high));
}

void main() {
    compile_once();
    ivec2 first = ivec2(gl_FragCoord.xy) * ivec2(32, 1);
    ivec4 low = above, high = up_to;
    int bits = min(32, columns - first.x);
    uvec4 marked = uvec4(0);
    for (int bit = 0; bit < bits; bit++) {
        ivec2 place = first + ivec2(bit, 0);
#if SCATTERED && LANES == 4
        ivec4 four = ivec4(texelFetch(statuses, place, 0));
        unrolled for (int i = 0; i < 4; i++) marked |= planes(last_after(four[i]), low, high) << bit;
#elif SCATTERED
        unrolled for (int i = 0; i < 4; i++) marked |= planes(last_after(whole_at(statuses, ivec2(4 * place.x + i, place.y))), low, high) << bit;
#else
        marked |= planes(int(seed_at(place).w & LAST) * int(place.y * columns + place.x < count), low, high) << bit;
#endif
    }
    masks = marked;
}
