// What becomes of a bounded orbit: its period, its Lyapunov exponent and where it ends.
//
// The first `settling` steps are left out. The period is the first later step that comes back to
// within `closeness` of the point reached then, or 0. The formula supplies
//   void prepare(real x, real y)
//   void start(real x, real y, out real s[STATE])      the point, then a tangent of SIZE to it
//   void advance(real x, real y, inout real s[STATE])
// With MULTIFLOAT, the second half of the ORBIT is the low parts of the first.
//
// The settling time counts the first steps, each by how remote it is from the attractors: from 0 on
// one to 1 far away. Unlike a count up to a threshold, that sum has no bands.

#include "pixels/kernel.glsl"
#include "pixels/cycles.glsl"
#include "formula"

#define CHECKPOINT STATE
#define PERIOD (STATE + ORBIT)
#define CYCLES_GROWTH (PERIOD + 1)  // up to the latest return
#define GROWTH (PERIOD + 2)
#define KEPT (GROWTH + 1 + MULTIFLOAT)

uniform int settling;  // a multiple of BLOCK
uniform scalar closeness;

#ifdef OUT_SETTLING_TIME
const float CALM_STEPS = 12.0;  // in a row on an attractor, after which an orbit has settled

uniform sampler2D attractor_distance;  // in cells, with x down its rows
uniform vec2 distance_corner;
uniform float distance_cell, half_remote;  // the second in cells
uniform int transient;
single settling_time;

float remoteness(vec2 point) {
    vec2 place = (point.yx - distance_corner.yx) / distance_cell;
    vec2 inner = clamp(place, vec2(0), vec2(textureSize(attractor_distance, 0)) - 1.001);
    ivec2 cell = clamp(ivec2(inner), ivec2(0), textureSize(attractor_distance, 0) - 2);  // even for NaN
    vec2 share = inner - vec2(cell);
#define AT(i, j) texelFetch(attractor_distance, cell + ivec2(i, j), 0).x
    float gap = mix(mix(AT(0, 0), AT(1, 0), share.x), mix(AT(0, 1), AT(1, 1), share.x), share.y);
    gap = min(max(gap, 0.0) + length(place - inner), 1e9) / half_remote;
    return gap * gap / (1.0 + gap * gap);
}

void time_settling(real x, real y, real s[STATE]) {
    single calm = single(0), remote;
    settling_time = single(0);
    for (int n = transient; n > 0 && some(lt(calm, single(CALM_STEPS))); n--) {
        single across = single(s[0]), up = single(s[1]);
        unrolled for (int k = 0; k < LANES; k++) LANE(remote, k) = remoteness(vec2(LANE(across, k), LANE(up, k)));
        remote = choose(lt(calm, single(CALM_STEPS)), remote, single(0));
        settling_time += remote;
        calm = choose(eq(remote, single(0)), calm + 1.0, single(0));
        advance(x, y, s);
    }
}
#endif

void begin(real x, real y, out real state[KEPT]) {
    real s[STATE];
    prepare(x, y);
    start(x, y, s);
#ifdef OUT_SETTLING_TIME
    time_settling(x, y, s);
#endif
    unrolled for (int i = 0; i < HELD; i++) state[i] = real(0);
    unrolled for (int i = 0; i < STATE; i++) state[i] = s[i];
}

single tangent_squared(real s[STATE]) {
    real squared = real(0);
    unrolled for (int i = ORBIT; i < STATE; i++) squared += s[i] * s[i];
    return clamp(tamed(squared), 1e-36, 1e36);
}

// Scale the tangent back to length 1, and return the logarithm of what its length was.
real renormalize(inout real s[STATE]) {
    real size = real(0);
    single lifted = single(0);
    unrolled for (int i = ORBIT; i < STATE; i++) size += abs(s[i]);
    real lift = lift_for(size, lifted);
    unrolled for (int i = ORBIT; i < STATE; i++) s[i] *= lift;
    single length_squared = tangent_squared(s);
    mask lost = either(le(length_squared, single(1e-36)), le(single(1e36), length_squared));
    unrolled for (int i = ORBIT; i < STATE; i++) s[i] = choose(lost, real(inversesqrt(float(SIZE))), s[i] * real(inversesqrt(length_squared)));
    return real(0.5 * log(length_squared) + lifted);
}

real gap_to_checkpoint(real s[STATE], real state[KEPT]) {
    real gaps[ORBIT], sum = real(0);
    unrolled for (int i = 0; i < ORBIT; i++) gaps[i] = s[i] - state[CHECKPOINT + i];
#if MULTIFLOAT
    unrolled for (int i = 0; i < SIZE; i++) { EXACT high = ROUNDED(gaps[i]); gaps[i] = high + gaps[SIZE + i]; }
#endif
    unrolled for (int i = 0; i < SIZE; i++) sum += gaps[i] * gaps[i];
    return sum;
}

void run(real x, real y, inout real state[KEPT], out bits results[OUTPUTS]) {
    real s[STATE];
    unrolled for (int i = 0; i < STATE; i++) s[i] = state[i];
    int n = first_step, last = last_step, settled = settling;
    scalar near = closeness * closeness;
    single tangent_at_return = single(1);  // its part of CYCLES_GROWTH is added at the end
#define WATCHED_STEP { \
        advance(x, y, s); \
        n++; \
        mask returned = within(gap_to_checkpoint(s, state), near); \
        state[PERIOD] = choose(both(returned, eq(state[PERIOD], real(0))), real(max(n - settled, 0)), state[PERIOD]); \
        state[CYCLES_GROWTH] = choose(returned, state[GROWTH], state[CYCLES_GROWTH]); \
        tangent_at_return = choose(returned, tangent_squared(s), tangent_at_return); \
    }
    do {
        mask early = mask(n <= settled);
        unrolled for (int i = 0; i < ORBIT; i++) state[CHECKPOINT + i] = choose(early, s[i], state[CHECKPOINT + i]);
        for (int i = GROWTH; i < KEPT; i++) state[i] = choose(early, real(0), state[i]);
        EACH_OF_BLOCK(WATCHED_STEP)
#if MULTIFLOAT
        multi growth = multi_add(multi(state[GROWTH], state[GROWTH + 1]), renormalize(s));
        state[GROWTH] = growth.high, state[GROWTH + 1] = growth.low;
#else
        state[GROWTH] += renormalize(s);
#endif
    } while (n < last);
    unrolled for (int i = 0; i < STATE; i++) state[i] = s[i];

    single exponent = single(state[GROWTH]) / float(max(n - settled, 1));
    state[CYCLES_GROWTH] += real(0.5 * log(tangent_at_return));
    whole period = choose(attracts(exponent, single(state[CYCLES_GROWTH])), whole(state[PERIOD]), whole(0));
    results[OUT_PERIOD] = bits(last == limit ? period : whole(UNDECIDED));
    results[OUT_LYAPUNOV] = floatBitsToUint(exponent);
    results[OUT_END_X] = floatBitsToUint(single(s[0]));
    results[OUT_END_Y] = floatBitsToUint(single(s[1]));
#ifdef OUT_SETTLING_TIME
    results[OUT_SETTLING_TIME] = floatBitsToUint(settling_time);
#endif
}

#include "pixels/sample.glsl"
