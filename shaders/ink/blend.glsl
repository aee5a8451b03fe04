// Lay a halo and then ink over finished pixels, in linear light.

#include "lib/srgb.glsl"

uniform sampler2D under;
uniform ivec2 to_under, to_coverage;  // from a texel of the target
uniform vec3 colors[2];               // of the ink and of the halo, as are the next three
uniform vec2 opacity, thinning, thickening;
uniform float top_level;
out vec4 pixel;

// Of ink and halo, at a place that counts from the corner of the area that is blended.
vec2 coverage_at(ivec2 place);

void main() {
    ivec2 texel = ivec2(gl_FragCoord.xy);
    pixel = texelFetch(under, texel + to_under, 0);
    vec2 share = coverage_at(texel + to_coverage);
    share *= mix(vec2(1), sqrt(share), thinning);
    share *= opacity * (1.0 + thickening * (1.0 - share));
    if (share.x + share.y > 0.0) {
        vec4 light = vec4(light_of(pixel.rgb), 1.0) * pixel.a;
        light = mix(mix(light, vec4(colors[1], 1.0), share.y), vec4(colors[0], 1.0), share.x);
        vec4 blended = vec4(srgb(clamp(light.rgb / max(light.a, 1e-12), 0.0, 1.0)), light.a);
        pixel = floor(blended * top_level + 0.5) / top_level;
    }
}
