// The frame around every per-pixel kernel: where a sample lies, and where its results go.
//
// The including file defines KEPT (reals that an unfinished orbit needs to go on), OUTPUTS and
//   void begin(real x, real y, out real state[KEPT])
//   void run(real x, real y, inout real state[KEPT], out bits results[OUTPUTS])
// `run` takes the steps from `first_step` to `last_step`. Its first result is a status.
//
// Options: LISTED reads each sample's offset from textures, in place of a grid. RESUMED also
// loads and stores the state, which is costly, so only orbits that outlast one pass use it.

#include "pixels/kernel.glsl"

#if LISTED
uniform sampler2D offsets_x, offsets_y;
#else
uniform vec2 first_offset;  // of the top left sample
#endif

void locate(out real x, out real y) {
#if LISTED
    single across = single(texelFetch(offsets_x, ivec2(gl_FragCoord.xy), 0));
    single up = single(texelFetch(offsets_y, ivec2(gl_FragCoord.xy), 0));
#else
    single across = floor(gl_FragCoord.x) * float(LANES) + first_offset.x + single(vec4(0, 1, 2, 3));
    single up = single(first_offset.y - floor(gl_FragCoord.y));
#endif
    x = origin[0] + (origin_rest[0] + (basis[0] * real(across) + basis[1] * real(up)));
    y = origin[1] + (origin_rest[1] + (basis[2] * real(across) + basis[3] * real(up)));
}

#if RESUMED

// A sample's words: its status, then its state or else its other results. The lanes of a word
// lie side by side across the targets, and `stored` holds the last pass's targets, stacked.
uniform usampler2D stored;
uniform int stored_rows;
layout(location = 0) out uvec4 targets[TARGETS];
#define WORD(array, word, lane) array[((word) * LANES + (lane)) / 4][((word) * LANES + (lane)) % 4]

void main() {
    real x, y, state[KEPT];
    hold_numbers();
    locate(x, y);
    begin(x, y, state);
    uvec4 words[TARGETS];
    for (int i = 0; i < TARGETS; i++)
        words[i] = texelFetch(stored, ivec2(gl_FragCoord.xy) + ivec2(0, i * stored_rows), 0);
    for (int i = 0; i < KEPT; i++) {
        for (int lane = 0; lane < LANES; lane++) {
#if DOUBLE
            uvec2 halves = uvec2(WORD(words, 1 + 2 * i, lane), WORD(words, 2 + 2 * i, lane));
            scalar value = packDouble2x32(halves);
#else
            scalar value = uintBitsToFloat(WORD(words, 1 + i, lane));
#endif
            if (first_step > 0) LANE(state[i], lane) = value;
        }
    }

    bits results[OUTPUTS];
    run(x, y, state, results);

    for (int i = 0; i < KEPT; i++) {
        for (int lane = 0; lane < LANES; lane++) {
#if DOUBLE
            uvec2 halves = unpackDouble2x32(LANE(state[i], lane));
            WORD(words, 1 + 2 * i, lane) = halves.x;
            WORD(words, 2 + 2 * i, lane) = halves.y;
#else
            WORD(words, 1 + i, lane) = floatBitsToUint(LANE(state[i], lane));
#endif
        }
    }
    for (int i = 0; i < OUTPUTS; i++) {
        for (int lane = 0; lane < LANES; lane++) {
            bool finished = int(LANE(results[0], lane)) != UNDECIDED || last_step == limit;
            if (i == 0 || finished) WORD(words, i, lane) = LANE(results[i], lane);
        }
    }
    for (int i = 0; i < TARGETS; i++) targets[i] = words[i];
}

#else

layout(location = 0) out bits targets[OUTPUTS];

void main() {
    real x, y, state[KEPT];
    hold_numbers();
    locate(x, y);
    begin(x, y, state);
    bits results[OUTPUTS];
    run(x, y, state, results);
    for (int i = 0; i < OUTPUTS; i++) targets[i] = results[i];
}

#endif
