// Where each walker of a sweep sets out: further along its column's orbit than the one before.
//
// Walkers that kept in step would all plot the same stretch of a long cycle, and miss the rest.
// With SETTLED the orbit is at a place that `settle.frag` has left, and else at its start.

#include "points/stepping.glsl"

uniform sampler2D pool;
uniform usampler2D settled_a, settled_b;
uniform int pool_size, columns;
uniform int stride, window;  // the steps from one walker to the next, and the most of any
layout(location = 0) out uvec4 targets[2];

const int ROW = 128;

void main() {
    hold_numbers();
    int index = int(gl_FragCoord.y) * ROW + int(gl_FragCoord.x);
    int pilot = index % (columns * pool_size), start = pilot / columns;
#if SETTLED
    ivec2 texel = ivec2(pilot % ROW, pilot / ROW);
    Place p = place_in(texelFetch(settled_a, texel, 0), texelFetch(settled_b, texel, 0));
#else
    Place p = place_at(texelFetch(pool, ivec2(start % ROW, start / ROW), 0).xyz);
#endif
    Place parameter = parameter_at(index % columns, 0.5);
    for (int n = index / (columns * pool_size) * stride % window; n > 0; n--) p = advanced(p, parameter);
    uvec4 a = uvec4(0), b = uvec4(0);
    put_place(p, a, b);
    targets[0] = a, targets[1] = b;
}
