// Variations that scatter a point at random.

#include "points/variations/spot.glsl"

// About normal, from -2 to 2.
float next_bell(inout Stream random) {
    float sum = -2.0;
    for (int i = 0; i < 4; i++) sum += next_float(random);
    return sum;
}

#ifdef USES_PRE_BLUR
vec2 vary_pre_blur(Spot p, float weight, inout Stream random) {
    float reach = weight * next_bell(random);
    return reach * direction(TAU * next_float(random));
}
#endif
