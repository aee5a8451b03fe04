// A point in float, DOUBLE or MULTIFLOAT, and how it lies in the first six of eight words.

#include "lib/math/basic.glsl"
#if MULTIFLOAT
#include "lib/multi/basic.glsl"
#endif

#define FINE (DOUBLE + MULTIFLOAT)  // whether a coordinate takes two words

#if DOUBLE
#define real2 dvec2
#define real3 dvec3
#define real4 dvec4
#else
#define real2 vec2
#define real3 vec3
#define real4 vec4
#endif

#if MULTIFLOAT
struct Place {
    vec3 high, low;
};

Place place_at(vec3 point) { return Place(point, vec3(0)); }
vec3 rough(Place place) { return place.high; }

vec3 difference(Place from, Place to) {
    vec3 high = intBitsToFloat(floatBitsToInt(to.high - from.high) ^ unknown_zero);
    return high + (to.low - from.low);
}

Place either_place(bool first, Place yes, Place no) {
    return Place(mix(no.high, yes.high, bvec3(first)), mix(no.low, yes.low, bvec3(first)));
}

// Each coordinate grows by a small share of itself.
Place stretched(Place place, vec3 shares) {
    for (int i = 0; i < 3; i++) {
        multi moved = corrected(place.high[i], place.low[i] + place.high[i] * shares[i]);
        place.high[i] = moved.high, place.low[i] = moved.low;
    }
    return place;
}
#else
#define Place real3

Place place_at(vec3 point) { return Place(point); }
real3 rough(Place place) { return place; }
real3 difference(Place from, Place to) { return to - from; }
Place either_place(bool first, Place yes, Place no) { return mix(no, yes, bvec3(first)); }
Place stretched(Place place, vec3 shares) { return place * (1.0 + real3(shares)); }
#endif

#ifndef ANGLES
#define ANGLES 0
#endif
uniform vec3 periods;  // with ANGLES, of the coordinates that are angles; 0 for the others

// The short way, for angles.
real3 chord_between(Place from, Place to) {
    real3 chord = difference(from, to);
#if ANGLES
    chord -= real3(periods * roundEven(vec3(chord) / (periods + vec3(equal(periods, vec3(0))))));
#endif
    return chord;
}

Place place_in(uvec4 a, uvec4 b) {
#if DOUBLE
    return Place(packDouble2x32(a.xy), packDouble2x32(a.zw), packDouble2x32(b.xy));
#elif MULTIFLOAT
    return Place(uintBitsToFloat(uvec3(a.xz, b.x)), uintBitsToFloat(uvec3(a.yw, b.y)));
#else
    return uintBitsToFloat(a.xyz);
#endif
}

void put_place(Place place, inout uvec4 a, inout uvec4 b) {
#if DOUBLE
    a = uvec4(unpackDouble2x32(place.x), unpackDouble2x32(place.y));
    b.xy = unpackDouble2x32(place.z);
#elif MULTIFLOAT
    a = floatBitsToUint(vec4(place.high.xy, place.low.xy).xzyw);
    b.xy = floatBitsToUint(vec2(place.high.z, place.low.z));
#else
    a.xyz = floatBitsToUint(place);
#endif
}
