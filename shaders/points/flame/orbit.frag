// Points of a flame for the host.
//
// With `serial`, texel n holds the place and the history after step n + 1 of the one orbit from
// `player`, which it replays. Otherwise each holds the place and the visibility of the last point to
// plot of an orbit of its own, `steps` long.

#include "points/flame/game.glsl"

uniform uvec2 key;
uniform int serial, steps;
uniform vec4 player;
uniform float depth;  // its z
out vec4 result;

void main() {
    int index = int(gl_FragCoord.y) * ROW + int(gl_FragCoord.x);
    Stream random = open_stream(key, serial == 1 ? 0u : uint(index));
    hold_game();
    Player now = serial == 1 ? Player(player, vec4(depth, 0, 0, 0)) : new_player(random);
    Point point = point_of(now);
    int last = serial == 1 ? index + 1 : steps;
    for (int n = 0; n < last; n++) point = play(now, random);
    result = serial == 1 ? vec4(now.a.xy, now.b.x, now.a.w) : vec4(point.place, point.visibility);
}
