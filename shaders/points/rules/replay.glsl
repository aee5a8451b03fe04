// Walkers that follow a queue's seeds again, with the functions of `pixels/escape.frag`.
//
// The cues: the first walker's seed, the seeds that each takes in a round, the steps between them,
// and the moves that earlier rounds made. With three CHANNELS, the two payloads tell whether an
// orbit escapes within the middle limit and within the lowest.
//
// Options: with SEVERAL, a round may take more than one seed. A move makes THINNING steps, 1 or a
// multiple of 8, and plots one of them. BLURRED honors a seed's blur.

#include "points/walker.glsl"
#include "formula"
#include "points/buddhabrot/parameter.glsl"

uniform int queue_bits, count;
uniform ivec2 lower_limits;
uniform vec2 near_origin, to_middle, picture;
uniform mat2 to_pixels;  // of a point less `near_origin`

real x, y, s[STATE];
int slot, reached, last, next_seed;  // `reached` is the index of the point in `s`
float blur;
vec2 origin, middle, payloads;  // uniforms are copied, for the reason in `lib/numbers.glsl`
mat2 linear_part;

void take_up_seed() {
    uvec4 seed = seed_at(ivec2(slot & (1 << queue_bits) - 1, slot >> queue_bits));
    last = int(seed.w & LAST) * int(slot < count);
    blur = exp2(float(seed.w >> 28) - 14.0);
    payloads = vec2(lessThan(ivec2(last), lower_limits.yx));
    sample_across = float(start_of(seed));
    parameter_of(seed, x, y);
    prepare(x, y);
    start(x, y, s);
    take_step(x, y, s);
    reached = 1;
}

void arrive(inout Walker walker, int index, inout Stream random) {
    hold_numbers();
    origin = near_origin, middle = to_middle, linear_part = to_pixels;
    slot = min(cues.x + min(index, walkers - 1) * cues.y, count), next_seed = cues.z;
    take_up_seed();
#if !SEVERAL
    uvec4 words[2] = uvec4[2](walker.a, walker.b);
#if DOUBLE
#define KEPT_PART(i) packDouble2x32(uvec2(words[i / 2][i % 2 * 2], words[i / 2][i % 2 * 2 + 1]))
#else
#define KEPT_PART(i) uintBitsToFloat(words[i / 4][i % 4])
#endif
    unrolled for (int i = 0; i < STATE; i++) s[i] = choose(cues.w > 0, KEPT_PART(i), s[i]);
    reached += cues.w * THINNING;
#endif
}

void keep(inout Walker walker) {
    uvec4 words[2] = uvec4[2](uvec4(0), uvec4(0));
#if DOUBLE
    for (int i = 0; i < STATE; i++) {
        uvec2 halves = unpackDouble2x32(s[i]);
        words[i / 2][i % 2 * 2] = halves.x, words[i / 2][i % 2 * 2 + 1] = halves.y;
    }
#else
    unrolled for (int i = 0; i < STATE; i++) words[i / 4][i % 4] = floatBitsToUint(s[i]);
#endif
    walker.a = words[0], walker.b = words[1];
}

vec2 from_origin() {
#if MULTIFLOAT
    vec2 high = intBitsToFloat(floatBitsToInt(vec2(s[0], s[1]) - origin) ^ held_zero);
    return high + vec2(s[STATE / 2], s[STATE / 2 + 1]);
#else
    return vec2(s[0] - real(origin.x), s[1] - real(origin.y));
#endif
}

vec4 move(inout Walker walker, int step, inout Stream random) {
#if SEVERAL
    if (step > 0 && step % 2 == 0 && step == next_seed) {
        slot = min(slot + 1, count), next_seed += cues.z;
        take_up_seed();
    }
#endif
#if THINNING > 1
    int shown = reached + 1 + min(int(next_float(random) * float(THINNING)), THINNING - 1);
    vec2 offset = vec2(0);
    for (int n = 0; n < THINNING; n += 8) {
        unrolled for (int i = 0; i < 8; i++) { take_step(x, y, s); offset = mix(offset, from_origin(), bvec2(++reached == shown)); }
    }
#else
    take_step(x, y, s);
    int shown = ++reached;
    vec2 offset = from_origin();
#endif
    if (SEVERAL == 0) keep(walker);
    vec2 place = linear_part * offset + middle;
#if BLURRED
    // Mirrored at the picture's edges, so that no point is lost there.
    vec2 share = place / picture, moved = share + blur * (vec2(next_float(random), next_float(random)) - 0.5);
    bool inside = all(lessThan(abs(share - 0.5), vec2(0.5)));
    place = mix(place, picture * (1.0 - abs(1.0 - abs(moved))), bvec2(inside));
#endif
    return vec4(mix(NO_POINT.xy, place, bvec2(shown <= last)), payloads);
}
