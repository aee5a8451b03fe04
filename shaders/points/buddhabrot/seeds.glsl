// A seed names an orbit, in four words:
//   x, y  the upper 32 bits of the two parts of c, signed, in multiples of `unit`
//   z     16 more bits of each
//   w     the index of the last point to plot (24 bits), the start (4), and the blur (4)
// Whole numbers let a seed move by any small step, in every precision alike.
//
// Options: SCATTERED seeds follow from their place, one in each cell of a grid; others are stored.

#include "lib/random.glsl"

const uint LAST = 0xffffffu;

uniform float unit;  // a power of 2
uniform usampler2D seeds;
uniform uvec2 key;
uniform uint first_cell, cell;  // in units
uniform int starts;

uvec4 scattered_seed(ivec2 place) {
    Stream random = open_stream(key, uint(place.y << 12 | place.x));
    vec2 within = vec2(next_float(random), next_float(random));
    uvec2 upper = first_cell + cell * uvec2(place) + uvec2(ivec2(within * float(cell)));
    int start = min(int(next_float(random) * float(starts)), starts - 1);
    return uvec4(upper, random.increment ^ random.state << 16, start << 24);
}

uvec4 seed_at(ivec2 place) {
#if SCATTERED
    return scattered_seed(place);
#else
    return texelFetch(seeds, place, 0);
#endif
}

vec2 rough_parameter(uvec4 seed) { return vec2(ivec2(seed.xy)) * unit; }
ivec2 lower_bits(uvec4 seed) { return ivec2(seed.z & 0xffffu, seed.z >> 16); }
int start_of(uvec4 seed) { return int(seed.w >> 24 & 15u); }
