// A perturbed orbit's first state, and its form between passes: floats that hold whole numbers
// exactly, since a driver may alter the bit patterns of others.

#include "pixels/deep/orbit.glsl"

#define KEPT (14 + 3 * TANGENTS)

uniform vec2 start_series[5];  // the start's terms in x, y, x^2, xy and y^2
uniform int start_place;

void store(Orbit orbit, Checkpoint checkpoint, out float state[KEPT]) {
    for (int i = 0; i < 3; i++) {
        state[i] = orbit.offset[i];
        state[3 + i] = checkpoint.offset[i];
        for (int t = 0; t < TANGENTS; t++) state[14 + 3 * t + i] = orbit.tangents[t][i];
    }
    state[6] = orbit.watched.x;
    state[7] = orbit.watched.y;
    state[8] = float(orbit.place);
    state[9] = float(orbit.count >> 16);
    state[10] = float(orbit.count & 0xffff);
    state[11] = float(max(orbit.careful_until - orbit.count, 0));
    state[12] = float(checkpoint.place);
    state[13] = float(checkpoint.rounds & 0xffffff);
}

void restore(float state[KEPT], out Orbit orbit, out Checkpoint checkpoint) {
    orbit.tangents[TANGENTS] = far(0);
    for (int i = 0; i < 3; i++) {
        orbit.offset[i] = state[i];
        checkpoint.offset[i] = state[3 + i];
        for (int t = 0; t < TANGENTS; t++) orbit.tangents[t][i] = state[14 + 3 * t + i];
    }
    orbit.watched = vec2(state[6], state[7]);
    orbit.place = int(state[8]);
    orbit.count = int(state[9]) << 16 | int(state[10]);
    orbit.careful_until = orbit.count + int(state[11]);
    checkpoint.place = int(state[12]);
    checkpoint.rounds = int(state[13]);
}

void begin(float x, float y, out float state[KEPT]) {
    far e = distant(vec2(x, y) * pixel_size.x, pixel_size.y);
    vec2 linear = start_series[0] * e.x + start_series[1] * e.y;
    vec2 curved = (start_series[2] * e.x + start_series[3] * e.y) * e.x + start_series[4] * e.y * e.y;
    Orbit orbit;
    orbit.offset = sum(distant(linear, e.z), distant(curved, 2.0 * e.z));
    for (int i = 0; i <= TANGENTS; i++)
        orbit.tangents[i] = distant(start_series[i] * pixel_size.x, pixel_size.y);
    orbit.watched = vec2(1e37, 0);
    orbit.place = start_place;
    orbit.count = orbit.careful_until = 0;
    store(orbit, Checkpoint(orbit.offset, -1, 0), state);
}
