// Light the samples of tubes, and average them in linear light.

#include "lib/compile_once.glsl"
#include "color/palette.glsl"
#include "color/encode.glsl"
#include "points/tubes/surface.glsl"

uniform sampler2D surfaces;
uniform int side;  // samples across a pixel
uniform vec3 light;  // toward it: rightward, down the picture, and toward the eye
uniform float lighting, depth_cue, highlight, highlight_sharpness;
layout(location = 0) out vec4 pixel;

const float AMBIENT = 0.1;

vec4 lit(vec4 surface) {
    vec2 tilt = 2.0 * surface.xy - 1.0;
    vec3 normal = vec3(tilt, sqrt(max(1.0 - dot(tilt, tilt), 0.0)));
    // A dim light from the eye keeps the shaded side round.
    float diffuse = AMBIENT * (0.3 + normal.z) + 1.15 * max(dot(normal, light), 0.0);
    float gleam = highlight * pow(max(dot(normal, normalize(light + vec3(0, 0, 1))), 1e-6), highlight_sharpness);
    float position = position_of(TINTED == 1 ? surface.z : 0.7);
    vec3 color = palette_color(position);
    color = min(color * mix(1.0, diffuse, lighting), 1.0);
    color = mix(color, vec3(1), min(lighting * gleam, 1.0));
    // Far tubes sink into the background's color, but still hide what lies behind them.
    float clearness = 1.0 - 0.8 * depth_cue * (1.0 - smoothstep(0.1, 0.8, surface.w));
    color = mix(sqrt(background), sqrt(color), clearness);
    return vec4(color * color, 1) * palette_alpha(position);
}

void main() {
    compile_once();
    ivec2 first = ivec2(gl_FragCoord.xy) * side;
    vec4 sum = vec4(0);
    for (int k = 0; k < side * side; k++) {
        vec4 texel = texelFetch(surfaces, first + ivec2(k % side, k / side), 0);
        if (texel.x > 0.0) sum += lit(unpacked_surface(texel));
    }
    pixel = encode(sum / float(side * side));
}
