// Long orbits, one to an invocation: each gives as many points as fit, `stride` steps apart.
//
// A long stride finds checkpoints along one orbit; a stride of 1, from all of them at once, then
// fills in the points between. Both are this one program, so they agree to the last bit.

#include "lib/lanes.glsl"
#include "formula"

#define WORDS (SIZE * (1 + DOUBLE))
#define WORD(array, index) array[(index) / 4][(index) % 4]

uniform usampler2D starts;  // two texels for each orbit
uniform int stride;
layout(location = 0) out uvec4 targets[8];

void main() {
    hold_numbers();
    ivec2 home = ivec2(gl_FragCoord.xy) * ivec2(2, 1);
    uvec4 start[2] = uvec4[](texelFetch(starts, home, 0), texelFetch(starts, home + ivec2(1, 0), 0));
    real s[3] = real[](0.0, 0.0, 0.0);
    for (int i = 0; i < SIZE; i++) {
#if DOUBLE
        s[i] = packDouble2x32(uvec2(WORD(start, 2 * i), WORD(start, 2 * i + 1)));
#else
        s[i] = uintBitsToFloat(WORD(start, i));
#endif
    }
    uvec4 words[8];
    for (int i = 0; i < 8; i++) words[i] = uvec4(0);
    int steps = stride;
    for (int point = 0; point < 32 / WORDS; point++) {
        for (int n = 0; n < steps; n++) advance(s, real(0));
        for (int i = 0; i < SIZE; i++) {
#if DOUBLE
            uvec2 halves = unpackDouble2x32(s[i]);
            WORD(words, point * WORDS + 2 * i) = halves.x;
            WORD(words, point * WORDS + 2 * i + 1) = halves.y;
#else
            WORD(words, point * WORDS + i) = floatBitsToUint(s[i]);
#endif
        }
    }
    for (int i = 0; i < 8; i++) targets[i] = words[i];
}
