// Where a sample's ray meets a capsule: a cylinder with a ball at each end.

#include "points/tubes/surface.glsl"

uniform float relief;
uniform vec4 area;
uniform int side;  // samples across a pixel
uniform vec3 tint_map;

flat in vec4 start, axis, leaving;
flat in vec3 reaching;
out vec4 surface;

void main() {
    vec2 offset = (gl_FragCoord.xy + area.xy * float(side)) / float(side) - start.xy;
    float span = length(axis.xy), radius = leaving.w;
    vec2 along = span > 1e-6 ? axis.xy / span : vec2(1, 0), across = vec2(-along.y, along.x);
    float u = dot(offset, along), v = dot(offset, across), room = radius * radius - v * v;
    // The ray touches the ball whose center lies at the share t of the axis.
    float steepness = axis.z / max(length(axis.xyz), 1e-20);
    float t = clamp((u + steepness * sqrt(max(room, 0.0))) / max(span, 1e-6), 0.0, 1.0);
    u -= t * span;
    room -= u * u;
    float height = sqrt(max(room, 0.0));
    // Normals stand square on the true curve, which hides the joints but not the ends.
    vec3 normal = vec3(u * along + v * across, height) / radius, tangent = mix(leaving.xyz, reaching, t);
    float lean = dot(normal, tangent);
    normal = normalize(normal - tangent * lean * (1.0 - smoothstep(0.15, 0.45, abs(lean))));
    float tint = tint_map.x * (start.w + t * axis.w) + tint_map.z;
    surface = float(room > 0.0) * packed_surface((start.z + t * axis.z + height) / relief, vec3(0.5 + 0.5 * normal.xy, tint));
}
