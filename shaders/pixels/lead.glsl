// In a narrow view, the orbits of a pixel's samples differ only linearly for most of their steps.
// `lead.frag` takes those steps once, and each sample sets out from there along the derivative.
// What that neglects comes to moving the sample by about a hundredth of a pixel.
// It is for doubles: a float's rounding would shift all of a pixel's samples the same way.

#include "pixels/offsets.glsl"

#ifdef LED
uniform usampler2D led_points, led_rates;

// Move the orbits on, and return by how many steps. A pattern's size is even.
whole take_lead(inout real s[STATE]) {
    whole steps;
    real led[4];
    for (int lane = 0; lane < LANES; lane++) {
        ivec2 place = ivec2(gl_FragCoord.xy) * ivec2(LANES, 1) + ivec2(lane, 0);
        ivec2 entry = entry_of(place - ivec2(lane & 1, 0));
        uvec4 point = texelFetch(led_points, entry, 0), words = texelFetch(led_rates, entry, 0);
        vec2 rate = uintBitsToFloat(words.xy);
        vec2 shift = shift_of(place) * mat2(pixel_shape[0], pixel_shape[1], pixel_shape[2], pixel_shape[3]);
        vec2 moved = mat2(rate, -rate.y, rate.x) * shift;
        LANE(led[0], lane) = packDouble2x32(point.xy) + moved.x;
        LANE(led[1], lane) = packDouble2x32(point.zw) + moved.y;
        LANE(led[2], lane) = rate.x;
        LANE(led[3], lane) = rate.y;
        LANE(steps, lane) = int(words.z);
    }
    unrolled for (int i = 0; i < STATE; i++) s[i] = choose(lt(whole(0), steps), led[i], s[i]);
    return steps;
}
#endif
