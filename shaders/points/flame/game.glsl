// One step of a flame's chaos game.
//
// Options: TRANSFORMS is their count, and each has TRANSFORM_NUMBERS; the final ones have
// FINAL_NUMBERS in all. XAOS, FINAL and FORMULAS tell whether the flame has those.
// SINKS is for a flame that may keep an axis or the origin. Without DEEP, z and the memory stay 0.
// The first PICKED shared numbers are the rows of `transforms`; running sums of the chances follow.
// The formula supplies
//   Point apply_transform(Point point, float n[TRANSFORM_NUMBERS], inout Stream random)
//   Point apply_finals(Point point, float n[FINAL_NUMBERS], inout Stream random)

#include "points/walker.glsl"
#include "points/flame/point.glsl"

// As a walker keeps it. `a` is x, y, the color, and 1 + the last transform; `b` is z and the memory.
struct Player {
    vec4 a, b;
};

#include "formula"

uniform sampler2D transforms;  // a row of numbers for each
uniform sampler2D choices;     // alias tables: a row for the first choice, and one after each
#if FINAL
uniform vec4 final_numbers[(FINAL_NUMBERS + 3) / 4];
float held_final[FINAL_NUMBERS];
#endif

void hold_game() {
#if FORMULAS
    hold_numbers();
#endif
#if FINAL
    unrolled for (int i = 0; i < FINAL_NUMBERS; i++) held_final[i] = final_numbers[i / 4][i % 4];
#endif
}

vec2 anywhere(inout Stream random) {
    int both = next_int(random);
    return vec2(both >> 15, (both ^ both >> 16) & 0x7fff) * vec2(2.0 / 65536.0, 2.0 / 32768.0) - 0.99999;
}

Player new_player(inout Stream random) {
    vec2 place = anywhere(random);
    return Player(vec4(place, next_float(random), 0.0), vec4(0));
}

Player either_player(bool is_first, Player first, Player second) {
    return Player(mix(second.a, first.a, bvec4(is_first)), mix(second.b, first.b, bvec4(is_first)));
}

Point point_of(Player player) {
    vec4 deep = DEEP == 1 ? player.b : vec4(0);
    return Point(vec3(player.a.xy, deep.x), player.a.z, 1.0, deep.yzw);
}

bool is_lost(vec3 place) {
    return !all(bvec3(is_moderate(place.x), is_moderate(place.y), is_moderate(place.z)));
}

// A double gets 270 decades nearer to an axis or the origin than a float, and may come back from
// there. A player stops short of underflow instead, on its own side and in its own direction.
vec2 afloat(vec2 place) {
    const float NEAREST_ORIGIN = 1e-15, NEAREST_AXIS = 1e-30;
    place *= max(NEAREST_ORIGIN / max(max(abs(place.x), abs(place.y)), 1e-37), 1.0);
    return sign(place) * max(abs(place), NEAREST_AXIS);
}

int choose_transform(int row, inout Stream random) {
#if PICKED && !XAOS
    float chance = next_float(random);
    int index = 0;
    for (int k = 0; k < TRANSFORMS - 1; k++) index += int(chance >= SHARED(PICKED + k));
    return index;
#else
    int slot = min(int(next_float(random) * float(TRANSFORMS)), TRANSFORMS - 1);
    vec2 entry = texelFetch(choices, ivec2(slot, XAOS * row), 0).xy;
    return int(mix(entry.y, float(slot), next_float(random) < entry.x));
#endif
}

// A loop that stayed rolled would keep the numbers in memory, and take up to three times as long.
Point try_transform(int index, Point point, inout Stream random) {
    float n[TRANSFORM_NUMBERS];
#if PICKED
#define PICK(column, row) n[column] = row == 0 ? SHARED(i) : mix(n[column], SHARED(i), index == row)
    unrolled for (int i = 0; i < PICKED; i++) PICK(i % TRANSFORM_NUMBERS, i / TRANSFORM_NUMBERS);
#else
    vec4 texel;
#define FETCH(i) if ((i) % 4 == 0) texel = texelFetch(transforms, ivec2((i) / 4, index), 0)
    unrolled for (int i = 0; i < TRANSFORM_NUMBERS; i++) { FETCH(i); n[i] = texel[i % 4]; }
#endif
    return apply_transform(point, n, random);
}

// A final transform has made `shown` of a point. By its chance, that takes the point's place.
Point after_final(Point point, Point shown, float chance, inout Stream random) {
    shown.place = mix(shown.place, vec3(anywhere(random), 0.0), bvec3(is_lost(shown.place)));
    bool applies = next_float(random) < chance;
    shown.place = mix(point.place, shown.place, bvec3(applies));
    shown.color = mix(point.color, shown.color, applies);
    shown.visibility = point.visibility * mix(1.0, shown.visibility, applies);
    return shown;
}

// Return the point to plot, with its color and visibility. As in flam3, a player that is lost
// goes on from anywhere, and unless that is the fifth time in a row the step does not count: its
// visibility is then VOID. A loop that tried again at once would double the time on llvmpipe.
const float VOID = -1.0;
const int TRY = 4096;  // a player's last number also counts its tries, in these

Point play(inout Player player, inout Stream random) {
    int history = int(player.a.w), index = choose_transform(history & TRY - 1, random);
    Point point = try_transform(index, point_of(player), random);
    bool lost = is_lost(point.place), again = all(bvec2(lost, history < 4 * TRY));
    point.place = mix(point.place, vec3(anywhere(random), 0.0), bvec3(lost));
#if SINKS
    point.place.xy = afloat(point.place.xy);
#endif
    player.a = vec4(point.place.xy, point.color, mix(float(index + 1), float(history + TRY), again));
    player.b = vec4(point.place.z, point.memory);
#if FINAL
    point = apply_finals(point, held_final, random);
    player.b.yzw = point.memory;
#endif
    point.visibility = mix(point.visibility, VOID, again);
    return point;
}
