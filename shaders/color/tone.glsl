// How one sample is to be colored, whatever the palette.

#include "color/palette.glsl"

struct Tone {
    float position;  // along the palette
    float light;     // 0 is black, 1 the palette's color, and more tends to white
    float coverage;  // 0 shows the background
    float region;    // differs across every sharp boundary
};

const float GRAY = -1.0;  // the region that takes no color from the palette
const Tone EMPTY = Tone(0.0, 1.0, 0.0, 0.0);

uniform isampler2D iterations;
uniform sampler2D fraction;
// The lowest level in two parts, because a float cannot hold a large count with its fraction.
uniform int low_whole;
uniform float low_rest;

float smooth_excess(int count, ivec2 texel) {
#if SMOOTH
    return float(count - 1 - low_whole) + (texelFetch(fraction, texel, 0).x - low_rest);
#else
    return float(count - low_whole) - low_rest;
#endif
}
