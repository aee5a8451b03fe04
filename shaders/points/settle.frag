// An orbit for each column and start of a sweep, which goes on until it has settled or is chaotic.
//
// Either shows in an arrow that the orbit carries along: it has shrunk or grown by far.

#define WITH_ARROW
#include "points/stepping.glsl"

uniform sampler2D pool;
uniform usampler2D earlier_a, earlier_b, arrows;
uniform int pool_size, columns, first, blocks;
layout(location = 0) out uvec4 targets[3];  // the last is the arrow, and the log of its growth

const int ROW = 128;
const float DECIDED = 30.0;

void main() {
    hold_numbers();
    ivec2 texel = ivec2(gl_FragCoord.xy);
    int index = min(texel.y * ROW + texel.x, columns * pool_size - 1), start = index / columns;
    Place parameter = parameter_at(index % columns, 0.5);
    Place p = place_at(texelFetch(pool, ivec2(start % ROW, start / ROW), 0).xyz);
    vec4 arrow = vec4(0.8, 0.5, 0.3, 0.0);
    if (first == 0) {
        p = place_in(texelFetch(earlier_a, texel, 0), texelFetch(earlier_b, texel, 0));
        arrow = uintBitsToFloat(texelFetch(arrows, texel, 0));
    }
    // The first pass decides nothing, since a start may be where the slope is 0.
    float counts = float(first == 0);
    int end = blocks;
    for (int n = 0; n < end && abs(arrow.w) < DECIDED; n++) {
        real3 carried = real3(arrow.xyz);
        for (int k = 0; k < BLOCK; k++) p = advanced(p, carried, parameter);
        vec3 moved = vec3(carried);
        float size = max(max(abs(moved.x), abs(moved.y)), abs(moved.z));
        bool is_usable = floatBitsToUint(size) - floatBitsToUint(1e-30) < floatBitsToUint(1e30) - floatBitsToUint(1e-30);
        arrow = is_usable ? vec4(moved / size, arrow.w + counts * log(size)) : vec4(arrow.xyz, counts * DECIDED);
    }
    uvec4 a = uvec4(0), b = uvec4(0);
    put_place(p, a, b);
    targets[0] = a, targets[1] = b, targets[2] = floatBitsToUint(arrow);
}
