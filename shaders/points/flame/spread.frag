// A column of a block gathers the light of the discs that cover it: see `discs.glsl`. Each of its
// cells has a target, so that one fetch serves them all.
//
// Discs are added row by row from the left, and one that misses adds 0. So a sum is the same
// wherever a band or a tile begins.

#include "points/flame/discs.glsl"

uniform sampler2D lights, falloffs;
uniform usampler2D heights;
uniform isampler2D spans;
layout(location = 0) out vec4 gathered[BLOCK];

// `findLSB` needs GLSL 4.
int place_of(uint bit) { return (floatBitsToInt(float(int(bit))) >> 23 & 255) - 127; }

// exp(-4.5 x) for x from 0 to 1, to five digits: GAUSSIAN_FALL of `systems/points/flame/filters.py`.
// On llvmpipe `exp` takes three times as long.
vec4 gaussian(vec4 x) {
    vec4 root = 1.0 + x * (-1.1249375 + x * (0.6320183 + x * (-0.2338703 + x * (0.0599684 + x * -0.0085270))));
    root *= root;
    return root * root;
}

vec4 weights_of(ivec2 offset, float falloff) {
    vec4 down = vec4(offset.y) - vec4(0, 1, 2, 3);
    float across = float(offset.x * offset.x);
    down *= down;
    vec4 squared = (down + across) * falloff;
    // As in flam3, a disc of a whole radius lacks its four outermost cells, but not the rest of its rim.
    vec4 rim = mix(vec4(1.000001), vec4(0.999999), equal(down * across, vec4(0)));
    return mix(vec4(0), gaussian(squared), lessThan(squared, rim));
}

void main() {
    ivec2 column = ivec2(gl_FragCoord.xy), block = ivec2(column.x / BLOCK, column.y);
    ivec2 top = ivec2(column.x, column.y * BLOCK) + reach, span = texelFetch(spans, block, 0).xy;
    vec4 sums[BLOCK];
    for (int i = 0; i < BLOCK; i++) {  // a light that is not spread is in no word
        ivec2 own = ivec2(top.x, min(top.y + i, rows - 1));
        sums[i] = texelFetch(lights, own, 0) * step(1.0, texelFetch(falloffs, own, 0).x);
    }
    for (int row = span.x; row <= span.y; row++) {
        int rank = rank_of(gap_from(top.y, row));
        for (int word = 0; word < WORDS; word++) {
            uint bits = at_least(texelFetch(heights, ivec2(block.x * WORDS + word, row), 0), rank);
            while (bits != 0u) {
                uint rest = bits & (bits - 1u);
                ivec2 source = ivec2(block.x * BLOCK + 32 * word + place_of(bits ^ rest), row);
                vec4 light = texelFetch(lights, source, 0);
                vec4 weights = weights_of(source - top, texelFetch(falloffs, source, 0).x);
                for (int i = 0; i < BLOCK; i++) sums[i] += light * weights[i];
                bits = rest;
            }
        }
    }
    for (int i = 0; i < BLOCK; i++) gathered[i] = sums[i];
}
