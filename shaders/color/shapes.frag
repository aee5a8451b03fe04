// Lines over polygons, averaged in linear light.

#include "color/palette.glsl"
#include "color/encode.glsl"

uniform sampler2D line_coverage, line_tints;  // a tint above 1 stands for the ink
uniform sampler2D fill0, fill1, fill2, fill3;  // a row of four samples each
uniform vec3 ink;
uniform vec2 used_part;  // of the palette
layout(location = 0) out vec4 pixel;

vec3 color_of(float tint) { return palette_color(position_of(mix(used_part.x, used_part.y, tint))); }

vec4 sum_of(vec4 shades) {
    vec4 sum = vec4(0);
    for (int k = 0; k < 4; k++)
        sum += vec4(color_of(max(shades[k] * 255.0 - 1.0, 0.0) / 254.0), 1) * float(shades[k] > 0.0);
    return sum;
}

void main() {
    ivec2 texel = ivec2(gl_FragCoord.xy);
    vec4 color = vec4(0);
#if FILLED
    color = sum_of(texelFetch(fill0, texel, 0)) + sum_of(texelFetch(fill1, texel, 0));
    color = (color + sum_of(texelFetch(fill2, texel, 0)) + sum_of(texelFetch(fill3, texel, 0))) / 16.0;
#endif
    float tint = texelFetch(line_tints, texel, 0).x;
    vec3 line = mix(color_of(min(tint, 1.0)), ink, bvec3(tint > 1.5));
    pixel = encode(mix(color, vec4(line, 1), texelFetch(line_coverage, texel, 0).x));
}
