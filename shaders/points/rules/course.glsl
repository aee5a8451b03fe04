// Plotting a course. The rule projects for itself, since that may take more than float.
//
// Without JOINED a walker plots the ends of several steps in a row. With it, a walker has one step
// of the `live` blocks, cut into so many `parts` along Hermite's cubic, and plots some of those.

#include "points/walker.glsl"
#include "points/trails/steps.glsl"

#define first_walker cues.x
#define first_part cues.y

uniform int parts;

#if JOINED
void arrive(inout Walker walker, int index, inout Stream random) {
    bool is_shown = find_curve(first_walker + min(index, walkers - 1));
    walker.steps = is_shown ? min(walker.steps, parts - first_part) : 0;
    visit = scramble(uint(orbit * pitch + first_step));
}

vec4 move(inout Walker walker, int step, inout Stream random) {
    vec4 basis = basis_at((float(first_part + step) + 0.5) / float(parts));
    return shown(terms * basis, dot(tints, basis));
}
#else
Place last_point;

void arrive(inout Walker walker, int index, inout Stream random) {
    int number = first_walker + min(index, walkers - 1);
    orbit = number / blocks, first_step = number % blocks * block;
    walker.steps = min(walker.steps, extent_of(orbit).y - first_step);
    last_point = point_at(orbit * pitch + first_step);
    visit = uint(orbit * pitch + first_step);
}

vec4 move(inout Walker walker, int step, inout Stream random) {
    Place point = point_at(orbit * pitch + min(first_step + step + 1, pitch - 1));
    float tint = tint_of(first_step + step, chord_between(last_point, point)) + tint_weights.w * float(rough(point)[SIZE - 1]);
    last_point = point;
    return shown(seen_at(point), tint);
}
#endif
