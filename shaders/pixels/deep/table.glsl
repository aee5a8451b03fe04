// A list of texels, wrapped into the rows of a texture.

vec4 fetch(sampler2D table, int index) {
    return texelFetch(table, ivec2(index & (1 << ROW_BITS) - 1, index >> ROW_BITS), 0);
}
