// The chaos game on any number of affine maps, which may be the edges of a graph.
//
// Each row of `edges` is one edge: three texels of its matrix, the shift with which its set is
// drawn, and (its share, its alias, the node that it leads to, its tint).
// A row of `nodes` is (first edge, edge count). Edges are chosen by Walker's alias method.

#include "points/walker.glsl"

uniform sampler2D edges, nodes;
uniform vec4 start;  // a point, and its node

vec3 transformed(int edge, vec3 point) {
    vec4 p = vec4(point, 1.0);
    vec3 image = vec3(0);
    for (int i = 0; i < DIMENSIONS; i++) image[i] = dot(texelFetch(edges, ivec2(i, edge), 0), p);
    return image;
}

void arrive(inout Walker walker, int index, inout Stream random) {
    if (fresh == 1) walker.a = start;
}

vec4 move(inout Walker walker, int step, inout Stream random) {
    vec2 range = texelFetch(nodes, ivec2(0, int(walker.a.w)), 0).xy;
    int edge = int(range.x + min(floor(next_float(random) * range.y), range.y - 1.0));
    vec2 coin = texelFetch(edges, ivec2(4, edge), 0).xy;
    if (next_float(random) >= coin.x) edge = int(coin.y);
    vec2 outcome = texelFetch(edges, ivec2(4, edge), 0).zw;
    walker.a = vec4(transformed(edge, walker.a.xyz), outcome.x);
    return vec4(walker.a.xyz + texelFetch(edges, ivec2(3, edge), 0).xyz, outcome.y);
}
