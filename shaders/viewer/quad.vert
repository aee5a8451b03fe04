// A rectangle of a layer's pixels, placed in the window by an affine map.

uniform vec4 area;  // left, top, right and bottom
uniform vec3 across, up;
uniform vec2 size;
out vec2 place;

void main() {
    vec3 corner = vec3(mix(area.xy, area.zw, vec2(gl_VertexID % 2, gl_VertexID / 2)), 1.0);
    place = corner.xy / size;
    gl_Position = vec4(dot(across, corner), dot(up, corner), 0.0, 1.0);
}
