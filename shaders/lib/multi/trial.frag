// A short orbit in multi-float with every kind of exact step, which tells whether those survive.

#include "lib/multi/basic.glsl"

uniform sampler2D starts;  // two numbers in each texel
uniform int rounds;
out vec4 result;

void main() {
    held_zero = unknown_zero;
    vec4 given = texelFetch(starts, ivec2(gl_FragCoord.xy), 0);
    multi a = multi(given.x, given.y), b = multi(given.z, given.w);
    for (int n = rounds; n > 0; n--) {
        multi sum = multi_add(multi_add(multi_mul(a, b), multi_square(a)), 1.0);
        b = multi_sqrt(multi_sub(sum, multi_mul(b, 0.375)));
        a = horner(multi_div(a, sum), MULTI(0.75, 0.0), MULTI_ONE);
    }
    result = vec4(a.high, a.low, b.high, b.low);
}
