// Resample the columns of two key images, and lay the inner one over the outer.

#include "animation/filter.glsl"
#include "color/encode.glsl"

uniform sampler2D outer, inner, outer_filter, inner_filter;
uniform sampler2D column_opacity, row_opacity;  // of the inner image
uniform int outer_taps, inner_taps, inner_top;
out vec4 pixel;

vec4 resampled(sampler2D image, sampler2D table, int taps, ivec2 place) {
    int first = first_texel(table, place.x);
    vec4 sum = vec4(0);
    for (int tap = 0; tap < taps; tap++)
        sum += weight_of(table, place.x, tap) * texelFetch(image, ivec2(first + tap, place.y), 0);
    return sum;
}

void main() {
    ivec2 place = ivec2(gl_FragCoord.xy);
    float opacity = texelFetch(column_opacity, ivec2(place.x, 0), 0).x
        * texelFetch(row_opacity, ivec2(place.y, 0), 0).x;
    vec4 light = resampled(outer, outer_filter, outer_taps, place);
    if (opacity > 0.0) {
        vec4 finer = resampled(inner, inner_filter, inner_taps, place - ivec2(0, inner_top));
        light = mix(light, finer, opacity);
    }
    // The filter overshoots a little at edges, and rounding must not lend emptiness a color.
    pixel = encode(light.a < 0.5 / top_level ? vec4(0) : light / max(light.a, 1.0));
}
