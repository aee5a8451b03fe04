// The fields of an escaped orbit, from its states just before and after it left.
//
// OUT_x is the place of field x among the results, if it is wanted. The measures are the
// gradient of log(radius) across the plane, times a pixel's size; the least squared distance to
// the trap; and the sum of the stripe function. Where orbits can converge, the squares of the last
// step and of the shortest that goes on follow.

#include "pixels/kernel.glsl"

uniform float pixel_shape[4];  // the basis, over a pixel's size

// How much of log(radius squared) is lost in taming it, for radii of up to 1e38.
single beyond_tame(real s[STATE]) {
    for (int i = 0; i < ORBIT; i++) s[i] = s[i] * 1e-19;
    return log(max(tamed(radius_squared(s)), 1.0));
}

void write_fields(
    real x, real y, whole count, real before[STATE], real after[STATE], inout bits results[OUTPUTS]
) {
    single last = tamed(radius_squared(after)), beyond = beyond_tame(after);
    single log_after = log(last + E) + beyond;
    single fraction = crossing(tamed(radius_squared(before)), single(bailout_squared), log_after);
    real old[MEASURES], now[MEASURES];
    measure(x, y, before, old);
    measure(x, y, after, now);
#if MEASURES > 4
    single closing = crossing(tamed(1.0 / old[4]), single(1.0 / now[5]), log(tamed(1.0 / now[4]) + E));
    fraction = choose(lt(now[4], now[5]), closing, fraction);
#endif
#ifdef OUT_FRACTION
    results[OUT_FRACTION] = floatBitsToUint(fraction);
#endif
#ifdef OUT_SLOPE_X
    // The gradient of log(log(radius)) for each pixel. Its length is 1 / distance (Milnor).
    single scale = 2.0 / (log(max(last, 1.001)) + beyond);
    single along_x = single(now[0]) * scale, along_y = single(now[1]) * scale;
    single right = pixel_shape[0] * along_x + pixel_shape[2] * along_y;
    single up = pixel_shape[1] * along_x + pixel_shape[3] * along_y;
    // The derivative overflows only very close to the set; an orbit that does tells nothing.
    mask sound = within(real(abs(right) + abs(up)), scalar(1e18));
    single steep = choose(lt(last, single(1e38)), single(1e18), single(0));
    results[OUT_SLOPE_X] = floatBitsToUint(choose(sound, right, steep));
    results[OUT_SLOPE_Y] = floatBitsToUint(choose(sound, up, single(0)));
#endif
#ifdef OUT_TRAP
    single nearest = tamed(now[2]), earlier = tamed(old[2]);
    earlier = choose(eq(count, whole(1)), nearest, earlier);
    nearest = min(nearest, earlier);
    results[OUT_TRAP] = floatBitsToUint(mix(sqrt(earlier), sqrt(nearest), fraction));
#endif
#ifdef OUT_STRIPES
    single mean = single(old[3]) / max(single(count - 1), 1.0), next = single(now[3]) / single(count);
    next = choose(within(real(abs(next)), scalar(2)), next, mean);
    results[OUT_STRIPES] = floatBitsToUint(0.5 + 0.5 * mix(mean, next, fraction));
#endif
}
