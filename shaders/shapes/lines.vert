// A rectangle of two triangles round each line, for `lines.frag`.

#include "shapes/vertices.glsl"
#include "shapes/line.glsl"
#include "shapes/stroke.glsl"

flat out vec4 ends;
flat out vec2 style;

void main() {
    int item, corner = gl_VertexID % 6;
    Instance instance = instance_of(gl_VertexID / 6, item);
    ends = ends_of(instance, item, style);
    Stroke stroke = stroke_of(ends, style.y);
    vec2 side = 2.0 * vec2(corner % 2, corner >= 2 && corner <= 4) - 1.0;
    float reach = stroke.radius + 0.75;  // a pixel is touched before its middle is
    vec2 normal = vec2(-stroke.direction.y, stroke.direction.x);
    gl_Position = position_of(stroke.middle + side.x * (stroke.half_length + reach) * stroke.direction + side.y * reach * normal);
}
