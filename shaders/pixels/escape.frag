// Escape time: the first step at which an orbit's radius passes the bailout.
//
// Orbits run in blocks of steps, noting only whether they left. Each keeps its state from before
// the block in which it did, and that one block is replayed step by step. An orbit that meets an
// earlier point of its own exactly can never leave (Brent's cycle detection).
//
// The state is the orbit's ORBIT coordinates, of which the first VISIBLE make up its radius, then
// what the wanted fields carry along (STATE in all). With MULTIFLOAT, the second half of the
// ORBIT is the low parts of the first. Where a condition can end an orbit, the
// state's element GAUGE stands in for the squared radius. With INSIDE, the fields of an orbit that
// never ends are those at the limit. LED samples begin as `lead.glsl` says.
// The formula supplies:
//   void prepare(real x, real y)                            for what no step changes
//   void start(real x, real y, out real s[STATE])
//   void take_step(real x, real y, inout real s[STATE])
//   void known_bounded(real x, real y, out real known)      1 or 0
// and what `escape_fields.glsl` lists.

#define FALSE_AT_RUN_TIME (limit < 0)  // see `lib/lanes.glsl`

#include "pixels/escape_step.glsl"

#define KEPT (STATE + REPEATING)

void begin(real x, real y, out real state[KEPT]) {
    real s[STATE];
    prepare(x, y);
    start(x, y, s);
    begin_watch(x, y, s);
    unrolled for (int i = 0; i < STATE; i++) state[i] = s[i];
    unrolled for (int i = 0; i < REPEATING; i++) state[STATE + i] = s[i];
}

// Some formulas bring an orbit back from beyond the bailout, so every step is looked at, unless
// this one is known to be ONE_WAY.
mask stays_for_block(real x, real y, inout real s[STATE], scalar bound) {
#if ONE_WAY
    EACH_OF_BLOCK(advance(x, y, s);)
    return within(radius_squared(s), bound);
#elif DOUBLE
    mask stays = mask(true);
    EACH_OF_BLOCK(advance(x, y, s); stays = both(stays, le(gauge(s), real(bound)));)
    return both(stays, within(gauge(s), bound));
#else
    bits peak = bits(0);
    EACH_OF_BLOCK(advance(x, y, s); peak = max(peak, floatBitsToUint(gauge(s)));)
    return le(peak, bits(floatBitsToUint(bound)));
#endif
}

// For the orbits that are `inside`, find the last step, and the states on either side of it.
// A LONG_STEP is a block by itself. `after` holds the second already, so that it is compiled once.
void replay(
    real x, real y, mask inside, scalar bound, whole stop,
    inout whole count, inout real before[STATE], inout real after[STATE]
) {
#if LONG_STEP
    unrolled for (int i = 0; i < STATE; i++) after[i] = choose(inside, after[i], before[i]);
    count += whole(inside);
#else
    real s[STATE] = before;
    after = before;
#define CAREFUL_STEP { \
        unrolled for (int i = 0; i < STATE; i++) before[i] = choose(inside, s[i], before[i]); \
        advance(x, y, s); \
        unrolled for (int i = 0; i < STATE; i++) after[i] = choose(inside, s[i], after[i]); \
        count += whole(inside); \
        inside = both(inside, within(gauge(s), bound)); \
        if (INSIDE == 1) inside = both(inside, lt(count, stop)); \
    }
    int n = 0;
    do {
        CAREFUL_STEP
#if STATE == ORBIT && BLOCK >= 4  // with more state, this would double the time to compile
        CAREFUL_STEP CAREFUL_STEP CAREFUL_STEP
        n += 3;
#endif
    } while (all(bvec2(++n < BLOCK, some(inside))));
#endif
}

#include "pixels/escape_fields.glsl"
#include "pixels/lead.glsl"

