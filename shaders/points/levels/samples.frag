// The counts that decide the levels, or 0 for none. With RIMS, a dot's rim takes its middle's.
//
// Options: with PYRAMID, `wanted` lit pixels are found through the layers of `pyramid.frag`, and
// a last row of texels tells how many there are. Otherwise each pixel has a texel.

#include "lib/random.glsl"
#include "points/dots/dotted.glsl"

uniform sampler2D layer0, layer1, layer2;
uniform ivec2 size, wanted;
out vec4 found;

float count_at(ivec2 texel) { return RIMS == 1 ? extremes_at(texel).y : dotted_at(texel).x; }

float weight_at(sampler2D layer, bool is_picture, ivec2 texel) {
    return is_picture ? float(dotted_at(texel).x > 0.0) : texelFetch(layer, texel, 0).x;
}

// Go from a texel to the one below it that holds the lit pixel of this rank.
void descend(sampler2D layer, int shift, inout ivec2 texel, inout float rank) {
    ivec2 first = 8 * texel, last = min(first + 7, size - 1 >> shift);
    for (texel = first; texel != last;) {
        float weight = weight_at(layer, shift == 0, texel);
        if (rank < weight) break;
        rank -= weight;
        texel = texel.x == last.x ? ivec2(first.x, texel.y + 1) : texel + ivec2(1, 0);
    }
}

void main() {
    ivec2 texel = ivec2(gl_FragCoord.xy);
#if PYRAMID
    int index = texel.y * wanted.x + texel.x;
    float lit = 0.0, all_wanted = float(wanted.x * wanted.y);
    ivec2 top = size - 1 >> 9;
    for (int y = 0; y <= top.y; y++)
        for (int x = 0; x <= top.x; x++) lit += texelFetch(layer2, ivec2(x, y), 0).x;
    // An even stride could fall in step with the picture's own pattern.
    float jitter = float(scramble(uint(index)) >> 26) / 64.0;
    float rank = floor((float(index) + jitter) * max(lit / all_wanted, 1.0));
    bool exists = rank < lit, is_last = texel.y == wanted.y;
    rank *= float(exists);
    texel = ivec2(0);
    descend(layer2, 9, texel, rank);
    descend(layer1, 6, texel, rank);
    descend(layer0, 3, texel, rank);
    descend(layer0, 0, texel, rank);
    found = vec4(is_last ? lit : exists ? count_at(texel) : 0.0);
#else
    found = vec4(dotted_at(texel).x > 0.0 ? count_at(texel) : 0.0);
#endif
}
