// Density estimation: each cell is drawn as a disc, and blending adds the discs up.

in vec3 disc;   // its cell's column and row, and its radius
in vec4 light;  // at its middle
uniform vec2 cells;
flat out vec3 own_disc;
flat out vec4 own_light;

void main() {
    own_disc = vec3(disc.xy + 0.5, 1.0 / (disc.z * disc.z));
    own_light = light;
    gl_PointSize = 2.0 * ceil(disc.z) - 1.0;
    gl_Position = vec4(2.0 * (disc.xy + 0.5) / cells - 1.0, 0.0, 1.0);
}
