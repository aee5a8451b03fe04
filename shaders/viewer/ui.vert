// The panel's triangles, in pixels from the top left corner.

uniform vec4 area;  // of the window that is drawn to: left, top, width and height
in vec2 corner, texel;
in vec4 color;
out vec2 place;
out vec4 tint;

void main() {
    place = texel;
    tint = color;
    gl_Position = vec4((2.0 * (corner - area.xy) / area.zw - 1.0) * vec2(1.0, -1.0), 0.0, 1.0);
}
