// Running totals along each row, which begin anew at every multiple of `stretch`. So they are
// the same wherever a tile begins, and stay small enough for floats.

#include "points/dots/near.glsl"

uniform ivec2 corner;
uniform int stretch;
out vec4 total;

void main() {
    ivec2 cell = ivec2(gl_FragCoord.xy) + corner;
    int first = cell.x / stretch * stretch;
    int last = is_occupied(ivec2(first, cell.y), cell) ? cell.x : -1;
    vec4 sum = vec4(0);
    for (int x = first; x <= last; x++) sum += sum_at(ivec2(x, cell.y));
    total = sum;
}
