// Mark the pixels that differ from a neighbor, in the plane for the samples that they need.
//
// Options: with WEIGHTED, a coarse table over the picture scales that need. With JOINED, a pixel
// needs at least what it did in the masks of an earlier pass.

#include "lib/compile_once.glsl"

uniform sampler2D signatures, weights;
uniform usampler2D earlier;
uniform ivec2 size;
uniform ivec4 own;        // the area to mark: the rest belongs to other tiles
uniform vec2 needs;       // at a slight difference, and at a sharp one
uniform vec4 thresholds;  // the least need of each plane, rising
uniform vec4 to_weights;  // a scale and a shift, from a pixel to the table
out uvec4 masks;

const float SLIGHT = 5.0, SHARP = 14.0;  // of 256

vec4 signature_at(ivec2 place, ivec2 last) { return texelFetch(signatures, clamp(place, ivec2(0), last), 0); }

// Signatures wrap round, as positions along a palette do.
float gap(vec4 a, vec4 b) {
    vec4 gaps = 128.0 - abs(128.0 - 255.0 * abs(a - b));
    return max(max(gaps.x, gaps.y), max(gaps.z, gaps.w));
}

void main() {
    compile_once();
    ivec2 place = ivec2(gl_FragCoord.xy) * ivec2(32, 1), last = size - 1;
    vec2 wanted = needs;
    vec4 least = thresholds, here = signature_at(place, last);
    float behind = gap(here, signature_at(place - ivec2(1, 0), last));
    int first = own.x, end = place.y >= own.y && place.y < own.y + own.w ? own.x + own.z : 0;
    uvec4 reached = uvec4(0);
    for (int bit = 0; bit < 32 && place.x < end; bit++, place.x++) {
        vec4 next = signature_at(place + ivec2(1, 0), last);
        float ahead = gap(here, next), above = gap(here, signature_at(place - ivec2(0, 1), last));
        float widest = max(max(behind, ahead), max(above, gap(here, signature_at(place + ivec2(0, 1), last))));
        float need = widest > SHARP - 0.5 ? wanted.y : widest > SLIGHT - 0.5 ? wanted.x : 0.0;
#if WEIGHTED
        need *= texelFetch(weights, ivec2((vec2(place) + 0.5 + to_weights.zw) * to_weights.xy), 0).x;
#endif
        reached |= uvec4(greaterThanEqual(vec4(place.x < first ? 0.0 : need), least)) << bit;
        here = next;
        behind = ahead;
    }
#ifdef JOINED
    uvec4 before = texelFetch(earlier, ivec2(gl_FragCoord.xy), 0);
    reached |= before | uvec4(before.yzw, 0) | uvec4(before.zw, 0, 0) | uvec4(before.w, 0, 0, 0);
#endif
    masks = reached & ~uvec4(reached.yzw, 0);
}
