// Gather the dots that cover a cell. Their rims fade over one cell.
//
// Options: for a small dot, whose loops are then written out, FARTHEST is the squared distance of
// the last cells that it covers. For others it is 0.

#include "points/dots/near.glsl"

uniform ivec2 corner;  // the cell of the first texel
uniform int reach;
uniform float radius, inverse_area;
out vec4 dotted;

void main() {
    ivec2 cell = ivec2(gl_FragCoord.xy) + corner;
    float rim = radius + 0.5;
#if FARTHEST
    const int far = FARTHEST < 4 ? 1 : 2;
#else
    int far = is_occupied(cell - reach, cell + reach) ? reach : -1;
#endif
    vec4 sum = vec4(0);
    for (int y = -far; y <= far; y++)
        for (int x = -far; x <= far; x++)
            if (FARTHEST == 0 || x * x + y * y <= FARTHEST)
                sum += clamp(rim - length(vec2(x, y)), 0.0, 1.0) * sum_or_zero_at(cell + ivec2(x, y));
    dotted = sum * inverse_area;
}
