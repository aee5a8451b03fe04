// How one sample is to be colored, whatever the palette.

#include "color/palette.glsl"
#include "pixels/status.glsl"
#include "pixels/field.glsl"

struct Tone {
    float level;     // becomes a position along the palette
    float light;     // 0 is black, 1 the palette's color, and more tends to white
    float coverage;  // 0 shows the background
    float region;    // differs across every sharp boundary
};

#ifndef VEILED
#define VEILED 0
#endif
vec4 veil;  // with VEILED, a premultiplied color that `tone_at` lays over the sample's

const float GRAY = -1.0;  // the region that takes no color from the palette
const Tone EMPTY = Tone(0.0, 1.0, 0.0, 0.0);

// Light brightens a color as a screen does, so that dark ones do not turn gray.
vec3 lit(vec3 color, float light) {
    return light < 1.0 ? color * light : color * light / (1.0 + color * (light - 1.0));
}

uniform usampler2D iterations, fraction;
uniform int limit;
// The lowest level in two parts, because a float cannot hold a large count with its fraction.
uniform int low_whole;
uniform float low_rest;

// A zoom's key image has the fields of a higher limit than some of its frames.
int count_at(ivec2 place) {
    int count = whole_at(iterations, place);
    return count > limit ? NEVER : count;
}

float smooth_excess(int count, ivec2 place) {
#if SMOOTH
    return float(count - 1 - low_whole) + (real_at(fraction, place) - low_rest);
#else
    return float(count - low_whole) - low_rest;
#endif
}
