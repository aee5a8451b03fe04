// The fields of an escaped orbit, from its states just before and after it left.
//
// OUT_x is the place of field x among the results, if it is wanted; the values of the COLORINGS
// come last. The measures are the gradient of log(radius) across the plane, times a pixel's size.
// Where a quantity ends an orbit by falling below a threshold, those two follow. The formula supplies
//   void measure(real x, real y, real s[STATE], out real m[MEASURES])
//   void begin_watch(real x, real y, inout real s[STATE])                 the colorings' first values
//   void watch(real x, real y, real old[STATE], inout real s[STATE])      and those after a step
//   void end_watch(x, y, old, s, real count, real fraction, out real values[COLORINGS])

#include "pixels/kernel.glsl"

uniform float pixel_shape[4];  // the basis, over a pixel's size

// How much of log(radius squared) is lost in taming it, for radii of up to 1e38.
single beyond_tame(real s[STATE]) {
    for (int i = 0; i < min(ORBIT, 3); i++) s[i] = s[i] * 1e-19;  // at most three make up a radius
    return log(max(tamed(radius_squared(s)), 1.0));
}

// Return how far into the last step the orbit ended, from 0 to 1.
single write_fields(real x, real y, real before[STATE], real after[STATE], inout bits results[OUTPUTS]) {
    single last = tamed(gauge(after)), beyond = beyond_tame(after);
    single log_after = log(last + E) + beyond;
    single fraction = crossing(tamed(gauge(before)), single(bailout_squared), log_after);
    real old[MEASURES], now[MEASURES];
    measure(x, y, before, old);
    measure(x, y, after, now);
#if MEASURES > 2
    single closing = crossing(tamed(1.0 / old[2]), single(1.0 / now[3]), log(tamed(1.0 / now[2]) + E));
    fraction = choose(lt(now[2], now[3]), closing, fraction);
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
    return fraction;
}

void write_colorings(
    real x, real y, whole count, single fraction, real before[STATE], real after[STATE], inout bits results[OUTPUTS]
) {
#if COLORINGS
    real values[COLORINGS];
    end_watch(x, y, before, after, real(count), real(fraction), values);
    for (int i = 0; i < COLORINGS; i++) results[OUTPUTS - COLORINGS + i] = floatBitsToUint(single(values[i]));
#endif
}
