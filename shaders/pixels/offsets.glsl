// Where the sample at a place of its layout lies: in pixels, right of and above the middle.
//
// Samples form a grid, or with LISTED they come in runs: a pattern round each listed offset.

const float VACANT = 1e30;  // the offset of an entry beyond the end of its list

#if LISTED
uniform sampler2D offsets, pattern;
uniform int pattern_size;

vec2 offset_of(ivec2 place) {
    int entry = int((float(place.x) + 0.5) / float(pattern_size));  // llvmpipe is slow to divide integers
    vec2 shift = texelFetch(pattern, ivec2(place.x - entry * pattern_size, 0), 0).xy;
    return texelFetch(offsets, ivec2(entry, place.y), 0).xy + shift;
}
#else
uniform vec2 first_offset;  // of the top left sample

vec2 offset_of(ivec2 place) { return first_offset + vec2(place.x, -place.y); }
#endif
