// Two triangles that cover a line's capsule, for `points/tubes/capsule.frag`.
// Its first corner carries its tint, and its second its width.

#include "shapes/space/items.glsl"

uniform vec2 radii;    // in pixels: of the widest line at the pivot's distance, and the least
uniform float relief;  // the pixels in a unit of nearness

flat out vec4 start, axis;  // column, row, height toward the eye, and tint
flat out vec4 leaving;      // no curve to smooth the joints along, and the radius
flat out vec3 reaching;

void main() {
    int line = first_item + gl_VertexID / 6, corner = gl_VertexID % 6;
    vec4 first = corner_at(2 * line), last = corner_at(2 * line + 1);
    vec4 from = seen(first.xyz), to = seen(last.xyz);
    start = vec4(from.xy / from.w, from.z * relief, first.w);
    axis = vec4(to.xy / to.w, to.z * relief, first.w) - start;
    float radius = max(2.0 * radii.x * last.w / (from.w + to.w), radii.y), span = length(axis.xy);
    leaving = vec4(0, 0, 0, radius), reaching = vec3(0);

    vec2 along = span > 1e-6 ? axis.xy / span : vec2(1, 0);
    vec2 side = vec2(corner == 1 || corner > 3, corner == 2 || corner == 3 || corner == 5);
    vec2 reach = (2.0 * side - 1.0) * (radius + 0.25);
    vec2 place = start.xy + along * (side.x * span + reach.x) + vec2(-along.y, along.x) * reach.y;
    gl_Position = min(from.w, to.w) > 0.02 ? vec4(2.0 * (place - area.xy) / area.zw - 1.0, 0, 1) : vec4(2, 2, 0, 1);
}
