// A rectangle round each line, for `lines.frag`: its two halves, or one triangle that holds it.

#include "shapes/vertices.glsl"
#include "shapes/line.glsl"
#include "shapes/stroke.glsl"

uniform int halved;
flat out vec4 ends;
flat out vec2 style;

void main() {
    int item, triangle = gl_VertexID / 3, corner = gl_VertexID - 3 * triangle;
    Instance instance = instance_of(triangle >> halved, item);
    ends = ends_of(instance, item, style);
#if !TINTED
    style.x = 0.0;  // spares a fetch
#endif
    Stroke stroke = stroke_of(ends, style.y);
    vec2 side = (vec2(corner & 1, corner >> 1) * float(4 >> halved) - 1.0) * float(1 - 2 * (triangle & halved));
    float reach = stroke.radius + 0.75;  // a pixel is touched before its middle is
    vec2 normal = vec2(-stroke.direction.y, stroke.direction.x);
    gl_Position = position_of(stroke.middle + side.x * (stroke.half_length + reach) * stroke.direction + side.y * reach * normal);
}
