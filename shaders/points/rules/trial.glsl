// A rule whose outcome is known exactly, for trying a driver: each walker counts its own steps.

#include "points/walker.glsl"

void arrive(inout Walker walker, int index, inout Stream random) {
    if (fresh == 1) walker.a = vec4(0.5, float(index % 3) + 0.5, 0.0, 0.0);
}

vec4 move(inout Walker walker, int step, inout Stream random) {
    walker.a.x += 1.0;
    return vec4(walker.a.xy, 0.0, 1.0);
}
