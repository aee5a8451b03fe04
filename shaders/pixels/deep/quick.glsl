// Blocks of BLOCK steps in plain floats, for offsets that are too large to skip with.

#include "pixels/deep/careful.glsl"

// If SIMPLE: each place's point and the next one's, in plain floats.
uniform sampler2D plain_references;

const int QUICK_ROUNDS = 64;
const float LEAST_SQUARE = 1e-32;  // of an offset whose square a float still holds in full

struct Block {
    float s[MOVING];
    float watched[WATCHED];
    vec2 point;
    vec2 here;  // the reference's point, if SIMPLE
    int place;
    uint peak;    // the bits of the largest squared radius, which tell NaN too
    float least;  // squared offset
};

void look_at(inout Block block, vec2 point) {
    vec2 offset = vec2(block.s[0], block.s[1]);
    block.peak = max(block.peak, floatBitsToUint(dot(point, point)));
    block.least = min(block.least, dot(offset, offset));
    watch_step(block.point, point, block.watched);
    block.point = point;
}

#if SIMPLE

// A fetch costs more than a step, and one that waits for a rebase costs far more. So a block's
// points are fetched at once, and a rebase swaps those still to come for the `opening` ones.
vec2 opening[BLOCK];

void hold_opening() {
    for (int i = 0; i < BLOCK; i++) opening[i] = fetch(plain_references, i).xy;
}

void take_step(inout Block block, inout vec2 ahead[BLOCK], float known[KNOWN], float pixel[3]) {
    advance(0, float[](block.here.x, block.here.y), known, pixel, block.s);
    vec2 offset = vec2(block.s[0], block.s[1]), point = ahead[0] + offset;
    block.place++;
    bool rebases = any(bvec3(dot(point, point) < REBASE_SQUARE * dot(offset, offset), equal(ivec2(block.place), held_ends)));
    block.s[0] = mix(offset.x, point.x, rebases);
    block.s[1] = mix(offset.y, point.y, rebases);
    block.place &= int(rebases) - 1;
    block.here = mix(ahead[0], vec2(0), bvec2(rebases));
    for (int i = 1; i < BLOCK; i++) ahead[i - 1] = mix(ahead[i], opening[i], bvec2(rebases));
    look_at(block, point);
}

void take_block(inout Block block, float pixel[3]) {
    float known[KNOWN];
    for (int i = 0; i < KNOWN; i++) known[i] = plain(only_chart.known[i]);
    vec2 ahead[BLOCK];
    for (int i = 0; i < BLOCK; i += 2) {
        vec4 texel = fetch(plain_references, block.place + 1 + i);
        ahead[i] = texel.xy;
        ahead[i + 1] = texel.zw;
    }
    EACH_OF_BLOCK(take_step(block, ahead, known, pixel);)
}

#else

void hold_opening() {}

void take_step(inout Block block, float pixel[3]) {
    Entry entry = entry_at(block.place);
    Chart chart = chart_of(entry);
    float at[COLUMNS], known[KNOWN];
    for (int i = 0; i < COLUMNS; i++) at[i] = plain(entry.at[i]);
    for (int i = 0; i < KNOWN; i++) known[i] = plain(chart.known[i]);
    advance(chart.form, at, known, pixel, block.s);

    entry = entry_at(++block.place);
    chart = chart_of(entry);
    vec2 offset = vec2(block.s[0], block.s[1]);
    vec2 local = vec2(plain(entry.at[0]), plain(entry.at[1])) + offset, point = chart.point + local;
    int first = nearest_chart(chart, local);
    if (entry.last || dot(local, local) < REBASE_SQUARE * dot(offset, offset)) {
        block.s[0] = local.x;
        block.s[1] = local.y;
        block.place = first;
    }
    look_at(block, point);
}

void take_block(inout Block block, float pixel[3]) { EACH_OF_BLOCK(take_step(block, pixel);) }

#endif

void go_quickly(inout Orbit orbit, Checkpoint checkpoint, inout Exit exit, inout int budget) {
    if (needs_care(orbit)) return;
    float pixel[3];
    for (int i = 0; i < 3; i++) pixel[i] = plain(wide_pixel[i]);
    hold_opening();
    Block block;
    for (int i = 0; i <= TANGENTS; i++) {
        far vector = i == 0 ? orbit.offset : orbit.tangents[max(i - 1, 0)];
        block.s[2 * i] = vector.x * two_to(min(vector.z, 60.0));
        block.s[2 * i + 1] = vector.y * two_to(min(vector.z, 60.0));
    }
    block.watched = orbit.watched;
    Entry entry = entry_at(orbit.place);
    block.point = point_of(orbit, entry, chart_of(entry));
    block.here = SIMPLE == 1 ? fetch(plain_references, orbit.place).xy : vec2(0);
    block.place = orbit.place;
    block.peak = 0u;
    block.least = 1.0;
    vec2 at_checkpoint = plain(checkpoint.offset);
    int taken = 0, room = min(held_limit - 1 - orbit.count, QUICK_ROUNDS * BLOCK);
    bool sound, repeats, going;
    do {
        budget--;
        Block next = block;
        take_block(next, pixel);
        // So close to the set a derivative tells nothing more, and it must not overflow.
        for (int i = 2; i < MOVING; i++) next.s[i] = clamp(next.s[i], -1e18, 1e18);
        sound = all(bvec3(next.peak <= floatBitsToUint(held_bound), next.least > LEAST_SQUARE, taken + BLOCK <= room));
        if (sound) {
            block = next;
            taken += BLOCK;
        }
        vec2 offset = vec2(block.s[0], block.s[1]);
        repeats = all(bvec4(sound, block.place == checkpoint.place, equal(offset, at_checkpoint)));
        going = all(bvec3(sound, !repeats, taken < QUICK_ROUNDS * BLOCK));
    } while (going);

    orbit.offset = distant(vec2(block.s[0], block.s[1]), 0.0);
    for (int i = 0; i < TANGENTS; i++) orbit.tangents[i] = distant(vec2(block.s[2 * i + 2], block.s[2 * i + 3]), 0.0);
    orbit.watched = block.watched;
    orbit.place = block.place;
    orbit.count += taken;
    if (orbit.offset.z < skips_below) orbit.careful_until = orbit.count + (1 << shortest_skip_bits);
    if (!sound) orbit.careful_until = orbit.count + BLOCK;
    if (repeats) exit.status = NEVER;
}
