// Each texel takes a point of a coarser course some steps further.
//
// Long leaps find checkpoints along an orbit, one after another. Then `fan` texels set out from each
// checkpoint, and so on until no point is missing. All are this one program, so they agree to the last bit.

#include "points/stepping.glsl"
#include "points/trails/course.glsl"

uniform int row_length, last;  // of the targets; texels beyond the last repeat it
uniform int fan, wrap, offset;
uniform ivec2 steps;  // that the first of a fan takes, and that each next one adds
layout(location = 0) out uvec4 targets[2 * TEXELS];  // twice, since no pass may read its target

void main() {
    hold_numbers();
    int index = min(int(gl_FragCoord.y) * row_length + int(gl_FragCoord.x), last);
    int source = index / fan, count = steps.x + index % fan * steps.y;
    Place point = point_at(source % wrap * pitch + source / wrap + offset);
    for (int n = 0; n < count; n++) point = advanced(point, place_at(vec3(0)));
    targets[0] = targets[TEXELS] = words_of(point, 0);
#if TEXELS == 2
    targets[1] = targets[3] = words_of(point, 1);
#endif
}
