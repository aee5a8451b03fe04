// Rounds with wide exponents: each skips what it can, then takes one step and looks at it.

#include "pixels/deep/skips.glsl"

// Exponents of the offset. Blocks of plain floats are safe from the first, and skips are worth a
// try below the second.
const float QUICK_FROM = -44.0;
uniform float skips_below;

const int CAREFUL_ROUNDS = 8;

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

bool needs_care(Orbit orbit) {
    return any(bvec2(orbit.offset.z < QUICK_FROM, orbit.count < orbit.careful_until));
}

void go_carefully(inout Orbit orbit, Checkpoint checkpoint, inout Exit exit, inout int budget) {
    if (exit.status != UNDECIDED || !needs_care(orbit)) return;
    ivec3 table = ivec3(shortest_skip_bits, places, longest_skip);
    int n = 0;
    do {
        budget--;
        // After a long skip, another may follow once the place is aligned again.
        if (skip(orbit, table, QUICK_FROM, budget))
            orbit.careful_until = max(orbit.careful_until, orbit.count + (1 << table.x) + 1);
        Entry entry = entry_at(orbit.place);
        Chart chart = chart_of(entry);
        exit.before = point_of(orbit, entry, chart);
        exit.watched = orbit.watched;
        step_carefully(orbit, entry, chart);

        entry = entry_at(orbit.place);
        chart = chart_of(entry);
        far local = sum(joined(entry.at[0], entry.at[1]), orbit.offset);
        exit.after = SIMPLE == 1 ? local : sum(local, distant(chart.point, 0.0));
        vec2 point = plain(exit.after);
        watch_step(exit.before, point, orbit.watched);

        vec2 nearest = plain(local);
        int first = nearest_chart(chart, nearest);
        if (first != chart.first) local = distant(nearest, 0.0);
        if (entry.last || log_length(local) < log_length(orbit.offset) + REBASE_BITS) {
            orbit.offset = local;
            orbit.place = first;
        }

        if (orbit.count >= held_limit) exit.status = at_limit;
        if (orbit.place == checkpoint.place && orbit.offset == checkpoint.offset) exit.status = NEVER;
        if (!within(dot(point, point), held_bound)) exit.status = orbit.count;
    } while (all(bvec3(exit.status == UNDECIDED, needs_care(orbit), ++n < CAREFUL_ROUNDS)));
}
