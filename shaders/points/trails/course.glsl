// The points of some orbits, each with SIZE coordinates, in float or DOUBLE: see `course.py`.

#if DOUBLE
#define real3 dvec3
#define real4 dvec4
#else
#define real3 vec3
#define real4 vec4
#endif
#define TEXELS (DOUBLE * SIZE / 3 + 1)

uniform usampler2D course0, course1;
uniform int row_shift;  // a row of texels holds 2 to this power
uniform int pitch;      // from one orbit's first point to the next one's
uniform isampler2D extents;  // of each orbit: its points, and the steps that are shown

real3 point_at(int index) {
    ivec2 texel = ivec2(index & (1 << row_shift) - 1, index >> row_shift);
    uvec4 words = texelFetch(course0, texel, 0);
#if TEXELS == 2
    double z = packDouble2x32(texelFetch(course1, texel, 0).xy);
    return real3(packDouble2x32(words.xy), packDouble2x32(words.zw), z);
#elif DOUBLE
    return real3(packDouble2x32(words.xy), packDouble2x32(words.zw), 0);
#else
    return uintBitsToFloat(words.xyz);
#endif
}

uvec4 words_of(real3 point, int texel) {
#if DOUBLE
    uvec4 first = uvec4(unpackDouble2x32(point.x), unpackDouble2x32(point.y));
    return texel == 0 ? first : uvec4(unpackDouble2x32(point.z), 0, 0);
#else
    return uvec4(floatBitsToUint(point), 0);
#endif
}

ivec2 extent_of(int orbit) { return texelFetch(extents, ivec2(orbit, 0), 0).xy; }
