// The chaos game on a few affine maps of the plane, chosen by a chain of selections.

#include "points/walker.glsl"

uniform vec2 start;
uniform float tints[MAPS];
uniform vec3 rows[2 * MAPS];   // x' = rows[2 k] . (x, y, 1), and y' likewise
uniform int thresholds[MAPS];  // running totals of the probabilities, out of 2^31

void arrive(inout Walker walker, int index, inout Stream random) {
    if (fresh == 1) walker.a = vec4(start, 0.0, 0.0);
}

vec4 move(inout Walker walker, int step, inout Stream random) {
    int draw = next_int(random);
    vec3 across = rows[0], up = rows[1];
    float tint = tints[0];
    for (int k = 1; k < MAPS; k++) {
        bvec3 beyond = bvec3(draw >= thresholds[k - 1]);  // `?:` would become a branch
        across = mix(across, rows[2 * k], beyond);
        up = mix(up, rows[2 * k + 1], beyond);
        tint = mix(tint, tints[k], beyond.x);
    }
    vec2 p = walker.a.xy;
    walker.a.xy = vec2(across.x * p.x + (across.y * p.y + across.z), up.x * p.x + (up.y * p.y + up.z));
    return vec4(walker.a.xy, 0.0, tint);
}
