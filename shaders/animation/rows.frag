// Fade between two colorings of a key image, and resample its rows to those of a frame.
// The result is linear light, with its coverage multiplied in. TAPS is the filter's length.

#include "animation/filter.glsl"
#include "lib/srgb.glsl"

uniform sampler2D earlier, later, row_filter;
uniform float lateness;
uniform ivec2 origin;  // the first texel of the key that is used
out vec4 light;

vec4 decoded(vec4 pixel) { return vec4(light_of(pixel.rgb), 1) * pixel.a; }

void main() {
    ivec2 place = ivec2(gl_FragCoord.xy);
    int first = first_texel(row_filter, place.y);
    light = vec4(0);
    for (int tap = 0; tap < TAPS; tap++) {
        ivec2 texel = origin + ivec2(place.x, first + tap);
        vec4 faded = mix(texelFetch(earlier, texel, 0), texelFetch(later, texel, 0), lateness);
        light += weight_of(row_filter, place.y, tap) * decoded(faded);
    }
}
