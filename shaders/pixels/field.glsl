// Reading a field: raw words, with those of LANES neighboring samples in one texel.

uint word_at(usampler2D field, ivec2 place) {
#if LANES == 1
    return texelFetch(field, place, 0).x;
#elif LANES == 2
    uvec2 pair = texelFetch(field, ivec2(place.x >> 1, place.y), 0).xy;
    return (place.x & 1) == 0 ? pair.x : pair.y;
#else
    uvec4 words = texelFetch(field, ivec2(place.x >> 2, place.y), 0);
    uvec2 pair = (place.x & 2) == 0 ? words.xy : words.zw;
    return (place.x & 1) == 0 ? pair.x : pair.y;
#endif
}

int whole_at(usampler2D field, ivec2 place) { return int(word_at(field, place)); }
float real_at(usampler2D field, ivec2 place) { return uintBitsToFloat(word_at(field, place)); }
