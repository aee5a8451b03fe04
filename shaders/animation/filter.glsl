// One axis of a resampling filter. Row n of its table belongs to the result's pixel n, and holds
// the first texel to read, then a weight for that one and for each that follows.

int first_texel(sampler2D table, int pixel) { return int(texelFetch(table, ivec2(0, pixel), 0).x); }

float weight_of(sampler2D table, int pixel, int tap) {
    return texelFetch(table, ivec2(tap + 1, pixel), 0).x;
}
