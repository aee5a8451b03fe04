// A perturbed orbit, and the reference orbits that it follows.
//
// The references lie end to end, and `place` counts along them. Each of their points is held as an
// offset from the point of its chart: a critical point of the phase that comes next. To rebase is
// to go on from the first point of that chart's own reference.
//
// Options: TANGENTS derivatives are carried (0, 1 for an analytic map, or 2). SIMPLE is for one
// chart, at 0, and no folds. The formula supplies, for T = wide and T = float,
//   void advance(int form, T at[COLUMNS], T known[KNOWN], T pixel[3], inout T s[MOVING])
// where `pixel` is the sample's offset from the reference's, then a pixel's size. The colorings'
// functions are those of `escape_fields.glsl`, and their WATCHED variables end their state.

#include "pixels/kernel.glsl"
#include "lib/wide.glsl"
#include "pixels/deep/table.glsl"
#define MOVING (2 + 2 * TANGENTS)
#include "formula"


// An orbit rebases within REBASE_RATIO offsets of its chart's point. A high power must do so early:
// its reference's next point could dwarf the orbit's own, which would be lost in their difference.
const float REBASE_SQUARE = float(REBASE_RATIO * REBASE_RATIO), REBASE_BITS = log2(float(REBASE_RATIO));

struct Orbit {
    far offset;
    far tangents[TANGENTS + 1];  // an array cannot be empty
    float watched[WATCHED];
    int place, count;
    int careful_until;  // a count
};

// A state that the orbit was in. One that comes back to it can never leave (Brent).
struct Checkpoint {
    far offset;
    int place, rounds;
};

struct Exit {
    int status;
    vec2 before;  // the point a step earlier
    float watched[WATCHED];
    far after;
};

// For each place, COLUMNS wide numbers; unless SIMPLE, then its chart and whether it is an end.
uniform sampler2D references;
// For each chart, a row: its point, its form and its reference's first place; then its `known`.
uniform sampler2D charts;
uniform int chart_count, ends[2];
uniform vec2 pixel_size;  // wide
uniform float bailout_squared;

const int ENTRY_TEXELS = SIMPLE == 1 ? 1 : COLUMNS / 2 + 1;

struct Entry {
    wide at[COLUMNS];
    int chart;
    bool last;
};

struct Chart {
    vec2 point;
    int form, first;
    wide known[KNOWN];
};

// Copies, for the reason in `lib/numbers.glsl`.
vec2 held_pixels;
far sample_offset;
wide wide_pixel[3];
Chart only_chart;
ivec2 held_ends;
int held_limit;
float held_bound;

Entry entry_at(int place) {
    wide numbers[2 * ENTRY_TEXELS];
    for (int i = 0; i < ENTRY_TEXELS; i++) {
        vec4 texel = fetch(references, place * ENTRY_TEXELS + i);
        numbers[2 * i] = texel.xy;
        numbers[2 * i + 1] = texel.zw;
    }
    Entry entry;
    for (int i = 0; i < COLUMNS; i++) entry.at[i] = numbers[i];
#if SIMPLE
    entry.chart = 0;
    entry.last = any(equal(ivec2(place), held_ends));
#else
    entry.chart = int(numbers[COLUMNS].x);
    entry.last = numbers[COLUMNS].y > 0.0;
#endif
    return entry;
}

Chart read_chart(int index) {
    vec4 head = texelFetch(charts, ivec2(0, index), 0);
    Chart chart;
    chart.point = head.xy;
    chart.form = int(head.z);
    chart.first = int(head.w);
    for (int i = 0; i < KNOWN; i++) {
        vec4 texel = texelFetch(charts, ivec2(1 + i / 2, index), 0);
        chart.known[i] = i % 2 == 0 ? texel.xy : texel.zw;
    }
    return chart;
}

Chart chart_of(Entry entry) {
#if SIMPLE
    return only_chart;
#else
    return read_chart(entry.chart);
#endif
}

// `pixels` counts from the reference's own pixel.
void hold_references(vec2 pixels) {
    held_pixels = pixels;
    prepare(pixels.x, pixels.y);
    sample_offset = distant(pixels * pixel_size.x, pixel_size.y);
    wide_pixel[0] = widened(sample_offset.x, sample_offset.z);
    wide_pixel[1] = widened(sample_offset.y, sample_offset.z);
    wide_pixel[2] = widened(pixel_size.x, pixel_size.y);
    only_chart = read_chart(0);
    only_chart.point = vec2(0);
    held_ends = ivec2(ends[0], ends[1]);
    held_limit = limit;
    held_bound = bailout_squared;
}

// An orbit that has strayed may be nearer to another critical point than to its reference's.
// Return that chart's first place, and make `offset` count from its point.
int nearest_chart(Chart chart, inout vec2 offset) {
    int first = chart.first;
#if CRITICAL_POINTS > 1
    vec2 from_own = offset;
    for (int i = 0; i < CRITICAL_POINTS; i++) {
        vec4 head = texelFetch(charts, ivec2(0, min(i, chart_count - 1)), 0);
        vec2 other = (chart.point - head.xy) + from_own;
        if (dot(other, other) < dot(offset, offset)) {
            offset = other;
            first = int(head.w);
        }
    }
#endif
    return first;
}

vec2 point_of(Orbit orbit, Entry entry, Chart chart) {
    return chart.point + plain(joined(entry.at[0], entry.at[1])) + plain(orbit.offset);
}

// The last point may be too far out to square, and colorings then get only its direction right.
vec2 squarable(far point) { return plain(far(point.xy, min(point.z, 60.0))); }

float[STATE] state_of(vec2 point, float watched[WATCHED]) {
    float s[STATE];
    for (int i = 0; i < 4; i++) s[i] = vec4(point, 0, 0)[i];
    for (int i = 0; i < WATCHED; i++) s[4 + i] = watched[i];
    return s;
}

void keep_watched(float s[STATE], out float watched[WATCHED]) {
    for (int i = 0; i < WATCHED; i++) watched[i] = s[4 + i];
}

void watch_step(vec2 before, vec2 point, inout float watched[WATCHED]) {
    float s[STATE] = state_of(point, watched);
    watch(held_pixels.x, held_pixels.y, state_of(before, watched), s);
    keep_watched(s, watched);
}
