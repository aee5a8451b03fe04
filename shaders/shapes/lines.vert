// A rectangle of two triangles round each line, for `lines.frag`.

#include "shapes/stroke.glsl"

uniform sampler2D lines, styles;
uniform ivec2 size;
flat out vec4 ends;
flat out vec2 style;

void main() {
    int line = gl_VertexID / 6, corner = gl_VertexID % 6;
    ivec2 home = ivec2(line % ROW, line / ROW);
    ends = texelFetch(lines, home, 0);
    style = texelFetch(styles, home, 0).xy;
    Stroke stroke = stroke_of(ends, style.y);
    vec2 side = 2.0 * vec2(corner % 2, corner >= 2 && corner <= 4) - 1.0;
    float reach = stroke.radius + 0.75;  // a pixel is touched before its middle is
    vec2 normal = vec2(-stroke.direction.y, stroke.direction.x);
    vec2 place = stroke.middle + side.x * (stroke.half_length + reach) * stroke.direction + side.y * reach * normal;
    gl_Position = vec4(2.0 * place / vec2(size) - 1.0, 0.0, 1.0);
}
