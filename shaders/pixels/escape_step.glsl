// A step of an escape-time orbit with all that it carries, and what is held against the bailout.

#include "pixels/kernel.glsl"
#include "formula"

uniform scalar bailout_squared;

real radius_squared(real s[STATE]) {
    real sum = s[0] * s[0];
    for (int i = 1; i < VISIBLE; i++) sum += s[i] * s[i];
    return sum;
}

real gauge(real s[STATE]) {
#if GAUGE
    return s[GAUGE];
#else
    return radius_squared(s);
#endif
}

void advance(real x, real y, inout real s[STATE]) {
    real old[STATE] = s;
    take_step(x, y, s);
    watch(x, y, old, s);
}
