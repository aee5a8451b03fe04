// Stratified sampling. Each walker stands for one small piece of the picture, which is an affine
// copy of a whole set, and all walkers carry the same evenly spread points of that set into theirs.
//
// A piece takes TEXELS texels: the rows of its map, whose fourth column is the shift; in the
// plane, the third column holds its number of points and its tint, and in space a last texel does.
// The points come from `pool`, or are relayed. On a solid set, the same points in every piece would
// weave a regular texture, so there each piece reads one of WINDOWS stretches of a longer pool,
// chosen by the keys in a third texel.

#include "points/walker.glsl"

uniform sampler2D pieces;
uniform sampler2D pool;

#define first_row cues.x
#define pool_start cues.z
#define piece_rows cues.w  // further rows of walkers take the next points into the same pieces

vec4 piece[TEXELS];
float tint;
int window;

#if RELAYED
#define COORDINATE(step, axis) SHARED((DIMENSIONS == 3 ? 3 : 2) * (step) + (axis))
#define point_of(step) vec3(COORDINATE(step, 0), COORDINATE(step, 1), COORDINATE(step, DIMENSIONS == 3 ? 2 : 1))
#else
vec3 point_of(int step) {
    uint place = uint(window + step);
    return texelFetch(pool, ivec2(place % uint(POOL_ROW), place / uint(POOL_ROW)), 0).xyz;
}
#endif

void arrive(inout Walker walker, int index, inout Stream random) {
    int turn = index / ROW / piece_rows, first_point = cues.y + turn * (32 / STRIDE);
    ivec2 home = ivec2(index % ROW * TEXELS, first_row + index / ROW - turn * piece_rows);
    for (int i = 0; i < TEXELS; i++) piece[i] = texelFetch(pieces, home + ivec2(i, 0), 0);
#if DIMENSIONS == 3
    vec2 facts = piece[3].xy;
#else
    vec2 facts = vec2(piece[0].z, piece[1].z);
#endif
    walker.steps = min(walker.steps, int(facts.x) - first_point);
    tint = facts.y;
    window = pool_start + min(first_point, int(facts.x));  // an idle walker stays in the pool
#if WINDOWS
    Stream own = open_stream(uvec2(piece[2].x, 0), uint(piece[2].y));
    window += int(next_float(own) * float(WINDOWS));
#endif
}

vec4 move(inout Walker walker, int step, inout Stream random) {
#if DIMENSIONS == 3
    vec4 p = vec4(point_of(step), 1.0);
    return vec4(dot(piece[0], p), dot(piece[1], p), dot(piece[2], p), tint);
#else
    vec2 p = point_of(step).xy;
    return vec4(dot(piece[0].xy, p) + piece[0].w, dot(piece[1].xy, p) + piece[1].w, 0.0, tint);
#endif
}
