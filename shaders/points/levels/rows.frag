// For each row of the grid of `census.frag`: its sums, and in a second texel its lit cells.

#include "lib/compile_once.glsl"

uniform sampler2D census;
uniform int parts, columns;
uniform float missed;  // the chance that a point is left out when cells are counted
out vec4 counted;

void main() {
    compile_once();
    ivec2 texel = ivec2(gl_FragCoord.xy);
    vec4 sum = vec4(0), lit = vec4(0);
    for (int x = 0; x < columns; x++) {
        vec4 cell = vec4(0);
        for (int y = texel.y * parts; y < (texel.y + 1) * parts; y++) cell += texelFetch(census, ivec2(x, y), 0);
        sum += cell, lit += float(cell.x > 0.0) * (missed > 0.0 ? 1.0 - pow(missed, cell.z) : 1.0);
    }
    counted = texel.x == 0 ? sum : lit;
}
