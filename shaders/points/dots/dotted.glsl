// The sums of an area, with each cell's points spread over a dot: see `dots.py`.
//
// Options: SPREAD, if the dots are larger than a cell. MADE_UP sums are those of a legend.

#ifdef MADE_UP
uniform sampler2D made_up;
#define sum_at(place) texelFetch(made_up, place, 0)
#else
#include "points/sums.glsl"
#endif

uniform ivec2 dotted_corner;  // where the area begins in the source
#if SPREAD
uniform sampler2D dotted;
uniform ivec2 dotted_size;
#endif

// `place` counts from the area's corner. With SPREAD it may lie one cell outside.
vec4 dotted_at(ivec2 place) {
#if SPREAD
    return texelFetch(dotted, clamp(place + dotted_corner, ivec2(0), dotted_size - 1), 0);
#else
    return sum_at(place + dotted_corner);
#endif
}

// The least and the greatest count among a cell and its neighbors.
vec2 extremes_at(ivec2 place) {
    vec2 extremes = dotted_at(place).xx;
#if SPREAD
    for (int i = 0; i < 9; i++) {
        float count = dotted_at(place + ivec2(i % 3 - 1, i / 3 - 1)).x;
        extremes = vec2(min(extremes.x, count), max(extremes.y, count));
    }
#endif
    return extremes;
}
