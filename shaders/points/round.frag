// One round for the drivers without compute shaders: its words go to render targets.

#include "points/round.glsl"

uniform usampler2D kept_a, kept_b, more0, more1, more2, more3;
uniform uvec4 round_words[3];
layout(location = 0) out uvec4 targets[8];

void main() {
    ivec2 texel = ivec2(gl_FragCoord.xy);
    Walker walker = BLANK;
#if KEPT > 0
    walker.a = kept_from(texelFetch(kept_a, texel, 0));
#endif
#if KEPT > 1
    walker.b = kept_from(texelFetch(kept_b, texel, 0));
#endif
#if KEPT > 2
    more_kept[0] = texelFetch(more0, texel, 0);
#endif
#if KEPT > 3
    more_kept[1] = texelFetch(more1, texel, 0);
#endif
#if KEPT > 4
    more_kept[2] = texelFetch(more2, texel, 0);
#endif
#if KEPT > 5
    more_kept[3] = texelFetch(more3, texel, 0);
#endif
    uvec4 words[8];
    run_round(round_words, texel.y * ROW + texel.x, walker, words);
    for (int i = 0; i < 8; i++) targets[i] = words[i];
}
