// A landscape from escape times: the heights at the four corners of each cell, from the south.

#include "pixels/field.glsl"

uniform usampler2D iterations, fraction;
uniform ivec2 size;  // of the grid of corners
uniform float depth, limit;
out vec4 corners;

float height_at(ivec2 corner) {
    ivec2 place = ivec2(corner.x, size.y - 1 - corner.y);
    // The lake's bed is a cell wider than the lake, or the water would climb the cliffs.
    int least = 0;
    for (int n = 0; n < 9; n++)
        least = min(least, whole_at(iterations, clamp(place + ivec2(n % 3, n / 3) - 1, ivec2(0), size - 1)));
    float steps = float(whole_at(iterations, place));
#if SMOOTH
    steps += real_at(fraction, place) - 1.0;
#endif
    return -depth * (least < 0 ? 1.0 : steps / limit);
}

void main() {
    for (int n = 0; n < 4; n++) corners[n] = height_at(ivec2(gl_FragCoord.xy) + ivec2(n & 1, n >> 1));
}
