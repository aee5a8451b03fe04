// The driver for devices without compute shaders: transform feedback captures a round's words,
// and `splat.vert` draws them.

#include "points/round.glsl"

in uvec4 kept_a, kept_b;
flat out uvec4 words0, words1, words2, words3, words4, words5, words6, words7;

void main() {
    Walker walker = BLANK;
#if KEPT > 0
    walker.a = uintBitsToFloat(kept_a);
#endif
#if KEPT > 1
    walker.b = uintBitsToFloat(kept_b);
#endif
    uvec4 words[8];
    run_round(gl_VertexID, walker, words);
    words0 = words[0], words1 = words[1], words2 = words[2], words3 = words[3];
    words4 = words[4], words5 = words[5], words6 = words[6], words7 = words[7];
}
