// A sample's orbit under any formula, and how it passes from one way of iterating to another.
//
// On a track, `place` counts along the exact orbits, which lie end to end, and the orbit is an
// `offset` from that place. Otherwise it is iterated DIRECTLY in the state `s` of the ordinary
// kernel, or WIDELY in `offset` itself while it is too large for that. `s` is always up to date.
//
// The first POINT reals of `s` are the orbit's, and MOVED lists those that differ among pixels.
// The frame defines RATE_SLOT(tangent, i), the place in `s` of a derivative of one of them.

#include "pixels/kernel.glsl"
#include "formula"

#define KEPT HELD
const int DIRECTLY = -1, WIDELY = -2;

struct Course {
    real s[STATE], before[STATE];
    real notes[NOTES + 1];  // the frame's own
    Offset offset, tangents[TANGENTS + 1];
    far pixel;       // from the track's own
    int place, count, status;
    bool returning;  // the offset is too large to give the point, which is still in `s`
};

// For each place ENTRY_TEXELS: its head, its state as pairs of high and low parts, with SPLIT the
// linear map of its step, and its columns.
// The formula declares `entries` and `links`.
// For each link: its target and that track's pixel, then the exponent and the parts of its gap.
uniform vec2 pixel_size;        // wide
uniform vec2 reference_origin;  // the view's middle, in pixels from the reference's
uniform float pixel_axes[4];    // a pixel's sides, over its size
uniform float wide_above;       // the exponent beyond which direct iteration would overflow

struct Head {
    float handover;  // the exponent of an offset that leaves the track; NOTHING at its end
    int chart, jump;  // links, or -1
    float exponent;   // of the state
};

const int STATE_TEXELS = (POINT + 1) / 2, LINK_TEXELS = 2 + MOVING / 4;
const float LARGEST_EXPONENT = DOUBLE == 1 ? 1000.0 : 120.0;

// Copies, for the reason in `lib/numbers.glsl`.
far sample_offset, seeds[2];
int held_limit;

void hold_sample() {
    vec2 pixels = reference_origin + mat2(pixel_axes[0], pixel_axes[2], pixel_axes[1], pixel_axes[3]) * vec2(sample_across, sample_up);
    sample_offset = distant(pixels * pixel_size.x, pixel_size.y);
    seeds[0] = distant(vec2(pixel_size.x * float(SEEDED), 0), pixel_size.y);
    seeds[1] = seeds[0].yxz;
    held_limit = limit;
}

Head head_at(int place) {
    vec4 texel = fetch(entries, place * ENTRY_TEXELS);
    return Head(texel.x, int(texel.y), int(texel.z), texel.w);
}

real wide_power(float exponent) {
#if DOUBLE
    return power_of_two(int(clamp(exponent, -1023.0, 1023.0)));
#else
    return two_to(exponent);
#endif
}

#if MULTIFLOAT
#define LOW(s, slot) s[POINT + (slot)]
#else
#define LOW(s, slot) real(0)
#endif

void put(inout real s[STATE], int slot, real high, real low, real offset) {
#if MULTIFLOAT
    multi total = multi_add(multi(high, low), offset);
    s[slot] = total.high;
    s[POINT + slot] = total.low;
#else
    s[slot] = high + (low + offset);
#endif
}

// A point that is out of range keeps its direction, and its derivatives their ratio to it.
void show_tangents(inout Course course, float excess) {
#define SHOW_TANGENT(t) { \
        real scale = wide_power(min(course.tangents[t].exponent - excess, LARGEST_EXPONENT)); \
        unrolled for (int i = 0; i < MOVING; i++) course.s[RATE_SLOT(t, i)] = course.tangents[t].parts[i] * scale; \
    }
    unrolled for (int t = 0; t < TANGENTS; t++) SHOW_TANGENT(t)
}

void show_value(inout Course course, Offset value) {
    real scale = wide_power(min(value.exponent, LARGEST_EXPONENT));
    unrolled for (int i = 0; i < MOVING; i++) put(course.s, MOVED[i], value.parts[i] * scale, real(0), real(0));
    show_tangents(course, max(value.exponent - LARGEST_EXPONENT, 0.0));
}

