// Each texel takes a point of a coarser course some steps further.
//
// Long leaps find checkpoints along an orbit, one after another. Then `fan` texels set out from each
// checkpoint, and so on until no point is missing. All are this one program, so they agree to the last bit.

#include "points/stepping.glsl"
#include "points/trails/course.glsl"

uniform int row_length, last;  // of the targets; texels beyond the last repeat it
uniform int fan, wrap, offset;
uniform ivec2 steps;  // that the first of a fan takes, and that each next one adds
uniform usampler2D rest0, rest1, rest2, rest3, rest4;

#define IMAGES (TEXELS + REST_TEXELS)
// In two COPIES where there is room, since no pass may read its target.
layout(location = 0) out uvec4 targets[COPIES * IMAGES];

void main() {
    hold_numbers();
    int index = min(int(gl_FragCoord.y) * row_length + int(gl_FragCoord.x), last);
    int source = index / fan, count = steps.x + index % fan * steps.y;
    int from = source % wrap * pitch + source / wrap + offset;
    Place point = point_at(from);
    uvec4 words[IMAGES];
#if REST
    ivec2 texel = texel_of_point(from);
    uvec4 found[5] = uvec4[](
        texelFetch(rest0, texel, 0), REST_TEXELS > 1 ? texelFetch(rest1, texel, 0) : uvec4(0),
        REST_TEXELS > 2 ? texelFetch(rest2, texel, 0) : uvec4(0), REST_TEXELS > 3 ? texelFetch(rest3, texel, 0) : uvec4(0),
        REST_TEXELS > 4 ? texelFetch(rest4, texel, 0) : uvec4(0)
    );
    uvec4 others[REST_TEXELS];
    for (int i = 0; i < REST_TEXELS; i++) others[i] = found[i];
    take_rest(others);
#endif
    for (int n = 0; n < count; n++) point = advanced(point, place_at(vec3(0)));
    for (int i = 0; i < TEXELS; i++) words[i] = words_of(point, i);
#if REST
    put_rest(others);
    for (int i = 0; i < REST_TEXELS; i++) words[TEXELS + i] = others[i];
#endif
    for (int i = 0; i < COPIES * IMAGES; i++) targets[i] = words[i % IMAGES];
}
