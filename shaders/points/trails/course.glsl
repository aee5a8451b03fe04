// The points of some orbits, each with SIZE coordinates: see `course.py`.

#include "points/place.glsl"

#define TEXELS (FINE * SIZE / 3 + 1)

uniform usampler2D course0, course1;
uniform int row_shift;  // a row of texels holds 2 to this power
uniform int pitch;      // from one orbit's first point to the next one's
uniform isampler2D extents;  // of each orbit: its points, and the steps that are shown

ivec2 texel_of_point(int index) { return ivec2(index & (1 << row_shift) - 1, index >> row_shift); }

Place point_at(int index) {
    ivec2 texel = texel_of_point(index);
#if TEXELS == 2
    return place_in(texelFetch(course0, texel, 0), texelFetch(course1, texel, 0));
#else
    return place_in(texelFetch(course0, texel, 0), uvec4(0));
#endif
}

uvec4 words_of(Place point, int texel) {
    uvec4 first = uvec4(0), second = uvec4(0);
    put_place(point, first, second);
    return texel == 0 ? first : second;
}

ivec2 extent_of(int orbit) { return texelFetch(extents, ivec2(orbit, 0), 0).xy; }
