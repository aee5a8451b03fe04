// Types that let one piece of code work on 1, 2 or 4 independent samples, in float or double.
// Software renderers run several lanes in one invocation to hide the latency of arithmetic.
//
//   real    the working precision    single  always float     scalar  one lane of a real
//   whole   signed integers          bits    unsigned ones    mask    a truth value per lane
//
// Options: LANES (1, 2 or 4), DOUBLE (0 or 1), and MULTIFLOAT (0, 1 or 2), in which `real` is float,
// and some reals have so many lower parts beside them: see `multi/basic.glsl`.

#ifndef LANES
#define LANES 1
#endif
#ifndef DOUBLE
#define DOUBLE 0
#endif
#ifndef MULTIFLOAT
#define MULTIFLOAT 0
#define PRECISE 0
#endif

// llvmpipe takes quadratic time to compile straight code, and only a loop ends a stretch of that.
// A shader that can spare the rounds makes each section of a long formula a loop of one round, by
// defining FALSE_AT_RUN_TIME as a test that the compiler cannot decide.
#ifdef FALSE_AT_RUN_TIME
#define BEGIN_SECTION do {
#define END_SECTION } while (FALSE_AT_RUN_TIME);
#else
#define BEGIN_SECTION {
#define END_SECTION }
#endif

#if LANES == 1
#define single float
#define twofold double
#define whole int
#define bits uint
#define mask bool
#define LANE(value, index) (value)
#define lt(a, b) ((a) < (b))
#define le(a, b) ((a) <= (b))
#define eq(a, b) ((a) == (b))
#define negate(a) (!(a))
#define some(a) (a)
#else
#if LANES == 2
#define single vec2
#define twofold dvec2
#define whole ivec2
#define bits uvec2
#define mask bvec2
#else
#define single vec4
#define twofold dvec4
#define whole ivec4
#define bits uvec4
#define mask bvec4
#endif
#define LANE(value, index) (value)[index]
#define lt(a, b) lessThan(a, b)
#define le(a, b) lessThanEqual(a, b)
#define eq(a, b) equal(a, b)
#define negate(a) not(a)
#define some(a) any(a)
#endif

#if DOUBLE
#define real twofold
#define scalar double
#else
#define real single
#define scalar float
#endif

// GLSL 3.30 has neither logic on vectors of booleans nor mix() on integers.
#if LANES == 1
mask both(mask a, mask b) { return a && b; }
mask either(mask a, mask b) { return a || b; }
whole choose(mask m, whole yes, whole no) { return m ? yes : no; }
#elif LANES == 2
mask both(mask a, mask b) { return mask(a.x && b.x, a.y && b.y); }
mask either(mask a, mask b) { return mask(a.x || b.x, a.y || b.y); }
whole choose(mask m, whole yes, whole no) { return whole(m.x ? yes.x : no.x, m.y ? yes.y : no.y); }
#else
mask both(mask a, mask b) { return mask(a.x && b.x, a.y && b.y, a.z && b.z, a.w && b.w); }
mask either(mask a, mask b) { return mask(a.x || b.x, a.y || b.y, a.z || b.z, a.w || b.w); }
whole choose(mask m, whole yes, whole no) {
    return whole(m.x ? yes.x : no.x, m.y ? yes.y : no.y, m.z ? yes.z : no.z, m.w ? yes.w : no.w);
}
#endif

// A true selection: a NaN on the side that is not chosen does no harm.
single choose(mask m, single yes, single no) { return mix(no, yes, m); }
#if DOUBLE
twofold choose(mask m, twofold yes, twofold no) { return mix(no, yes, m); }
#endif
