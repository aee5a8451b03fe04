// What becomes of a bounded orbit, by perturbation. Its state is that of `pixels/fate.frag`.
//
// Near a small copy of a set, all of a cycle's returns look alike but for their passes by a
// critical point. So where there are passes, the period is the time from the nearest one to its
// like, and the exponent is taken over whole periods.

#define RATE_SLOT(tangent, i) (ORBIT + MOVED[i])
#include "pixels/deep/general/course.glsl"

// The notes. Counts are taken from the step before `settling`; a float holds up to 2^24 of them.
const int GROWTH = 0, PERIOD = 1, PASS_CHART = 2, PASS_COUNT = 3, PASS_GROWTH = 4, PASS_PERIOD = 5;
const int CYCLES_COUNT = 6, CYCLES_GROWTH = 7, PASS = 8, CHECKPOINT = PASS + 1 + MOVING;
const float ALIKE = -10.0;  // the exponent of a relative difference

uniform int settling;
uniform scalar closeness;

void begin_frame(real x, real y, inout Course course) {
    real first[STATE];
    prepare(x, y);
    start(x, y, first);
    unrolled for (int i = ORBIT; i < STATE; i++) course.s[i] = first[i];
    take_tangents(course);
}

void note_step(inout Course course, float growth) {
    bool early = course.count <= settling;
    real gap = real(0);
#define GAP(i) (course.s[i] - course.notes[CHECKPOINT + i] + (LOW(course.s, i) - LOW(course.notes, CHECKPOINT + i)))
    unrolled for (int i = 0; i < POINT; i++) gap += GAP(i) * GAP(i);
    if (within(gap, closeness * closeness) && course.notes[PERIOD] == real(0)) course.notes[PERIOD] = real(max(course.count - settling, 0));
    unrolled for (int i = 0; i < ORBIT; i++) course.notes[CHECKPOINT + i] = early ? course.s[i] : course.notes[CHECKPOINT + i];
    course.notes[GROWTH] = early ? real(0) : course.notes[GROWTH] + real(growth);
}

// Scale the tangent back to about 1, and return the logarithm of the factor.
float renormalize(inout Course course) {
    float exponent = course.tangents[0].exponent;
    course.tangents[0].exponent = 0.0;
    if (exponent < -HUGE) course.tangents[0].parts[0] = 1.0;
    return max(exponent, -HUGE) * FAR_LN2;
}

void step_directly(real x, real y, inout Course course) {
    advance(x, y, course.s);
    take_tangents(course);
    note_step(course, max(renormalize(course), -100.0));
    show_tangents(course, 0.0);
}

void after_step(real x, real y, inout Course course, Step step) {
    note_step(course, renormalize(course));
    show_tangents(course, 0.0);
}

void after_run(inout Course course, int texel) {
    course.notes[GROWTH] += real(renormalize(course));
}

void after_pass(inout Course course, Link link) {
    if (course.count <= settling) return;
    Offset nearest;
    nearest.exponent = float(course.notes[PASS]);
    unrolled for (int i = 0; i < MOVING; i++) nearest.parts[i] = -float(course.notes[PASS + 1 + i]);
    real since = real(course.count - settling), growth = course.notes[GROWTH] + real(0.5 * log(squared_mantissa(course.tangents[0])));
    bool is_first = course.notes[PASS_COUNT] == real(0), same_chart = course.notes[PASS_CHART] == real(link.target);
    if (!is_first && same_chart && sum(link.offset, nearest).exponent <= nearest.exponent + ALIKE) {
        course.notes[CYCLES_COUNT] = since - course.notes[PASS_COUNT];
        course.notes[CYCLES_GROWTH] = growth - course.notes[PASS_GROWTH];
        if (course.notes[PASS_PERIOD] == real(0)) course.notes[PASS_PERIOD] = course.notes[CYCLES_COUNT];
    } else if (is_first || squared_mantissa(link.offset) * two_to(2.0 * (link.offset.exponent - nearest.exponent)) < squared_mantissa(nearest)) {
        course.notes[PASS] = real(link.offset.exponent);
        unrolled for (int i = 0; i < MOVING; i++) course.notes[PASS + 1 + i] = real(link.offset.parts[i]);
        course.notes[PASS_CHART] = real(link.target);
        course.notes[PASS_COUNT] = since;
        course.notes[PASS_GROWTH] = growth;
        course.notes[PASS_PERIOD] = course.notes[CYCLES_COUNT] = real(0);
    }
}

bool has_ended(Course course) { return false; }

#include "pixels/deep/general/follow.glsl"

void run(real x, real y, inout real state[KEPT], out uint results[OUTPUTS]) {
    Course course = follow(x, y, state);
    float exponent = float(course.notes[GROWTH]) / float(max(course.count - settling, 1));
    if (course.notes[CYCLES_COUNT] > real(0)) exponent = float(course.notes[CYCLES_GROWTH]) / float(course.notes[CYCLES_COUNT]);
    int period = int(course.notes[PASS_COUNT] > real(0) ? course.notes[PASS_PERIOD] : course.notes[PERIOD]);
    // A chaotic orbit also comes back close, sooner or later.
    results[OUT_PERIOD] = reported(course, uint(course.status == UNDECIDED ? UNDECIDED : exponent < 0.0 ? period : 0));
    results[OUT_LYAPUNOV] = floatBitsToUint(exponent);
    results[OUT_END_X] = floatBitsToUint(float(course.s[0]));
    results[OUT_END_Y] = floatBitsToUint(float(course.s[1]));
}

#include "pixels/sample.glsl"