void run(real x, real y, inout real state[KEPT], out bits results[OUTPUTS]) {
    real s[STATE], safe[STATE], after[STATE], checkpoint[REPEATING];
    unrolled for (int i = 0; i < STATE; i++) s[i] = state[i];
    unrolled for (int i = 0; i < REPEATING; i++) checkpoint[i] = state[STATE + i];
#ifdef LED
    whole lead = take_lead(s);
    unrolled for (int i = 0; i < REPEATING; i++) checkpoint[i] = s[i];
#endif
    after = safe = s;
    real known;
    known_bounded(x, y, known);
    mask bounded = eq(known, real(1)), going = negate(bounded);
    whole count = whole(first_step);
    int n = first_step, last = last_step;  // copies, for the reason in `lib/numbers.glsl`
    scalar bound = bailout_squared;
    whole stop = whole(limit);
#if INSIDE
    int checked = n, most = limit;  // the checkpoint's step is the last power of 2
    for (int shift = 1; shift < 32; shift *= 2) checked |= checked >> shift;
    checked -= checked >> 1;
#endif
    do {
        mask stays = stays_for_block(x, y, s, bound);
#if LONG_STEP
        unrolled for (int i = 0; i < STATE; i++) after[i] = choose(going, s[i], after[i]);
#endif
        going = both(going, stays);
        n += BLOCK;
        if (INSIDE == 1) going = both(going, lt(whole(n), stop));
        count = choose(going, whole(n), count);
        unrolled for (int i = 0; i < STATE; i++) safe[i] = choose(going, s[i], safe[i]);
#if SHORTCUTS
        mask repeats = going;
        unrolled for (int i = 0; i < ORBIT; i++) repeats = both(repeats, eq(s[i], checkpoint[i]));
        bounded = either(bounded, repeats);
        bool doubled = (n & (n - 1)) == 0;
#if INSIDE
        // Once the coloring's variables repeat too, whole periods before the limit change nothing.
        unrolled for (int i = ORBIT; i < REPEATING; i++) repeats = both(repeats, eq(s[i], checkpoint[i]));
        stop = choose(repeats, min(stop, n + 1 + max(most - n - 1, 0) % (n - checked)), stop);
        checked = doubled ? n : checked;
#else
        going = both(going, negate(repeats));
#endif
        unrolled for (int i = 0; i < REPEATING; i++) checkpoint[i] = doubled ? s[i] : checkpoint[i];
#endif
    } while (some(going) && n < last);
    unrolled for (int i = 0; i < STATE; i++) state[i] = s[i];
    unrolled for (int i = 0; i < REPEATING; i++) state[STATE + i] = checkpoint[i];
#ifdef LED
    count += lead;
#endif

#if INSIDE
    replay(x, y, negate(going), bound, stop, count, safe, after);
    mask lasts = within(gauge(after), bound);
    whole status = choose(lasts, choose(bounded, whole(NEVER), whole(at_limit)), count);
    results[0] = bits(choose(going, whole(UNDECIDED), status));
    single fraction = choose(lasts, single(1), write_fields(x, y, safe, after, results));
    count = choose(lasts, whole(limit), count);
#else
    replay(x, y, negate(either(going, bounded)), bound, stop, count, safe, after);
    whole status = choose(either(going, lt(whole(limit), count)), whole(unfinished), count);
    results[0] = bits(choose(bounded, whole(NEVER), status));
    single fraction = write_fields(x, y, safe, after, results);
#endif
#if COLORINGS && !DOUBLE
    // A coloring may want the last point, which a double could still hold.
    mask lost = negate(within(abs(after[0]) + abs(after[VISIBLE - 1]), 1e38));
    lost = both(both(lost, le(whole(0), whole(results[0]))), eq(whole(overflowed), whole(OVERFLOWED)));
    results[0] = bits(choose(lost, whole(OVERFLOWED), whole(results[0])));
#endif
    write_colorings(x, y, count, fraction, safe, after, results);
}

#include "pixels/sample.glsl"
