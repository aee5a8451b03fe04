// Reading what was drawn into a tile.

#include "shapes/shades.glsl"

uniform float fade;  // of lines too thin for the samples
#if PACKED
uniform usampler2D masks, fills, solids;  // see `lines.comp` and `fills.comp`
#else
uniform sampler2D quarter0, quarter1, quarter2, quarter3;  // see `lines.frag`
uniform sampler2D fills;  // a texel for each sample
#endif

float line_coverage(ivec2 pixel) {
#if PACKED
    uint bits = texelFetch(masks, pixel, 0).x;
    bits -= (bits >> 1) & 0x5555u;
    bits = (bits & 0x3333u) + ((bits >> 2) & 0x3333u);
    bits = (bits + (bits >> 4)) & 0x0f0fu;
    return float(int((bits + (bits >> 8)) & 31u)) * (fade / 16.0);
#else
    vec4 counts = texelFetch(quarter0, pixel, 0) + texelFetch(quarter1, pixel, 0);
    counts += texelFetch(quarter2, pixel, 0) + texelFetch(quarter3, pixel, 0);
    return dot(counts, vec4(1)) * (fade / 16.0);
#endif
}

// One of a pixel's four rows of samples. 0 is empty, and 1 to 255 are tints.
vec4 shades_in(ivec2 pixel, int row) {
#if PACKED
    uvec4 shades = bytes_of(texelFetch(fills, ivec2(pixel.x, 4 * pixel.y + row), 0).x);
    uint solid = texelFetch(solids, pixel, 0).x;
    return vec4(ivec4(PARITY == 1 ? shades ^ solid : max(shades, solid)));
#else
    ivec2 first = 4 * pixel + ivec2(0, row);
    vec4 shades;
    for (int k = 0; k < 4; k++) shades[k] = texelFetch(fills, first + ivec2(k, 0), 0).x;
    return floor(shades * 255.0 + 0.5);
#endif
}

mat4 shades_of(ivec2 pixel) {
    return mat4(shades_in(pixel, 0), shades_in(pixel, 1), shades_in(pixel, 2), shades_in(pixel, 3));
}

// The share of a pixel's samples that have at least this shade.
float share_from(mat4 shades, float shade) {
    vec4 counts = step(shade, shades[0]) + step(shade, shades[1]) + step(shade, shades[2]) + step(shade, shades[3]);
    return dot(counts, vec4(1.0 / 16.0));
}
