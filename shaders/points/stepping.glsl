// Taking a place one step on. The formula supplies `void advance(inout real s[], real extra)`.
//
// `s` holds the point, then with WITH_ARROW an arrow that moves along, then with MULTIFLOAT the
// point's low parts. There `extra` has one too, as a third argument.

#include "points/place.glsl"
#include "formula"

#ifdef WITH_ARROW
#define LOWS 6
#else
#define LOWS 3
#endif

uniform real2 sweep;  // the parameter at the left edge, and its change over one column
uniform float sweep_low;

// A sweep's parameter, as the first coordinate of a place.
Place parameter_at(int column, float within) {
    real change = sweep.y * (real(column) + within);
#if MULTIFLOAT
    multi value = multi_add(multi(sweep.x, sweep_low), change);
    return Place(vec3(value.high, 0, 0), vec3(value.low, 0, 0));
#else
    return Place(sweep.x + change, 0, 0);
#endif
}

Place advanced(Place place, inout real3 arrow, Place extra) {
    real s[LOWS + 3 * MULTIFLOAT];
    real3 point = rough(place);
    s[0] = point.x, s[1] = point.y, s[2] = point.z;
#ifdef WITH_ARROW
    s[3] = arrow.x, s[4] = arrow.y, s[5] = arrow.z;
#endif
#if MULTIFLOAT
    s[LOWS] = place.low.x, s[LOWS + 1] = place.low.y, s[LOWS + 2] = place.low.z;
    advance(s, extra.high.x, extra.low.x);
    place = Place(vec3(s[0], s[1], s[2]), vec3(s[LOWS], s[LOWS + 1], s[LOWS + 2]));
#else
    advance(s, extra.x);
    place = Place(s[0], s[1], s[2]);
#endif
#ifdef WITH_ARROW
    arrow = real3(s[3], s[4], s[5]);
#endif
    return place;
}

Place advanced(Place place, Place extra) {
    real3 arrow = real3(0);
    return advanced(place, arrow, extra);
}
