// Stratified sampling. Each walker stands for one small piece of the picture, which is an affine
// copy of a whole set, and all walkers carry the same evenly spread points of that set into theirs.
//
// A piece takes TEXELS texels: the rows of its map, whose fourth column is the shift; in the
// plane, the third column holds its number of points and its tint, and in space a last texel does.
// The round's points are its shared numbers.

#include "points/walker.glsl"

uniform sampler2D pieces;
uniform int first_row, first_point;

vec4 piece[TEXELS];
float tint;

void arrive(inout Walker walker, int index, inout Stream random) {
    ivec2 home = ivec2(index % ROW * TEXELS, first_row + index / ROW);
    for (int i = 0; i < TEXELS; i++) piece[i] = texelFetch(pieces, home + ivec2(i, 0), 0);
#if DIMENSIONS == 3
    vec2 facts = piece[3].xy;
#else
    vec2 facts = vec2(piece[0].z, piece[1].z);
#endif
    walker.steps = min(walker.steps, int(facts.x) - first_point);
    tint = facts.y;
}

vec4 move(inout Walker walker, int step, inout Stream random) {
#if DIMENSIONS == 3
    vec4 p = vec4(SHARED(3 * step), SHARED(3 * step + 1), SHARED(3 * step + 2), 1.0);
    return vec4(dot(piece[0], p), dot(piece[1], p), dot(piece[2], p), tint);
#else
    vec2 p = vec2(SHARED(2 * step), SHARED(2 * step + 1));
    return vec4(dot(piece[0].xy, p) + piece[0].w, dot(piece[1].xy, p) + piece[1].w, 0.0, tint);
#endif
}
