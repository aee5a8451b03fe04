// How soon a flame forgets where an orbit began: a new player and an older one make the same
// choices, and each texel takes the steps until they are together, or `most` + 1.

#include "points/flame/game.glsl"

uniform uvec2 key;
uniform int most;
out int steps;

const int LEAD = 61;  // a prime, so that the twins are at different places in a cycle

bool are_together(Player old, Player young) {
    float near = 1e-4 * max(max(abs(old.a.x), abs(old.a.y)), max(abs(old.b.x), 0.01));
    bool in_plane = all(lessThan(abs(old.a - young.a), vec4(near, near, 1.0 / 512.0, 0.5)));
    return all(bvec2(in_plane, all(lessThan(abs(old.b - young.b), vec4(near)))));
}

void main() {
    Stream random = open_stream(key, uint(int(gl_FragCoord.y) * ROW + int(gl_FragCoord.x)));
    hold_game();
    Player old = new_player(random), young = old, newborn = new_player(random);
    int met = most + 1;  // also if the driver cuts the loop short
    for (int age = 1 - LEAD; age < met; age++) {
        Stream same = random;
        play(young, same);
        play(old, random);
        young = either_player(age == 0, newborn, young);
        met = all(bvec2(age > 0, are_together(old, young))) ? age : met;
    }
    steps = met;
}
