// Rounds with wide exponents: each skips a run of steps, or else takes one and looks at it.

#include "pixels/deep/orbit.glsl"

// Runs of 2^k steps that begin at place 1 + a multiple of 2^k, in the order of their middles,
// from `shortest_skip` up. A run's texels: its limits and its two exponents, its two matrices (see
// `Stretches`), and what `watch` makes of it.
uniform sampler2D skips;
uniform int shortest_skip, longest_skip, places;
uniform float quick_from;  // the exponent of the least offset for which blocks are better

const int CAREFUL_ROUNDS = 16;

int skip_index(int along, int steps, int shift) { return (along + steps / 2 >> shift) * SKIP_TEXELS; }

// Take the longest run that holds for this offset, if there is one.
bool skip(inout Orbit orbit, ivec4 table, inout int fuel) {
    int along = orbit.place - 1, shortest = table.x, shift = table.w;
    int steps = (along | table.y) & -(along | table.y);
    int room = min(held_limit - orbit.count, table.z - along);
    vec2 sizes = vec2(log_length(orbit.offset), log_length(sample_offset));
    vec4 head;
    bool holds;
    steps *= 2;
    do {
        steps /= 2;
        fuel--;
        head = fetch(skips, steps <= room ? skip_index(max(along, 0), steps, shift) : 0);
        vec2 shares = exp2(clamp(sizes + head.xy, -30.0, 1.0));
        holds = all(bvec3(shares.x + shares.y <= 1.0, steps >= shortest, steps <= room));
    } while (!holds && steps > shortest);
    if (!holds) return false;

    int index = skip_index(along, steps, shift);
    vec4 a = fetch(skips, index + 1), b = fetch(skips, index + 2);
    mat2 by_point = mat2(a.xy, a.zw), by_pixel = mat2(b.xy, b.zw);
    orbit.offset = sum(
        far(by_point * orbit.offset.xy, head.z + orbit.offset.z),
        far(by_pixel * sample_offset.xy, head.w + sample_offset.z)
    );
    for (int i = 0; i < TANGENTS; i++) {
        orbit.tangents[i] = sum(
            far(by_point * orbit.tangents[i].xy, head.z + orbit.tangents[i].z),
            far(by_pixel[i] * wide_pixel[2].x, head.w + wide_pixel[2].y)
        );
    }
#if SKIP_TEXELS > 3
    vec2 watched = fetch(skips, index + 3).xy;
    orbit.watched = vec2(min(orbit.watched.x, watched.x), orbit.watched.y + watched.y);
#endif
    orbit.place += steps;
    orbit.count += steps;
    return true;
}

void step_carefully(inout Orbit orbit, Entry entry, Chart chart) {
    wide s[MOVING];
    for (int i = 0; i <= TANGENTS; i++) {
        far vector = i == 0 ? orbit.offset : orbit.tangents[max(i - 1, 0)];
        s[2 * i] = widened(vector.x, vector.z);
        s[2 * i + 1] = widened(vector.y, vector.z);
    }
    advance(chart.form, entry.at, chart.known, wide_pixel, s);
    orbit.offset = joined(s[0], s[1]);
    for (int i = 0; i < TANGENTS; i++) orbit.tangents[i] = joined(s[2 * i + 2], s[2 * i + 3]);
    orbit.place++;
    orbit.count++;
}

bool needs_care(Orbit orbit, float least) {
    return orbit.offset.z < least || orbit.count < orbit.careful_until;
}

void go_carefully(inout Orbit orbit, Mark mark, inout Exit exit, inout int fuel) {
    int shift = int(round(log2(float(shortest_skip)))) - 1;
    ivec4 table = ivec4(shortest_skip, longest_skip, places, shift);
    float least = quick_from;
    bool going = exit.status == UNDECIDED && needs_care(orbit, least);
    for (int n = 0; n < CAREFUL_ROUNDS && going; n++) {
        fuel--;
        Entry entry = entry_at(orbit.place);
        Chart chart = chart_of(entry);
        exit.before = chart.point + plain(joined(entry.at[0], entry.at[1])) + plain(orbit.offset);
        exit.watched = orbit.watched;
        bool skipped = skip(orbit, table, fuel);
        if (!skipped) step_carefully(orbit, entry, chart);

        entry = entry_at(orbit.place);
        chart = chart_of(entry);
        far local = sum(joined(entry.at[0], entry.at[1]), orbit.offset);
        exit.after = SIMPLE == 1 ? local : sum(local, distant(chart.point, 0.0));
        vec2 point = plain(exit.after);
        if (!skipped) orbit.watched = watched_at(point, orbit.watched);

        vec2 nearest = plain(local);
        int first = nearest_chart(chart, nearest);
        if (first != chart.first) local = distant(nearest, 0.0);
        if (entry.last || log_length(local) < log_length(orbit.offset)) {
            orbit.offset = local;
            orbit.place = first;
        }

        if (orbit.count >= held_limit) exit.status = AT_LIMIT;
        if (orbit.place == mark.place && orbit.offset == mark.offset) exit.status = NEVER;
        if (!within(dot(point, point), held_bound)) exit.status = orbit.count;
        // After a skip, a shorter one may still hold.
        if (skipped) orbit.careful_until = max(orbit.careful_until, orbit.count + 1);
        going = exit.status == UNDECIDED && needs_care(orbit, least);
    }
}
