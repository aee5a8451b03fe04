// The frame around every per-pixel kernel: where a sample lies, and where its results go.
//
// The including file defines KEPT (reals that an unfinished orbit needs to go on), OUTPUTS and
//   void begin(real x, real y, out real state[KEPT])
//   void run(real x, real y, inout real state[KEPT], out bits results[OUTPUTS])
// `run` takes the steps from `first_step` to `last_step`. Its first result is a status.
//
// Options: RESUMED also loads and stores the state, which is costly, so only orbits that outlast
// one pass use it. With SPARSE, a list may be shorter than its layout. With PLACED, the formula
// supplies `void place_sample(out real x, out real y)`, and offsets mean what it makes of them.

#include "pixels/kernel.glsl"
#include "pixels/offsets.glsl"

uniform float globe_squared;  // with GLOBE, there are no samples beyond this squared radius

#if MULTIFLOAT
multi place_along(int axis) {
    multi across = multi_mul(MULTI(basis[2 * axis], basis_low[2 * axis]), sample_across);
    multi up = multi_mul(MULTI(basis[2 * axis + 1], basis_low[2 * axis + 1]), sample_up);
    return multi_add(CONSTANT(origin[axis], origin_rest[axis], origin_tail[axis]), multi_add(across, up));
}
#endif

// Tell which lanes have a sample.
mask locate(ivec2 texel, out real x, out real y) {
    ivec2 first = texel * ivec2(LANES, 1);
#if LISTED
    single across, up;
    for (int lane = 0; lane < LANES; lane++) {
        vec2 offset = offset_of(first + ivec2(lane, 0));
        LANE(across, lane) = offset.x;
        LANE(up, lane) = offset.y;
    }
#else  // from floats, and not by `on_grid`, llvmpipe makes a tenth quicker code of the orbit's loop
    single across = floor(gl_FragCoord.x) * float(LANES) + first_offset.x + single(vec4(0, 1, 2, 3));
    single up = single(first_offset.y - floor(gl_FragCoord.y));
#endif
    sample_across = across;
    sample_up = up;
#if defined(PLACED)
    place_sample(x, y);
#elif MULTIFLOAT
    multi along_x = place_along(0), along_y = place_along(1);
    x = along_x.high, x_low = along_x.low, y = along_y.high, y_low = along_y.low;
#if MULTIFLOAT == 2
    x_tail = along_x.tail, y_tail = along_y.tail;
#endif
#else
    x = origin[0] + (origin_rest[0] + (basis[0] * real(across) + basis[1] * real(up)));
    y = origin[1] + (origin_rest[1] + (basis[2] * real(across) + basis[3] * real(up)));
#endif
#ifdef GLOBE
    return both(lt(across, single(VACANT)), le(x * x + y * y, real(globe_squared)));
#else
    return lt(across, single(VACANT));
#endif
}

#if RESUMED

// A sample's words: its status, then its state or else its other results. The lanes of a word
// lie side by side across the targets, and the `held` images are the last pass's targets.
// More words than the targets hold lie in LAYERS, one below another; each runs the orbit anew.
uniform int layer_rows;
uniform usampler2D held0, held1, held2, held3, held4, held5, held6, held7;
layout(location = 0) out uvec4 targets[TARGETS];
#define WORD(array, word, lane) array[((word) * LANES + (lane)) / 4][((word) * LANES + (lane)) % 4]

void load(ivec2 texel, out uvec4 words[TARGETS]) {
    words[0] = texelFetch(held0, texel, 0);
#if TARGETS > 1
    words[1] = texelFetch(held1, texel, 0);
#endif
#if TARGETS > 2
    words[2] = texelFetch(held2, texel, 0);
#endif
#if TARGETS > 3
    words[3] = texelFetch(held3, texel, 0);
#endif
#if TARGETS > 4
    words[4] = texelFetch(held4, texel, 0);
#endif
#if TARGETS > 5
    words[5] = texelFetch(held5, texel, 0);
#endif
#if TARGETS > 6
    words[6] = texelFetch(held6, texel, 0);
#endif
#if TARGETS > 7
    words[7] = texelFetch(held7, texel, 0);
#endif
}

