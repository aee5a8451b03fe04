// A perturbed orbit's first state, and its form between passes: floats that hold whole numbers
// exactly, since a driver may alter the bit patterns of others.

#include "pixels/deep/orbit.glsl"

#define KEPT (12 + WATCHED + 3 * TANGENTS)

uniform vec2 start_series[5];  // the start's terms in x, y, x^2, xy and y^2
uniform vec2 first_point;       // of the reference
uniform int start_place;

void store(Orbit orbit, Checkpoint checkpoint, out float state[KEPT]) {
    for (int i = 0; i < 3; i++) {
        state[i] = orbit.offset[i];
        state[3 + i] = checkpoint.offset[i];
        for (int t = 0; t < TANGENTS; t++) state[12 + WATCHED + 3 * t + i] = orbit.tangents[t][i];
    }
    for (int i = 0; i < WATCHED; i++) state[12 + i] = orbit.watched[i];
    state[6] = float(orbit.place);
    state[7] = float(orbit.count >> 16);
    state[8] = float(orbit.count & 0xffff);
    state[9] = float(max(orbit.careful_until - orbit.count, 0));
    state[10] = float(checkpoint.place);
    state[11] = float(checkpoint.rounds & 0xffffff);
}

void restore(float state[KEPT], out Orbit orbit, out Checkpoint checkpoint) {
    orbit.tangents[TANGENTS] = far(0);
    for (int i = 0; i < 3; i++) {
        orbit.offset[i] = state[i];
        checkpoint.offset[i] = state[3 + i];
        for (int t = 0; t < TANGENTS; t++) orbit.tangents[t][i] = state[12 + WATCHED + 3 * t + i];
    }
    for (int i = 0; i < WATCHED; i++) orbit.watched[i] = state[12 + i];
    orbit.place = int(state[6]);
    orbit.count = int(state[7]) << 16 | int(state[8]);
    orbit.careful_until = orbit.count + int(state[9]);
    checkpoint.place = int(state[10]);
    checkpoint.rounds = int(state[11]);
}

void begin(float x, float y, out float state[KEPT]) {
    far e = distant(vec2(x, y) * pixel_size.x, pixel_size.y);
    vec2 linear = start_series[0] * e.x + start_series[1] * e.y;
    vec2 curved = (start_series[2] * e.x + start_series[3] * e.y) * e.x + start_series[4] * e.y * e.y;
    Orbit orbit;
    orbit.offset = sum(distant(linear, e.z), distant(curved, 2.0 * e.z));
    for (int i = 0; i <= TANGENTS; i++)
        orbit.tangents[i] = distant(start_series[i] * pixel_size.x, pixel_size.y);
    for (int i = 0; i < WATCHED; i++) orbit.watched[i] = 0.0;
    float s[STATE] = state_of(first_point + plain(orbit.offset), orbit.watched);
    begin_watch(x, y, s);
    keep_watched(s, orbit.watched);
    orbit.place = start_place;
    orbit.count = orbit.careful_until = 0;
    store(orbit, Checkpoint(orbit.offset, -1, 0), state);
}
