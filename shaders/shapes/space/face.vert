// A triangle in space, lit on whichever side faces the eye. Each corner carries its tint.

#include "shapes/space/items.glsl"

uniform mat3 to_eye;  // turns a direction to: rightward, down the picture, and toward the eye
uniform vec3 tint_map;

flat out vec3 facts;  // see `points/tubes/surface.glsl`
out float nearness;

void main() {
    int first = 3 * (first_item + gl_VertexID / 3);
    vec4 own = corner_at(first + gl_VertexID % 3), place = seen(own.xyz);
    vec3 apex = corner_at(first).xyz;
    vec3 one = normalize(corner_at(first + 1).xyz - apex), other = normalize(corner_at(first + 2).xyz - apex);
    vec3 normal = normalize(to_eye * cross(one, other));
    facts = vec3(0.5 + (normal.z < 0.0 ? -0.5 : 0.5) * normal.xy, tint_map.x * own.w + tint_map.z);
    nearness = place.z;
    gl_Position = vec4(2.0 * (place.xy - area.xy * place.w) / area.zw - place.w, 0, place.w);
}
