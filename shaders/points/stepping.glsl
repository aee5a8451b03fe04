// Taking a place one step on. The formula supplies `void advance(inout real s[], real extra)`.
//
// `s` holds the point, then with WITH_ARROW an arrow that moves along, then with MULTIFLOAT the
// point's low parts. There `extra` has one too, as a third argument.
// The REST of the coordinates, which no picture shows, follow with their low parts.
//
// For a flow's return map, `advance` is a substep, and `s` ends with its LOCALS: see
// `systems/flows/return_map.py`.

#include "points/place.glsl"
#include "formula"

#ifdef WITH_ARROW
#define LOWS 6
#else
#define LOWS 3
#endif

#define FIRST_REST (LOWS + 3 * MULTIFLOAT)
#define PHASE (FIRST_REST + REST * (1 + MULTIFLOAT))
#define SLOTS (PHASE + LOCALS * (1 + MULTIFLOAT))
#define REST_TEXELS ((REST * (1 + FINE) + 3) / 4)

#if REST
real rest[REST * (1 + MULTIFLOAT)];  // of the place that is being advanced

#define REST_WORD(i) words[(i) / 4][(i) % 4]
void take_rest(uvec4 words[REST_TEXELS]) {
    for (int i = 0; i < REST; i++) {
#if DOUBLE
        rest[i] = packDouble2x32(uvec2(REST_WORD(2 * i), REST_WORD(2 * i + 1)));
#else
        for (int k = 0; k <= FINE; k++) rest[k * REST + i] = uintBitsToFloat(REST_WORD((1 + FINE) * i + k));
#endif
    }
}

void put_rest(out uvec4 words[REST_TEXELS]) {
    for (int i = 0; i < REST_TEXELS; i++) words[i] = uvec4(0);
    for (int i = 0; i < REST; i++) {
#if DOUBLE
        for (int k = 0; k < 2; k++) REST_WORD(2 * i + k) = unpackDouble2x32(rest[i])[k];
#else
        for (int k = 0; k <= FINE; k++) REST_WORD((1 + FINE) * i + k) = floatBitsToUint(rest[k * REST + i]);
#endif
    }
}
#endif

#if MULTIFLOAT
#define EXTRA extra.high.x, extra.low.x
#else
#define EXTRA extra.x
#endif

void take_step(inout real s[SLOTS], Place extra) {
#if REST
    for (int i = FIRST_REST; i < PHASE; i++) s[i] = rest[i - FIRST_REST];
#endif
#if LOCALS
    for (int i = PHASE; i < SLOTS; i++) s[i] = 0.0;
    int left = most_substeps;
    do advance(s, EXTRA);
    while (all(bvec2(--left > 0, s[PHASE] >= 0.0)));
    arrive_at_end(s, EXTRA);
#else
    advance(s, EXTRA);
#endif
#if REST
    for (int i = FIRST_REST; i < PHASE; i++) rest[i - FIRST_REST] = s[i];
#endif
}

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
    real s[SLOTS];
    real3 point = rough(place);
    s[0] = point.x, s[1] = point.y, s[2] = point.z;
#ifdef WITH_ARROW
    s[3] = arrow.x, s[4] = arrow.y, s[5] = arrow.z;
#endif
#if MULTIFLOAT
    s[LOWS] = place.low.x, s[LOWS + 1] = place.low.y, s[LOWS + 2] = place.low.z;
    take_step(s, extra);
    place = Place(vec3(s[0], s[1], s[2]), vec3(s[LOWS], s[LOWS + 1], s[LOWS + 2]));
#else
    take_step(s, extra);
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
