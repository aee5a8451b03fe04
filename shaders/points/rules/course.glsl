// Plotting a course. The rule projects for itself, since that may take more than float.
//
// Without JOINED a walker plots the ends of several steps in a row. With it, a walker has one step
// of the `live` blocks, cut into so many `parts` along Hermite's cubic, and plots some of those.

#include "points/walker.glsl"
#include "points/trails/view.glsl"

#define first_walker cues.x
#define first_part cues.y

uniform int block, blocks, parts;
uniform isampler2D live;
uniform vec4 tint_weights;  // of the orbit's number, the step's, its length and the height
uniform float earlier, curving;

int orbit, first_step;

float tint_of(int step, real3 chord) {
    vec3 facts = vec3(float(orbit) + 0.5, earlier + float(step) + 0.5, length(vec3(chord)));
    return dot(tint_weights.xyz, facts);
}

#if JOINED
mat4 terms;  // the start, the chord, and how far the slope at each end is from the chord
vec4 tints;

void arrive(inout Walker walker, int index, inout Stream random) {
    int number = first_walker + min(index, walkers - 1), entry = number / block;
    int chosen = texelFetch(live, ivec2(entry % ROW, entry / ROW), 0).x;
    orbit = chosen / blocks, first_step = chosen % blocks * block + number % block;
    ivec2 extent = extent_of(orbit);
    walker.steps = first_step < extent.y ? min(walker.steps, parts - first_part) : 0;

    ivec4 around = orbit * pitch + clamp(first_step + ivec4(-1, 0, 1, 2), 0, max(extent.x - 1, 0));
    Place start = point_at(around.y), end = point_at(around.z);
    real3 chord = chord_between(start, end);
    bool has_before = around.x < around.y, has_after = around.z < around.w;
    real3 before = has_before ? chord_between(point_at(around.x), start) - chord : real3(0);
    real3 after = has_after ? chord_between(end, point_at(around.w)) - chord : real3(0);
    // At an orbit's end, the step bends as it does on its other side.
    real3 leaving = has_before ? before : -after, reaching = has_after ? after : -before;
    float bend = curving / 2.0;
    terms = mat4(seen_at(start), vec4(turned(chord)), bend * vec4(turned(leaving)), bend * vec4(turned(reaching)));
    tints = tint_weights.w * vec4(rough(start)[SIZE - 1], chord[SIZE - 1], leaving[SIZE - 1], reaching[SIZE - 1]);
    tints = vec4(tints.x + tint_of(first_step, chord), tints.y, bend * tints.zw);
}

vec4 move(inout Walker walker, int step, inout Stream random) {
    float t = (float(first_part + step) + 0.5) / float(parts), u = 1.0 - t;
    vec4 basis = vec4(1.0, t, t * u * u, -t * t * u);
    return shown(terms * basis, dot(tints, basis));
}
#else
Place last_point;

void arrive(inout Walker walker, int index, inout Stream random) {
    int number = first_walker + min(index, walkers - 1);
    orbit = number / blocks, first_step = number % blocks * block;
    walker.steps = min(walker.steps, extent_of(orbit).y - first_step);
    last_point = point_at(orbit * pitch + first_step);
}

vec4 move(inout Walker walker, int step, inout Stream random) {
    Place point = point_at(orbit * pitch + min(first_step + step + 1, pitch - 1));
    float tint = tint_of(first_step + step, chord_between(last_point, point)) + tint_weights.w * float(rough(point)[SIZE - 1]);
    last_point = point;
    return shown(seen_at(point), tint);
}
#endif
