// Escape time by perturbation, in float alone: `docs/deep.md` explains the method.
//
// A sample's orbit is an offset from a point of an exact reference orbit. While that offset is
// tiny it moves in careful rounds, with wide exponents, each of which skips as many steps as it
// can. Otherwise it moves in quick blocks of plain steps. A block in which anything but a rebase
// happens is thrown away, and taken again carefully.
//
// A pass is bounded by LOOP_BUDGET, its count of loop rounds, and not by steps. What happens next
// follows from the stored state alone, so the end of a pass changes no result.

#include "pixels/kernel.glsl"
#include "pixels/deep/orbit.glsl"
#include "pixels/deep/careful.glsl"
#include "pixels/deep/quick.glsl"
#include "pixels/deep/state.glsl"

#define ORBIT 2
#define MEASURES 2

float radius_squared(float s[STATE]) { return s[0] * s[0] + s[1] * s[1]; }
float gauge(float s[STATE]) { return radius_squared(s); }

void measure(float x, float y, float s[STATE], out float m[MEASURES]) {
    for (int i = 0; i < MEASURES; i++) m[i] = s[ORBIT + i];
}

#include "pixels/escape_fields.glsl"

// The gradient of log(radius), for each pixel's length along the axes of the plane.
vec2 gradient(Orbit orbit, far point) {
#if TANGENTS == 0
    return vec2(0);
#else
    far across = orbit.tangents[0];
    far up = TANGENTS == 1 ? far(-across.y, across.x, across.z) : orbit.tangents[TANGENTS - 1];
    vec2 along = vec2(dot(point.xy, across.xy), dot(point.xy, up.xy)) / dot(point.xy, point.xy);
    return along * vec2(two_to(min(across.z - point.z, 64.0)), two_to(min(up.z - point.z, 64.0)));
#endif
}

void run(float x, float y, inout float state[KEPT], out uint results[OUTPUTS]) {
    Orbit orbit;
    Checkpoint checkpoint;
    restore(state, orbit, checkpoint);
    hold_references(vec2(x, y));
    Exit exit = Exit(UNDECIDED, vec2(0), orbit.watched, far(1, 0, 0));
    int budget = LOOP_BUDGET;
    do {
        budget -= 3;
        go_quickly(orbit, checkpoint, exit, budget);
        go_carefully(orbit, checkpoint, exit, budget);
        checkpoint.rounds++;
        if ((checkpoint.rounds & checkpoint.rounds - 1) == 0) checkpoint = Checkpoint(orbit.offset, orbit.place, checkpoint.rounds);
    } while (exit.status == UNDECIDED && budget > 0);
    store(orbit, checkpoint, state);

    float before[STATE] = state_of(exit.before, exit.watched);
    float after[STATE] = state_of(plain(exit.after), orbit.watched);
    vec2 slope = gradient(orbit, exit.after);
    after[2] = slope.x;
    after[3] = slope.y;
    results[0] = uint(exit.status);
    float fraction = write_fields(x, y, before, after, results);
    write_colorings(x, y, orbit.count, fraction, before, state_of(squarable(exit.after), orbit.watched), results);
}

#include "pixels/sample.glsl"
