// A flame's walkers. Each point leaves its `paint`: four bytes of red, green, blue and weight.
//
// A round's first cue is the count of walkers that begin anew.
// Options: BLENDED mixes neighbors among the palette's COLORS. FADED is for opacities, and IN_SPACE
// for a flame that is seen through a camera.

#include "points/walker.glsl"
#include "points/flame/game.glsl"
#if IN_SPACE
#include "points/flame/camera.glsl"
#endif

uniform sampler2D colors;
uint paint;
bool is_void;

void arrive(inout Walker walker, int index, inout Stream random) {
    hold_game();
#if IN_SPACE
    hold_camera();
#endif
    bool anew = any(bvec2(fresh == 1, index < cues.x));
    Player player = either_player(anew, new_player(random), Player(walker.a, walker.b));
    walker.a = player.a, walker.b = player.b;
}

vec4 move(inout Walker walker, int step, inout Stream random) {
    Player player = Player(walker.a, walker.b);
    Point point = play(player, random);
    walker.a = player.a, walker.b = player.b;
    float place = min(max(float(COLORS) * point.color, 0.0), float(COLORS - 1));
    int entry = clamp(int(place), 0, COLORS - 1);
    vec4 color = texelFetch(colors, ivec2(entry, 0), 0);
#if BLENDED
    color = mix(color, texelFetch(colors, ivec2(min(entry + 1, COLORS - 1), 0), 0), fract(place));
#endif
#if IN_SPACE
    point.place = seen(point.place, random);
#if FOGGY
    color = round(fogged(color, point.place.z));
#endif
#endif
    is_void = point.visibility == VOID;
#if BLENDED || FADED
    // Rounded at random, so that even the faintest transform adds up to its share.
    color = min(color * abs(point.visibility) + 0.9999 * next_float(random), 255.0);
#endif
    uvec4 bytes = uvec4(ivec4(color));
    // A void step counts in full, whatever the alpha of its color.
    paint = bytes.r | bytes.g << 8 | bytes.b << 16 | (bytes.a | 255u * uint(is_void)) << 24;
    return mix(vec4(point.place.xy, 0.0, 0.0), NO_POINT, bvec4(paint == 0u));
}
