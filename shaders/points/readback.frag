// The driver for software renderers: a round's words go to render targets, and the host counts.

#include "points/round.glsl"

uniform usampler2D kept_a, kept_b;
layout(location = 0) out uvec4 targets[8];

void main() {
    ivec2 texel = ivec2(gl_FragCoord.xy);
    Walker walker = BLANK;
#if KEPT > 0
    walker.a = uintBitsToFloat(texelFetch(kept_a, texel, 0));
#endif
#if KEPT > 1
    walker.b = uintBitsToFloat(texelFetch(kept_b, texel, 0));
#endif
    uvec4 words[8];
    run_round(texel.y * ROW + texel.x, walker, words);
    for (int i = 0; i < 8; i++) targets[i] = words[i];
}
