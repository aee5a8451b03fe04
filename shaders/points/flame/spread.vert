// Density estimation: each cell is drawn as a disc, and blending adds the discs up.
//
// A disc is a point. With SQUARES it is an instance of four corners, for devices with small points.

in vec3 disc;   // its cell's column and row, and its radius
in vec4 light;  // at its middle
uniform vec2 cells;
flat out vec3 own_disc;
flat out vec4 own_light;

void main() {
    own_disc = vec3(disc.xy + 0.5, 1.0 / (disc.z * disc.z));
    own_light = light;
    float side = 2.0 * ceil(disc.z) - 1.0;
    vec2 place = disc.xy + 0.5;
#if SQUARES
    place += side * (vec2(gl_VertexID % 2, gl_VertexID / 2) - 0.5);
#else
    gl_PointSize = side;
#endif
    gl_Position = vec4(2.0 * place / cells - 1.0, 0.0, 1.0);
}
