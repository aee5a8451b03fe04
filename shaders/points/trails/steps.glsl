// A course's steps as they are seen, with their tints, and as Hermite's cubics.

#include "points/trails/view.glsl"

uniform int block, blocks;
uniform isampler2D live;  // the blocks that may be in view, 128 in a row
uniform vec4 tint_weights;  // of the orbit's number, the step's, its length and the height
uniform float earlier, curving;

int orbit, first_step;
mat4 terms;  // the start, the chord, and how far the slope at each end is from the chord
vec4 tints;

float tint_of(int step, real3 chord) {
    vec3 facts = vec3(float(orbit) + 0.5, earlier + float(step) + 0.5, length(vec3(chord)));
    return dot(tint_weights.xyz, facts);
}

// Take up a step, which is counted through the live blocks, and tell whether it is shown.
bool find_curve(int number) {
    int entry = number / block;
    int chosen = texelFetch(live, ivec2(entry % 128, entry / 128), 0).x;
    orbit = chosen / blocks, first_step = chosen % blocks * block + number % block;
    ivec2 extent = extent_of(orbit);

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
    return first_step < extent.y;
}

// The weights of the terms, at a share of the step.
vec4 basis_at(float t) {
    float u = 1.0 - t;
    return vec4(1.0, t, t * u * u, -t * t * u);
}
