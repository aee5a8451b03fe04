// Triangles, drawn at 4 x 4 samples in a pixel. A sample belongs to one of two that abut, never
// to both or to neither, so there are no seams.

uniform sampler2D corners;  // x, y and the tint
uniform ivec2 size;
flat out float shade;

void main() {
    vec4 corner = texelFetch(corners, ivec2(gl_VertexID % ROW, gl_VertexID / ROW), 0);
    shade = (1.0 + floor(clamp(corner.z, 0.0, 1.0) * 254.0 + 0.5)) / 255.0;  // 0 is empty
    gl_Position = vec4(2.0 * corner.xy / vec2(size) - 1.0, 0.0, 1.0);
}
