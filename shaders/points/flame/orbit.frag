// Points of a flame for the host: x, y, the visibility, and in a second target the player.
//
// With `serial`, texel n holds step n + 1 of the one orbit from `player`, which it replays.
// Otherwise each has an orbit of its own, `steps` long.

#include "points/flame/game.glsl"

uniform uvec2 key;
uniform int serial, steps;
uniform vec4 player;
layout(location = 0) out vec4 shown;
layout(location = 1) out vec4 state;

void main() {
    int index = int(gl_FragCoord.y) * 64 + int(gl_FragCoord.x);
    Stream random = open_stream(key, serial == 1 ? 0u : uint(index));
    hold_game();
    vec4 now = serial == 1 ? player : new_player(random), point = now;
    int last = serial == 1 ? index + 1 : steps;
    for (int n = 0; n < last; n++) point = play(now, random);
    shown = point.xywz;
    state = now;
}
