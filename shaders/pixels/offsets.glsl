// Where the sample at a place of its layout lies: in pixels, right of and above the middle.
//
// Samples form a grid, or with LISTED they come in runs: a pattern round each listed offset.

const float VACANT = 1e30;  // the offset of an entry beyond the end of its list

uniform vec2 first_offset;  // of a grid's top left sample

vec2 on_grid(ivec2 place) { return first_offset + vec2(place.x, -place.y); }

#if LISTED
uniform sampler2D offsets, pattern;
uniform int pattern_size;  // 0 for a grid after all, which spares compiling the other form

// llvmpipe is slow to divide integers.
ivec2 entry_of(ivec2 place) { return ivec2((float(place.x) + 0.5) / float(max(pattern_size, 1)), place.y); }

vec2 shift_of(ivec2 place) {
    return texelFetch(pattern, ivec2(place.x - entry_of(place).x * pattern_size, 0), 0).xy;
}

vec2 offset_of(ivec2 place) {
    ivec2 at = place * min(pattern_size, 1);
    return mix(texelFetch(offsets, entry_of(at), 0).xy + shift_of(at), on_grid(place), bvec2(pattern_size == 0));
}
#else
vec2 offset_of(ivec2 place) { return on_grid(place); }
#endif
