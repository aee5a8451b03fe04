// Following an orbit by perturbation for any formula: `docs/deep.md` explains the method.
//
// A pass is bounded by LOOP_BUDGET, its count of loop rounds, and not by steps. What happens next
// follows from the stored state alone, so the end of a pass changes no result. The formula supplies
//   void start_carefully(int texel, far pixel, far seeds[2], out Step step)
//   void step_carefully(int texel, Course's parts..., out Step step)
//   void step_widely(inout Offset value)                         with WIDE, after `hold_columns`
// and the including frame
//   void begin_frame(real x, real y, inout Course course)         once `s` is the first state
//   void step_directly(real x, real y, inout Course course)       on `s`, which `before` copies
//   void after_step(real x, real y, inout Course course, Step step)  a careful one
//   void after_run(inout Course course, int texel)                that of a run's last texel
//   void after_pass(inout Course course, Link link)               near a chart
//   void on_cycle(inout Course course)                            with SHORTCUTS
//   bool has_ended(Course course)

#include "pixels/deep/general/course.glsl"
#define SKIP_TEXELS (MAP_TEXELS + WATCHING)
#include "pixels/deep/runs.glsl"

// For each start: its track's first place and its pixel, then START_TEXELS - 1 columns.
uniform int start_count, first_start;
uniform int pause;  // a count that no skip may pass
// A direct step that lands within a radius of a chart's second state is taken again on its track.
uniform int return_places[RETURNS + 1];
uniform float return_radii[RETURNS + 1], return_points[(RETURNS + 1) * POINT];
float held_radii[RETURNS + 1], held_points[(RETURNS + 1) * POINT];

// A host that is still laying tracks asks at which PLACE or COUNT each sample would need another.
// A place is given plus 1, as 0 stands for the start.
const int RESULTS = 0, NEEDED_PLACE = 1, NEEDED_COUNT = 2, COUNTS = 3;
uniform int report;
const int NEEDING = -100;  // a status
const int SKIP_ROUNDS = 32, DIRECT_ROUNDS = 256;

// A state that the orbit was in. One that comes back to it can never leave (Brent).
struct Checkpoint {
    real s[ORBIT];
    Offset offset;
    int place, rounds;
};

void look_for_cycle(inout Course course, inout Checkpoint checkpoint) {
#if SHORTCUTS
    bool same_point = true, same_offset = course.offset.exponent == checkpoint.offset.exponent;
    unrolled for (int i = 0; i < ORBIT; i++) same_point = both(same_point, course.s[i] == checkpoint.s[i]);
    unrolled for (int i = 0; i < MOVING; i++) same_offset = both(same_offset, course.offset.parts[i] == checkpoint.offset.parts[i]);
    bvec4 repeats = bvec4(course.status == UNDECIDED, course.place == checkpoint.place, same_point, either(same_offset, course.place == DIRECTLY));
    if (all(repeats)) on_cycle(course);
    checkpoint.rounds = checkpoint.rounds + 1 & 0xffffff;
    if ((checkpoint.rounds & checkpoint.rounds - 1) == 0) {
        unrolled for (int i = 0; i < ORBIT; i++) checkpoint.s[i] = course.s[i];
        checkpoint.offset = course.offset;
        checkpoint.place = course.place;
    }
#endif
}

void judge(inout Course course) {
    if (course.count >= held_limit) course.status = at_limit;
    if (has_ended(course)) course.status = course.count;
}

bool is_asked_for_needs() { return either(report == NEEDED_PLACE, report == NEEDED_COUNT); }

// Leave if the offset is large enough, or if the track is at its end.
void hand_over(inout Course course, Head head, Offset value) {
    if (course.status != UNDECIDED || course.offset.exponent < head.handover) return;
    bool too_soon = both(head.handover == NOTHING, course.offset.exponent < head.exponent + HANDOVER);
    if (both(too_soon, is_asked_for_needs())) course.status = NEEDING;
    else leave_track(course, value);
}

