// Follow a ray from each place in the picture down to a landscape, and find whether the point
// that it meets lies in shadow. Lengths are in pixels; the plateau is at height 0.
//
// The result is that point and its sunlight, which is negated above the level of the lake.

#include "pixels/offsets.glsl"

uniform sampler2D heights;  // each texel holds the four corners of its cell
uniform vec2 reach, cells;  // the landscape's half size, and its cells along each axis
uniform mat3 axes;          // rightward, upward, toward the eye
uniform float convergence, depth;
uniform vec3 sun;
layout(location = 0) out vec4 ground;

const int STEPS = 128, HALVINGS = 6, SHADOW_STEPS = 80;

float height_at(vec2 place, vec2 scale, vec2 size) {
    vec2 cell = clamp(place * scale + size / 2.0, vec2(0), size - 0.001);
    vec4 corners = texelFetch(heights, ivec2(cell), 0);
    vec2 sides = mix(corners.xy, corners.zw, fract(cell.y));
    return mix(sides.x, sides.y, fract(cell.x));
}

void main() {
    vec2 size = cells, scale = cells / (2.0 * reach);
    vec3 screen = axes * vec3(offset_of(ivec2(gl_FragCoord.xy)), 0);
    vec3 ray = screen * convergence - axes[2];
    ray /= -ray.z;
    vec3 point = screen + ray * screen.z, stride = ray * depth / float(STEPS);
    for (int n = 0; n < STEPS && point.z > height_at(point.xy, scale, size); n++) point += stride;
    for (int n = 0; n < HALVINGS; n++) {
        stride /= 2.0;
        point += point.z > height_at(point.xy, scale, size) ? stride : -stride;
    }

    // The nearer the land comes to the line toward the sun, the softer the light.
    vec3 climb = sun / sun.z * depth / float(SHADOW_STEPS);
    float light = 1.0, slack = 0.02 * depth;
    for (int n = 1; n <= SHADOW_STEPS && point.z + climb.z * float(n) < 0.0; n++) {
        vec3 along = point + climb * float(n);
        float clearance = along.z + slack - height_at(along.xy, scale, size);
        light = min(light, clearance / (slack + 0.2 * climb.z * float(n)));
    }
    float sunlight = max(smoothstep(-0.6, 1.0, light), 1e-6);
    ground = vec4(point.xy, point.z > -0.99 * depth ? -sunlight : sunlight, 0.0);
}
