// Lines over polygons, averaged in linear light.

#include "color/palette.glsl"
#include "color/encode.glsl"
#include "shapes/samples.glsl"

uniform sampler2D tints;  // of lines; one above 1 stands for the ink
uniform vec3 ink;
uniform vec2 used_part;  // of the palette
layout(location = 0) out vec4 pixel;

// With its alpha multiplied in.
vec4 color_of(float tint) {
    float position = position_of(mix(used_part.x, used_part.y, tint));
    return vec4(palette_color(position), 1) * palette_alpha(position);
}

float highest_below(mat4 shades, float bound) {
    vec4 highest = vec4(0);
    for (int row = 0; row < 4; row++) highest = max(highest, shades[row] * step(shades[row], vec4(bound - 1.0)));
    return max(max(highest.x, highest.y), max(highest.z, highest.w));
}

// Most pixels have one shade or two, so each is looked up once.
vec4 filling(mat4 shades) {
    vec4 sum = vec4(0);
    float covered = 0.0;
    for (float shade = highest_below(shades, 256.0); shade > 0.0; shade = highest_below(shades, shade)) {
        float share = share_from(shades, shade) - covered;
        sum += color_of((shade - 1.0) / 254.0) * share;
        covered += share;
    }
    return sum;
}

void main() {
    ivec2 texel = ivec2(gl_FragCoord.xy);
    vec4 color = vec4(0);
#if FILLED
    color = filling(shades_of(texel));
#endif
#if STROKED
    float tint = texelFetch(tints, texel, 0).x;
    vec4 line = mix(color_of(min(tint, 1.0)), vec4(ink, 1), bvec4(tint > 1.5));
    color = mix(color, line + color * (1.0 - line.a), line_coverage(texel));
#endif
    pixel = encode(color);
}
