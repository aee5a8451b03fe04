// A point in float or DOUBLE, in the first six of eight words.

#include "lib/lanes.glsl"

#if DOUBLE
#define real2 dvec2
#define real3 dvec3

real3 place_in(uvec4 a, uvec4 b) {
    return real3(packDouble2x32(a.xy), packDouble2x32(a.zw), packDouble2x32(b.xy));
}

void put_place(real3 place, inout uvec4 a, inout uvec4 b) {
    a = uvec4(unpackDouble2x32(place.x), unpackDouble2x32(place.y));
    b.xy = unpackDouble2x32(place.z);
}
#else
#define real2 vec2
#define real3 vec3

real3 place_in(uvec4 a, uvec4 b) { return uintBitsToFloat(a.xyz); }

void put_place(real3 place, inout uvec4 a, inout uvec4 b) { a.xyz = floatBitsToUint(place); }
#endif
