// One step of a flame's chaos game. A player is x, y, a color, and 1 + its last transform.
//
// Options: TRANSFORMS is their count; XAOS, FINAL and FORMULAS tell whether the flame has those.
// The formula supplies, with the result being x, y, a color and a visibility,
//   vec4 apply_transform(vec3 point, float n[TRANSFORM_NUMBERS], inout Stream random)
//   vec4 apply_final(vec3 point, float n[FINAL_NUMBERS], inout Stream random)

#include "points/variations/spot.glsl"
#include "formula"

uniform sampler2D transforms;  // a row of numbers for each
uniform sampler2D choices;     // alias tables: a row for the first choice, and one after each
#if FINAL
uniform vec4 final_numbers[(FINAL_NUMBERS + 3) / 4];
uniform float final_chance;
float held_final[FINAL_NUMBERS], held_chance;
#endif

void hold_game() {
#if FORMULAS
    hold_numbers();
#endif
#if FINAL
    for (int i = 0; i < FINAL_NUMBERS; i++) held_final[i] = final_numbers[i / 4][i % 4];
    held_chance = final_chance;
#endif
}

vec2 anywhere(inout Stream random) {
    float x = next_float(random);
    return 2.0 * vec2(x, next_float(random)) - 1.0;
}

vec4 new_player(inout Stream random) {
    vec2 place = anywhere(random);
    return vec4(place, next_float(random), 0.0);
}

// Compared as bits, which tell NaN too.
bool is_lost(vec2 place) {
    return any(greaterThan(floatBitsToUint(abs(place)), uvec2(floatBitsToUint(1e10))));
}

int choose_transform(int row, inout Stream random) {
    int slot = min(int(next_float(random) * float(TRANSFORMS)), TRANSFORMS - 1);
    vec2 entry = texelFetch(choices, ivec2(slot, XAOS * row), 0).xy;
    return int(mix(entry.y, float(slot), next_float(random) < entry.x));
}

vec4 try_transform(int index, vec3 point, inout Stream random) {
    float n[TRANSFORM_NUMBERS];
    for (int i = 0; i < TRANSFORM_NUMBERS; i += 4) {
        vec4 texel = texelFetch(transforms, ivec2(i / 4, index), 0);
        for (int k = i; k < min(i + 4, TRANSFORM_NUMBERS); k++) n[k] = texel[k - i];
    }
    return apply_transform(point, n, random);
}

// Return the point to plot, with its color and visibility. As in flam3, a player that is lost
// tries again from anywhere, up to five times.
vec4 play(inout vec4 player, inout Stream random) {
    vec4 point;
    int index, tries = 0;
    bool lost;
    do {
        index = choose_transform(int(player.w), random);
        point = try_transform(index, player.xyz, random);
        lost = is_lost(point.xy);
        point.xy = mix(point.xy, anywhere(random), bvec2(lost));
        player.xyz = point.xyz;
    } while (all(bvec2(lost, ++tries < 5)));
    player.w = float(index + 1);
#if FINAL
    vec4 shown = apply_final(point.xyz, held_final, random);
    shown.xy = mix(shown.xy, anywhere(random), bvec2(is_lost(shown.xy)));
    point.xyz = mix(point.xyz, shown.xyz, bvec3(next_float(random) < held_chance));
#endif
    return point;
}
