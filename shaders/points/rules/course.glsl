// Plotting a course. The rule projects for itself, since that may take more than float.
//
// Without JOINED a walker plots the ends of several steps in a row. With it, a walker has one step
// of the `live` blocks, cut into so many `parts` along Hermite's cubic, and plots some of those.
// With EVEN too, steps are straight, and their points lie `spacing` apart wherever they are in view.

#include "points/walker.glsl"
#include "points/trails/steps.glsl"

#define first_walker cues.x
#define first_part cues.y

uniform int parts;

#if EVEN
uniform float spacing, first_tint;
uniform vec3 disc;  // round the picture: its middle and its radius
vec2 line_start, line_stride, line_across;
float first_index;

void arrive(inout Walker walker, int index, inout Stream random) {
    bool is_shown = find_curve(first_walker + min(index, walkers - 1));
    vec2 to = seen_at(point_at(orbit * pitch + min(first_step + 1, pitch - 1))).xy - disc.xy;
    vec2 from = terms[0].xy - disc.xy, chord = terms[1].xy;
    if (ANGLES == 1) to = from + chord;
    vec2 along = normalize(chord / max(abs(chord.x), abs(chord.y))), aside = vec2(-along.y, along.x);
    // In a zoom the ends lie far out, so the line is measured from its point nearest the middle.
    vec2 ends = clamp(vec2(dot(from, along), dot(to, along)), -disc.z, disc.z);
    float offset = dot(dot(from, from) < dot(to, to) ? from : to, aside);
    // Points lie on one lattice of the axis that changes more, so that short steps join evenly.
    vec2 major = abs(along.x) > abs(along.y) ? vec2(sign(along.x), 0) : vec2(0, sign(along.y));
    vec2 foot = offset * aside;
    vec2 indices = ceil((dot(foot, major) + ends * dot(along, major)) / spacing - 0.5);
    line_stride = along * (spacing / dot(along, major)), line_across = major.yx, first_index = indices.x;
    line_start = disc.xy + foot + (indices.x + 0.5 - dot(foot, major) / spacing) * line_stride;
    int count = int(clamp(indices.y - indices.x, 0.0, float(parts)));
    walker.steps = is_shown ? min(walker.steps, count - first_part) : 0;
}

vec4 move(inout Walker walker, int step, inout Stream random) {
    float part = float(first_part + step);
    // Scattered over a pixel's width, so that each pixel gets its share of the line. The pattern
    // repeats with each pixel, whose number of points is prime to 5.
    float scatter = fract((5.0 * (first_index + part) + 0.5) * spacing) - 0.5;
    return vec4(line_start + part * line_stride + scatter * line_across, 1.0, first_tint + tints.x);
}
#elif JOINED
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
