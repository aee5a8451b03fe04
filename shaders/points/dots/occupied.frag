// Mark the squares of cells that hold any point, so that wide dots can pass over the others.

#include "points/sums.glsl"

uniform ivec2 first_square;
uniform int square_bits;
out vec4 occupied;

void main() {
    ivec2 corner = (ivec2(gl_FragCoord.xy) + first_square) << square_bits;
    ivec2 end = min(corner + (1 << square_bits), sums_band.xz);
    float most = 0.0;
    for (int y = corner.y; y < end.y; y++)
        for (int x = corner.x; x < end.x; x++) most = max(most, sum_at(ivec2(x, y)).x);
    occupied = vec4(most > 0.0);
}
