// The chaos game on vertices. The formula supplies
//   void jump(vec3 p, vec3 q, vec3 u, vec3 v, inout vec3 next, out float banned)
// A walker holds its point and its last vertex in `a`, and the point before that in `b`. Texel k
// of `vertices` is vertex k, then the k-th of the `allowed` steps round the polygon.

#include "points/walker.glsl"
#include "formula"

uniform sampler2D vertices;
uniform int corners, allowed;

int pick(int count, inout Stream random) { return min(int(next_float(random) * float(count)), count - 1); }

vec4 vertex(int index) { return texelFetch(vertices, ivec2(index, 0), 0); }

void arrive(inout Walker walker, int index, inout Stream random) {
    hold_numbers();
    int first = pick(corners, random);
    if (fresh == 1) walker.a = walker.b = vec4(vertex(first).xyz, float(first));
}

vec4 move(inout Walker walker, int step, inout Stream random) {
    int k = pick(allowed, random);
#if FORBIDS
    k = int(walker.a.w + vertex(k).w);
    k -= k >= corners ? corners : 0;
#endif
    vec3 next = vec3(0);
    float banned;
    jump(walker.a.xyz, walker.b.xyz, vertex(k).xyz, vertex(pick(corners, random)).xyz, next, banned);
    // A forbidden jump is not made, and the next step picks again from the same point.
    bvec4 stays = bvec4(banned != 0.0);
    walker.b = mix(walker.a, walker.b, stays);
    walker.a = mix(vec4(next, float(k)), walker.a, stays);
    return mix(vec4(next, (float(k) + 0.5) / float(corners)), NO_POINT, stays);
}