void take_careful_step(real x, real y, inout Course course) {
    int texel = course.place * ENTRY_TEXELS + 1 + STATE_TEXELS;
    Step step;
    step_carefully(texel + SPLIT * MAP_TEXELS, course.offset, course.pixel, seeds, course.tangents, truth(course.returning), value_in(course.s), step);
#if JUMPS
    if (is_set(step.jumped) && !course.returning) {
        int jump = head_at(course.place).jump;
        if (jump >= 0) take_link(course, link_from(course, jump));
        else if (is_asked_for_needs()) course.status = NEEDING;
        else leave_track(course, value_in(course.s));
        return;
    }
#endif
#if SPLIT
    if (!is_set(step.rough)) {
        LinearMap map = map_at(entries, texel, fetch(entries, texel).zw);
        step.change = sum(mapped(map, course.offset, course.pixel), step.rest);
        unrolled for (int t = 0; t < TANGENTS; t++) step.rates[t] = sum(mapped(map, course.tangents[t], seeds[t]), step.rate_rests[t]);
    }
#endif
    course.before = course.s;
    course.offset = step.change;
    course.tangents = step.rates;
    course.returning = false;
    course.place++;
    course.count++;

    Head head = head_at(course.place);
    Offset value = show(course, head);
    // Where the track has passed nearer to a pole, its point and the offset cancel.
    if (step.value.exponent < course.offset.exponent - 1.0) show_value(course, value = step.value);
    after_step(x, y, course, step);
    judge(course);

    Link link = link_from(course, head.chart);
    if (head.chart >= 0) {
        after_pass(course, link);
        if (either(head.handover == NOTHING, link.offset.exponent <= course.offset.exponent + 1.0)) {
            take_link(course, link);
            head = head_at(course.place);
        }
    }
    hand_over(course, head, value);
}

void take_runs(inout Course course, inout int budget) {
    ivec3 table = ivec3(shortest_skip_bits, places, longest_skip);
    int n = 0, first = course.count, last = (first < pause ? pause : held_limit) - 1;
    float pixel = log_length(course.pixel);
    Run run;
    do {
        int along = course.place - 1 | table.z;
        vec2 sizes = vec2(course.offset.exponent + 0.5 * log2(max(squared_mantissa(course.offset), 1.0)), pixel);
        run = longest_run(course.place - 1, along & -along, last - course.count, sizes, table.xy, budget);
        if (run.steps > 0) {
            LinearMap map = map_at(skips, run.texel, run.exponents);
            course.offset = mapped(map, course.offset, course.pixel);
            unrolled for (int t = 0; t < TANGENTS; t++) course.tangents[t] = mapped(map, course.tangents[t], seeds[t]);
            course.place += run.steps;
            course.count += run.steps;
            after_run(course, run.texel + MAP_TEXELS);
        }
        budget--;
    } while (both(run.steps > 0, ++n < SKIP_ROUNDS));
    if (course.count > first) {
        Head head = head_at(course.place);
        hand_over(course, head, show(course, head));
    }
}

bool is_on_track(Course course) { return both(course.status == UNDECIDED, course.place >= 0); }

void go_carefully(real x, real y, inout Course course, inout Checkpoint checkpoint, inout int budget) {
    if (!is_on_track(course)) return;
    do {
        budget -= CAREFUL_COST;
        take_careful_step(x, y, course);
        if (is_on_track(course) && course.place > 0) take_runs(course, budget);
        look_for_cycle(course, checkpoint);
    } while (both(is_on_track(course), budget > 0));
}

bool is_in_range(real s[STATE]) { return within(abs(s[0]) + abs(s[1]), wide_power(LARGEST_EXPONENT)); }

// Return the index of a chart whose second state is within some of its radii, or -1.
int chart_near(real s[STATE], float radii) {
    int found = -1;
#define ADD_GAPS(k) unrolled for (int i = 0; i < POINT; i++) gap += abs(float(s[i]) - held_points[k * POINT + i]);
    unrolled for (int k = 0; k < RETURNS; k++) float gap = 0.0; ADD_GAPS(k) found = gap < radii * held_radii[k] ? k : found;
    return found;
}

void go_directly(real x, real y, inout Course course, inout Checkpoint checkpoint, inout int budget) {
    bool going = both(course.status == UNDECIDED, course.place == DIRECTLY);
    if (!going) return;
    int n = 0, near = -1;
#define DIRECT_STEP if (going) { \
        course.before = course.s; \
        course.count++; \
        step_directly(x, y, course); \
        near = chart_near(course.s, 1.0); \
        going = all(bvec4(!has_ended(course), course.count < held_limit, near < 0, WIDE == 0 || is_in_range(course.s))); \
    }
    do {
        budget--;
        EACH_OF_BLOCK(DIRECT_STEP)
        if (going) look_for_cycle(course, checkpoint);
        going = both(going, course.status == UNDECIDED);
    } while (both(going, ++n < DIRECT_ROUNDS));
    if (course.status != UNDECIDED) return;
    bool overflowed = WIDE == 1 && !is_in_range(course.s);
    if (!overflowed) judge(course);
