// How far a pixel's samples can be led together: see `lead.glsl`.
//
// The first lane follows the pixel's center, and the second a point as far off as its corners.
// Their derivatives part as the orbit ceases to be linear across the pixel.

#include "pixels/escape_step.glsl"

uniform sampler2D offsets;
layout(location = 0) out uvec4 targets[2];

const float LARGEST_PARTING = 0.05;

void main() {
    hold_numbers();
    vec2 offset = texelFetch(offsets, ivec2(gl_FragCoord.xy), 0).xy;
    sample_across = single(offset.x), sample_up = single(offset.y);
    scalar reach = 0.35 * (abs(basis[0]) + abs(basis[1]) + abs(basis[2]) + abs(basis[3]));
    real x = origin[0] + (origin_rest[0] + (basis[0] * offset.x + basis[1] * offset.y + real(0, reach)));
    real y = real(origin[1] + (origin_rest[1] + (basis[2] * offset.x + basis[3] * offset.y)));
    real s[STATE];
    prepare(x, y);
    start(x, y, s);
    real point = real(0);
    vec2 rate = vec2(0);
    int n = 0, steps = 0, last = last_step;
    float bound = 0.5 * float(bailout_squared);
    bool linear = true;
    do {
        EACH_OF_BLOCK(advance(x, y, s);)
        n += BLOCK;
        vec2 here = vec2(s[2].x, s[3].x), parting = vec2(s[2].y, s[3].y) - here;
        float size = dot(here, here);
        // Were a corner beyond the bailout already, its count would be too high.
        bool stays = floatBitsToUint(float(radius_squared(s).x) + size) <= floatBitsToUint(bound);
        bool agrees = floatBitsToUint(dot(parting, parting)) < floatBitsToUint(LARGEST_PARTING * LARGEST_PARTING * size);
        linear = all(bvec3(linear, stays, agrees));
        point = mix(point, real(s[0].x, s[1].x), bvec2(linear));
        rate = mix(rate, here, bvec2(linear));
        steps += BLOCK * int(linear);
    } while (linear && n < last);
    targets[0] = uvec4(unpackDouble2x32(point.x), unpackDouble2x32(point.y));
    targets[1] = uvec4(floatBitsToUint(rate), steps, 0);
}
