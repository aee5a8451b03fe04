// Newton's method by perturbation. Its state is that of `pixels/newton.frag`.

#define RATE_SLOT(tangent, i) 0
#include "pixels/deep/general/course.glsl"
#include "pixels/roots.glsl"

void begin_frame(real x, real y, inout Course course) {}
void step_directly(real x, real y, inout Course course) { advance(course.s); }
void after_step(real x, real y, inout Course course, Step step) {}
void after_run(inout Course course, int texel) {}
void after_pass(inout Course course, Link link) {}
void on_cycle(inout Course course) { course.status = NEVER; }
bool has_ended(Course course) { return captured(course.s); }

#include "pixels/deep/general/follow.glsl"

void run(real x, real y, inout real state[KEPT], out uint results[OUTPUTS]) {
    hold_roots();
    Course course = follow(x, y, state);
    write_root_fields(course.before, course.s, course.count, course.status < 0, course.status, results);
    results[0] = reported(course, results[0]);
}

#include "pixels/sample.glsl"