#define EACH_LANE(statement) unrolled for (int lane = 0; lane < LANES; lane++) statement
#if DOUBLE
#define FETCH(i) packDouble2x32(uvec2(WORD(words, 1 + 2 * i, lane), WORD(words, 2 + 2 * i, lane)))
#define STORE(i) { \
        uvec2 halves = unpackDouble2x32(LANE(state[i], lane)); \
        WORD(fresh, 1 + 2 * i, lane) = halves.x; \
        WORD(fresh, 2 + 2 * i, lane) = halves.y; \
    }
#else
#define FETCH(i) uintBitsToFloat(WORD(words, 1 + i, lane))
#define STORE(i) WORD(fresh, 1 + i, lane) = floatBitsToUint(LANE(state[i], lane));
#endif

void main() {
    real x, y, state[KEPT];
    hold_numbers();
    int layer = LAYERS == 1 ? 0 : int(gl_FragCoord.y) / layer_rows;
    ivec2 texel = ivec2(gl_FragCoord.xy) - ivec2(0, layer * layer_rows);
    locate(texel, x, y);
    begin(x, y, state);
    uvec4 words[LAYERS * TARGETS], loaded[TARGETS];
#define LOAD_LAYER(n) \
    load(texel + ivec2(0, n * layer_rows), loaded); \
    unrolled for (int i = 0; i < TARGETS; i++) words[n * TARGETS + i] = loaded[i];
    unrolled for (int n = 0; n < LAYERS; n++) LOAD_LAYER(n)
    mask going;
    EACH_LANE(LANE(going, lane) = first_step == 0 || int(WORD(words, 0, lane)) == UNDECIDED;)
    // A lane that has finished is sent far away, where it holds up no other.
#define RESUME(i) { \
        real value; \
        EACH_LANE(LANE(value, lane) = FETCH(i);) \
        state[i] = choose(mask(first_step > 0), choose(going, value, real(VACANT)), state[i]); \
    }
    unrolled for (int i = 0; i < HELD; i++) RESUME(i)

    if (some(going)) {
        bits results[OUTPUTS];
        run(x, y, state, results);
        uvec4 fresh[LAYERS * TARGETS] = words;
        unrolled for (int i = 0; i < HELD; i++) EACH_LANE(STORE(i))
#define REPORT(i) \
    if (i == 0 || int(LANE(results[0], lane)) != UNDECIDED) WORD(fresh, i, lane) = LANE(results[i], lane);
        unrolled for (int i = 0; i < OUTPUTS; i++) EACH_LANE(REPORT(i))
#define KEEP(i) WORD(words, i, lane) = LANE(going, lane) ? WORD(fresh, i, lane) : WORD(words, i, lane);
        unrolled for (int i = 0; i < WORDS; i++) EACH_LANE(KEEP(i))
    }
#define PUT_LAYER(n) unrolled for (int i = 0; i < TARGETS; i++) targets[i] = words[n * TARGETS + i];
    PUT_LAYER(0)
    unrolled for (int n = 1; n < LAYERS; n++) if (n == layer) PUT_LAYER(n)
}

#else

layout(location = 0) out bits targets[OUTPUTS];

void main() {
    real x, y, state[KEPT];
    hold_numbers();
    mask present = locate(ivec2(gl_FragCoord.xy), x, y);
    begin(x, y, state);
    bits results[OUTPUTS];
#if SPARSE
    for (int i = 0; i < OUTPUTS; i++) results[i] = bits(0);
    if (some(present)) run(x, y, state, results);
    results[0] = bits(choose(present, whole(results[0]), whole(NEVER)));
#else
    run(x, y, state, results);
#endif
    for (int i = 0; i < OUTPUTS; i++) targets[i] = results[i];
}

#endif
