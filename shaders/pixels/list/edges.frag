// Mark the pixels whose centers may misstate them, in the plane for the samples that they need.
//
// A center is right for an even slope, so a pixel's roughness is mostly how far its neighbors
// bend away from one, along the rows, the columns and the diagonals.
//
// Options: with WEIGHTED, a coarse table over the picture scales that need. With JOINED, a pixel
// needs at least what it did in the masks of an earlier pass.

#include "lib/compile_once.glsl"

uniform sampler2D signatures, weights;
uniform usampler2D earlier;
uniform ivec2 size;
uniform ivec4 own;         // the area to mark: the rest belongs to other tiles
uniform float diagonals;   // their weight
uniform vec3 roughnesses;  // squared and rising, in 255ths
uniform vec3 needs;        // from each of those on
uniform vec4 thresholds;   // the least need of each plane, rising
uniform vec4 to_weights;   // a scale and a shift, from a pixel to the table
out uvec4 masks;

const float SLOPE_WEIGHT = 0.125;

mat3x4 column_at(ivec2 place, ivec2 last) {
    mat3x4 column;
    unrolled for (int k = 0; k < 3; k++) column[k] = texelFetch(signatures, clamp(place + ivec2(0, k - 1), ivec2(0), last), 0);
    return column;
}

// Signatures wrap round, as positions along a palette do.
vec4 gap(vec4 from, vec4 to) {
    vec4 gaps = round(255.0 * (to - from));
    return gaps - 256.0 * floor(gaps / 256.0 + 0.5);
}

float bend(vec4 before, vec4 here, vec4 after) {
    vec4 back = gap(here, before), on = gap(here, after);
    return dot(back + on, back + on) + SLOPE_WEIGHT * (dot(back, back) + dot(on, on));
}

void main() {
    compile_once();
    ivec2 place = ivec2(gl_FragCoord.xy) * ivec2(32, 1), last = size - 1;
    vec3 wanted = needs, rough = roughnesses;
    vec4 least = thresholds;
    float corners = diagonals;
    mat3x4 left = column_at(place - ivec2(1, 0), last), middle = column_at(place, last);
    int first = own.x, end = place.y >= own.y && place.y < own.y + own.w ? own.x + own.z : 0;
    uvec4 reached = uvec4(0);
    for (int bit = 0; bit < 32 && place.x < end; bit++, place.x++) {
        mat3x4 right = column_at(place + ivec2(1, 0), last);
        vec4 here = middle[1];
        float roughness = bend(left[1], here, right[1]) + bend(middle[0], here, middle[2]);
        roughness += corners * (bend(left[0], here, right[2]) + bend(left[2], here, right[0]));
        vec3 met = wanted * step(rough, vec3(roughness));
        float need = max(met.x, max(met.y, met.z));
#if WEIGHTED
        need *= texelFetch(weights, ivec2((vec2(place) + 0.5 + to_weights.zw) * to_weights.xy), 0).x;
#endif
        reached |= uvec4(greaterThanEqual(vec4(place.x < first ? 0.0 : need), least)) << bit;
        left = middle;
        middle = right;
    }
#ifdef JOINED
    uvec4 before = texelFetch(earlier, ivec2(gl_FragCoord.xy), 0);
    reached |= before | uvec4(before.yzw, 0) | uvec4(before.zw, 0, 0) | uvec4(before.w, 0, 0, 0);
#endif
    masks = reached & ~uvec4(reached.yzw, 0);
}
