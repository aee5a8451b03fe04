// Pilots, a texel each, which take some more steps of a formula and note one of their points.
//
// Options: each step takes a random one of BRANCHES.

#include "lib/random.glsl"
#include "formula"

uniform sampler2D starts, earlier, noted;
uniform int start_count, moments;
uniform ivec2 stretch;  // the steps so far, and after this pass
uniform ivec2 noting;   // the step of the first moment, and from one to the next
layout(location = 0) out vec4 point;
layout(location = 1) out vec4 note;  // ends with the number of its start, or -1 once it has escaped

const int ROW = 128;

void main() {
    hold_numbers();
    ivec2 texel = ivec2(gl_FragCoord.xy);
    int index = texel.y * ROW + texel.x, owner = index % start_count;
    int moment = noting.x + index / start_count % moments * noting.y;
    Stream random = open_stream(uvec2(0), uint(index));
    vec3 nudge = vec3(next_float(random), next_float(random), next_float(random)) - 0.5;
    vec3 p = texelFetch(starts, ivec2(owner, 0), 0).xyz * (1.0 + 4e-6 * nudge);
    vec4 kept = vec4(p, owner);
    if (stretch.x > 0) p = texelFetch(earlier, texel, 0).xyz, kept = texelFetch(noted, texel, 0);
    float s[3] = float[](p.x, p.y, p.z);
    int end = stretch.y;
    for (int n = stretch.x; n < end; n++) {
        uint draw = scramble(random.state + uint(n) * 0x9e3779b9u);
        advance(s, float((draw >> 16) * uint(BRANCHES) >> 16));
        kept.xyz = mix(kept.xyz, vec3(s[0], s[1], s[2]), bvec3(n == moment));
    }
    point = vec4(s[0], s[1], s[2], 0);
    uvec3 order = max(floatBitsToUint(abs(point.xyz)), floatBitsToUint(abs(kept.xyz)));
    note = all(lessThan(order, uvec3(floatBitsToUint(1e12)))) ? kept : vec4(0, 0, 0, -1);
}
