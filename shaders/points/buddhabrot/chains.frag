// Markov chains whose seeds are uniform over those with an orbit that comes within `radius` of the
// view's middle, in halves of the view's sides.
//
// A chain has a seed and its traits: the squared rate at which the first such point moves with c,
// the least such distance, and the number of such points.
//
// Options: STAGE 0 scatters seeds, 1 proposes moves, 2 accepts or rejects them, and 3 fills a new
// population with copies of the chains on a work list.

#include "lib/compile_once.glsl"
#include "pixels/list/bits.glsl"
#include "points/buddhabrot/verdict.glsl"

uniform usampler2D chains, traits, rates, distances, hits;
uniform sampler2D entries;
uniform float radius;
uniform float half_view;  // in a seed's lowest bits
uniform float rounding;   // of the arithmetic, relative
uniform int forced;       // 1 if every proposal is taken
uniform int columns, column_bits, count;
uniform float stride;  // chains on the list, for each new one
layout(location = 0) out uvec4 new_seed;
layout(location = 1) out uvec4 new_traits;

const float BEND = 64.0;  // half of a large second derivative by c

// The least step that changes an orbit, in a seed's lowest bits.
float grain_of(uvec4 seed) { return max(1.0, rounding * 65536.0 * length(vec2(ivec2(seed.xy)))); }

// The step that takes the first near point about half way across. Where that point hardly moves at
// first, the bend of its path sets the limit; a chain with longer steps would never get away.
float natural_step(float squared_rate) {
    float reach = radius * half_view;
    return reach * inversesqrt(max(squared_rate, min(BEND * reach * unit / 65536.0, 1.0)));
}

struct Move {
    vec2 normal;  // Gaussian
    float scale;  // mostly near 0.4; far larger steps find other branches, and far smaller ones fit in filaments
    float chance;
};

Move move_at(ivec2 place) {
    Stream random = open_stream(key, uint(place.y << 12 | place.x));
    float size = sqrt(-2.0 * log(1.0 - next_float(random))), angle = 6.2831853 * next_float(random);
    float spread = 2.0 * next_float(random) - 1.0;
    return Move(size * vec2(cos(angle), sin(angle)), 0.4 * exp2(6.0 * spread * spread * spread), next_float(random));
}

float step_size(Move move, uvec4 seed, float squared_rate) {
    return min(max(move.scale * natural_step(squared_rate), grain_of(seed)), 8e12);
}

void main() {
    compile_once();
    ivec2 place = ivec2(gl_FragCoord.xy);
    new_traits = uvec4(0);
#if STAGE == 0
    new_seed = scattered_seed(place);
#elif STAGE == 3
    int index = min(int((float(place.y * columns + place.x) + 0.5) * stride), count - 1);
    ivec2 parent = ivec2(texelFetch(entries, laid_out(index, column_bits), 0).zw);
    new_seed = texelFetch(chains, parent, 0);
#else
    uvec4 seed = texelFetch(chains, place, 0), known = texelFetch(traits, place, 0);
    Move move = move_at(place);
    float size = step_size(move, seed, uintBitsToFloat(known.x));
#if STAGE == 1
    vec2 shift = round(size * move.normal), upper = floor(shift / 65536.0);
    ivec2 lower = lower_bits(seed) + ivec2(shift - 65536.0 * upper);
    new_seed = uvec4(seed.xy + uvec2(ivec2(upper) + (lower >> 16)), lower.x & 0xffff | lower.y << 16, seed.w);
#else
    uvec4 proposed = judged_seed(place);
    vec4 found = vec4(real_at(rates, place), real_at(distances, place), real_at(hits, place), 0);
    if ((proposed.w & LAST) < 2u) found = vec4(0, 1e30, 0, 0);
    // Hastings: the odds of the way back, whose Gaussian has another width, over those of the way there.
    float ratio = size / step_size(move, proposed, found.x);
    float odds = 2.0 * log(ratio) + 0.5 * dot(move.normal, move.normal) * (1.0 - ratio * ratio);
    bool taken = forced == 1 || (found.y <= radius && log(1.0 - move.chance) <= odds);
    // Where the least step throws a point across many pixels, it stands for all of them.
    float blur = clamp(ceil(13.0 + log2(grain_of(proposed) / natural_step(found.x))), 0.0, 15.0);
    proposed.w |= uint(blur) << 28;
    new_seed = taken ? proposed : seed;
    new_traits = taken ? floatBitsToUint(found) : known;
#endif
#endif
}
