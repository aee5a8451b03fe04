// What `occupied.frag` found.

#include "points/sums.glsl"

uniform sampler2D occupied;
uniform ivec2 first_square, last_square;
uniform int square_bits;

// Whether any point may lie in a box of cells.
bool is_occupied(ivec2 low, ivec2 high) {
    ivec2 first = max(max(low, 0) >> square_bits, first_square) - first_square;
    ivec2 last = min(high >> square_bits, last_square) - first_square;
    float found = 0.0;
    for (int y = first.y; y <= last.y; y++)
        for (int x = first.x; x <= last.x; x++) found += texelFetch(occupied, ivec2(x, y), 0).x;
    return found > 0.0;
}