#if RETURNS
    // Only a step that flattens its surroundings is better taken from the chart.
    Course nudged = course;
    nudged.s = course.before;
    nudged.s[0] += (abs(nudged.s[0]) + abs(nudged.s[1])) / 1024.0;
    step_directly(x, y, nudged);
    if (chart_near(nudged.s, 4.0) != near) near = -1;
#endif
    if (course.status == UNDECIDED && either(overflowed, near >= 0)) {
        course.s = course.before;
        course.count--;
        course.place = WIDELY;
        course.offset = value_in(course.s);
#if RETURNS
        if (!overflowed) return_to(course, return_places[near]);
#endif
    }
}

void go_widely(real x, real y, inout Course course, inout int budget) {
#if WIDE
    if (course.status != UNDECIDED || course.place != WIDELY) return;
    int n = 0, room = min(held_limit - course.count, DIRECT_ROUNDS);
    float least = wide_above;
    Offset before;
    hold_columns();
    do {
        budget--;
        before = course.offset;
        step_widely(course.offset);
    } while (both(++n < room, course.offset.exponent > least));
    course.count += n;
    show_value(course, before);
    course.before = course.s;
    show_value(course, course.offset);
    leave_track(course, course.offset);
    if (course.offset == before) course.status = NEVER;
    judge(course);
#endif
}

#include "pixels/deep/general/keeping.glsl"

void begin(real x, real y, out real state[KEPT]) {
    hold_sample();
    Course course;
    Step step;
    int n = 0;
    do {
        int texel = first_start + n * START_TEXELS;
        vec4 head = fetch(links, texel);
        course.place = int(head.x);
        course.pixel = far_sub(sample_offset, head.yzw);
        start_carefully(texel + 1, course.pixel, seeds, step);
    } while (both(is_set(step.jumped), ++n < start_count));
    course.offset = step.change;
    course.tangents = step.rates;
    course.count = 0;
    course.returning = is_set(step.jumped);  // until `follow` looks at it: no track is on its side
    unrolled for (int i = 0; i < STATE; i++) course.s[i] = real(0);
    unrolled for (int i = 0; i < NOTES; i++) course.notes[i] = real(0);
    Head head = head_at(course.place);
    Offset value = show(course, head);
    if (step.value.exponent < course.offset.exponent - 1.0) show_value(course, value = step.value);
    begin_frame(x, y, course);
    if (course.offset.exponent >= head.handover) leave_track(course, value);

    Checkpoint checkpoint;
    unrolled for (int i = 0; i < ORBIT; i++) checkpoint.s[i] = real(0);
    checkpoint.offset = course.offset;
    checkpoint.place = -3;
    checkpoint.rounds = 0;
    store(course, checkpoint, state);
}

// Take one pass, and return the orbit as it then is.
Course follow(real x, real y, inout real state[KEPT]) {
    Course course;
    Checkpoint checkpoint;
    restore(state, course, checkpoint);
    held_radii = return_radii;
    held_points = return_points;
    course.before = course.s;
    course.status = ENDS_AT_START == 1 && course.count == 0 && has_ended(course) ? 0 : UNDECIDED;
    bool needs_start = all(bvec3(course.returning, course.count == 0, first_step == 0));
    if (needs_start && is_asked_for_needs()) course.status = NEEDING;
    course.returning = both(course.returning, !needs_start);
    int budget = LOOP_BUDGET;
    do {
        budget -= 3;
        go_carefully(x, y, course, checkpoint, budget);
        go_widely(x, y, course, budget);
        go_directly(x, y, course, checkpoint, budget);
    } while (both(course.status == UNDECIDED, budget > 0));
    store(course, checkpoint, state);
    if (needs_start) course.place = -1;
    return course;
}

// Return the first result, unless the host has asked for something else in its place.
uint reported(Course course, uint result) {
    if (report == RESULTS || course.status == UNDECIDED) return result;
    if (report == COUNTS) return uint(course.status);
    return uint(course.status != NEEDING ? NEVER : report == NEEDED_PLACE ? course.place + 1 : course.count);
}