void state_at(int place, out vec2 parts[2 * STATE_TEXELS]) {
    for (int t = 0; t < STATE_TEXELS; t++) {
        vec4 texel = fetch(entries, place * ENTRY_TEXELS + 1 + t);
        parts[2 * t] = texel.xy;
        parts[2 * t + 1] = texel.zw;
    }
}

// Bring `s` up to date on a track, and return the point in a float's digits.
Offset show(inout Course course, Head head) {
    vec2 parts[2 * STATE_TEXELS];
    state_at(course.place, parts);
    float excess = max(max(head.exponent, course.offset.exponent) - LARGEST_EXPONENT, 0.0);
    real scale = wide_power(head.exponent - excess), offset_scale = wide_power(course.offset.exponent - excess);
    real offsets[POINT];
    Offset known;
    unrolled for (int i = 0; i < POINT; i++) offsets[i] = real(0);
    unrolled for (int i = 0; i < MOVING; i++) offsets[MOVED[i]] = course.offset.parts[i] * offset_scale;
    unrolled for (int i = 0; i < MOVING; i++) known.parts[i] = parts[MOVED[i]].x;
    unrolled for (int i = 0; i < POINT; i++) put(course.s, i, parts[i].x * scale, parts[i].y * scale, offsets[i]);
    show_tangents(course, excess);
    known.exponent = head.exponent;
    return sum(known, course.offset);
}

Offset offset_of_reals(real parts[MOVING]) {
    Offset a;
    real largest = real(0);
    unrolled for (int i = 0; i < MOVING; i++) largest = max(largest, abs(parts[i]));
#if DOUBLE
    a.exponent = float((high_word(largest) >> 20 & 2047) - 1023);
#else
    a.exponent = 0.0;
#endif
    unrolled for (int i = 0; i < MOVING; i++) a.parts[i] = float(parts[i] * wide_power(-a.exponent));
    return normalized(a);
}

Offset value_in(real s[STATE]) {
    real parts[MOVING];
    unrolled for (int i = 0; i < MOVING; i++) parts[i] = s[MOVED[i]];
    return offset_of_reals(parts);
}

void take_tangents(inout Course course) {
    real parts[MOVING];
#define TAKE_RATES(t) unrolled for (int i = 0; i < MOVING; i++) parts[i] = course.s[RATE_SLOT(t, i)];
    unrolled for (int t = 0; t < TANGENTS; t++) TAKE_RATES(t) course.tangents[t] = offset_of_reals(parts);
}

void leave_track(inout Course course, Offset value) {
    course.place = WIDE == 1 && value.exponent > wide_above ? WIDELY : DIRECTLY;
    course.offset = value;
}

// Go on from the directly iterated state, as an offset from a chart's first place.
void return_to(inout Course course, int place) {
    vec2 known[2 * STATE_TEXELS];
    state_at(place, known);
    real scale = wide_power(head_at(place).exponent), parts[MOVING];
    unrolled for (int i = 0; i < MOVING; i++) parts[i] = course.s[MOVED[i]] - known[MOVED[i]].x * scale;
    unrolled for (int i = 0; i < MOVING; i++) parts[i] += LOW(course.s, MOVED[i]) - known[MOVED[i]].y * scale;
    course.offset = offset_of_reals(parts);
    take_tangents(course);
    course.pixel = sample_offset;
    course.place = place;
    course.returning = true;
}

struct Link {
    int target;
    far pixel;
    Offset offset;
};

// Return where a link leads, and what the offsets of the pixel and the orbit would be there.
Link link_from(Course course, int index) {
    int first = max(index, 0) * LINK_TEXELS;
    vec4 head = fetch(links, first);
    float words[4 * LINK_TEXELS - 4];
    for (int t = 1; t < LINK_TEXELS; t++) SPREAD(fetch(links, first + t), words, 4 * t - 4)
    Offset gap;
    gap.exponent = words[0];
    unrolled for (int i = 0; i < MOVING; i++) gap.parts[i] = words[1 + i];
    return Link(int(head.x), far_sub(sample_offset, head.yzw), sum(gap, course.offset));
}

void take_link(inout Course course, Link link) {
    course.place = link.target;
    course.pixel = link.pixel;
    course.offset = link.offset;
}
