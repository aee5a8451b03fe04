// Escape time by perturbation, for any formula. Its state is that of `pixels/escape.frag`.

#define RATE_SLOT(tangent, i) (FIRST_RATE + (tangent) * MOVING + (i))
#include "pixels/deep/general/course.glsl"
#include "pixels/escape_step.glsl"

#if DOUBLE
const real ENDED = 1e36lf;  // the gauge of an orbit that a condition has ended
#else
const real ENDED = 1e36;
#endif

void begin_frame(real x, real y, inout Course course) {
    prepare(x, y);
    begin_watch(x, y, course.s);
#if GAUGE
    course.s[GAUGE] = HAS_RADIUS == 1 ? radius_squared(course.s) : real(0);
#endif
#if MEASURES > 2
    course.s[STATE - 1] = real(1);
#endif
}

void step_directly(real x, real y, inout Course course) { advance(x, y, course.s); }

void after_step(real x, real y, inout Course course, Step step) {
#if GAUGE
    bool ended = either(is_set(step.ended), step.value.exponent > LARGEST_EXPONENT);
    course.s[GAUGE] = ended ? ENDED : HAS_RADIUS == 1 ? radius_squared(course.s) : real(0);
#endif
#if MEASURES > 2
    course.s[STATE - 1] = plain(step.closing).x;
#endif
    watch(x, y, course.before, course.s);
}

void after_run(inout Course course, int texel);

void after_pass(inout Course course, Link link) {}

// A coloring of the inside is still to see all the steps.
void on_cycle(inout Course course) {
    if (INSIDE == 1) course.notes[0] = real(1);
    else course.status = NEVER;
}

bool has_ended(Course course) { return !within(gauge(course.s), bailout_squared); }

#include "pixels/deep/general/follow.glsl"
#include "pixels/escape_fields.glsl"

void after_run(inout Course course, int texel) {
#if WATCHING
    real old[STATE] = course.s;
    watch_run(fetch(skips, texel), old, course.s);
#endif
}

void run(real x, real y, inout real state[KEPT], out uint results[OUTPUTS]) {
    Course course = follow(x, y, state);
    if (INSIDE == 1 && course.status == AT_LIMIT && course.notes[0] == real(1)) course.status = NEVER;
    results[0] = reported(course, uint(course.status));
    float fraction = write_fields(x, y, course.before, course.s, results);
    write_colorings(x, y, course.count, course.status < 0 ? 1.0 : fraction, course.before, course.s, results);
}

#include "pixels/sample.glsl"
