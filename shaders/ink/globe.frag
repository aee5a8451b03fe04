// Light the finished pixels of a globe of radius 1, and cut it out of the background.

#include "color/encode.glsl"

uniform sampler2D under;
uniform ivec2 to_under;
uniform vec2 to_middle;     // from a texel of the target, to pixels right of and below the middle
uniform vec2 origin;        // the view's middle
uniform float inside_limb;  // 1 less its squared length, which a float would lose in a zoom
uniform mat2 basis;
uniform vec3 sun;
out vec4 pixel;

const vec3 HAZE = vec3(0.55, 0.7, 1.0);

void main() {
    vec4 flat_pixel = texelFetch(under, ivec2(gl_FragCoord.xy) + to_under, 0);
    vec2 offset = basis * ((gl_FragCoord.xy + to_middle) * vec2(1, -1)), point = origin + offset;
    float depth_squared = inside_limb - dot(offset, origin + point);
    float coverage = clamp(0.5 + depth_squared / max(2.0 * length(point * basis), 1e-30), 0.0, 1.0);
    vec3 normal = normalize(vec3(point, sqrt(max(depth_squared, 0.0))));

    // The light wraps round the globe, so that its far side stays legible.
    float wrapped = 0.5 + 0.5 * dot(normal, sun);
    vec3 color = mix(background, light_of(flat_pixel.rgb), flat_pixel.a) * (0.07 + 1.15 * wrapped * wrapped);
    // A sheen and a haze at the limb show the globe's form even where the picture is black.
    float facing = max(dot(normal, normalize(sun + vec3(0, 0, 1))), 1e-6), grazing = 1.0 - normal.z;
    float sheen = 0.05 * pow(facing, 90.0) + 0.008 * pow(facing, 8.0);
    float haze = 0.1 * grazing * grazing * grazing * grazing * (0.1 + wrapped * wrapped);
    color = mix(mix(color, HAZE, haze), vec3(1), sheen);
    pixel = encode(vec4(color, 1) * coverage);
}
