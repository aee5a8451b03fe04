// Sum a hard disc row by row from `totals.frag`, in time that grows only with its radius.

#include "points/dots/near.glsl"

uniform sampler2D totals;
uniform isampler2D halves;  // of the disc's row that lies so far from its middle
uniform ivec2 corner, totals_corner;
uniform int reach, stretch;
uniform float inverse_area;
out vec4 dotted;

vec4 total_at(int x, int y) { return texelFetch(totals, ivec2(x, y) - totals_corner, 0); }

void main() {
    ivec2 cell = ivec2(gl_FragCoord.xy) + corner;
    int far = is_occupied(cell - reach, cell + reach) ? reach : -1;
    // No row of the disc is longer than a stretch, so at most this one begins within it.
    int border = min(cell.x + reach, sums_band.x - 1) / stretch * stretch;
    int seam = clamp(border - 1, totals_corner.x, cell.x + reach);
    int last_column = sums_band.x - 1, last_row = min(cell.y + far, sums_band.z - 1);
    vec4 sum = vec4(0);
    for (int y = max(cell.y - far, 0); y <= last_row; y++) {
        int across = texelFetch(halves, ivec2(abs(y - cell.y), 0), 0).x;
        int before = cell.x - across - 1, last = min(cell.x + across, last_column);
        vec4 left = total_at(max(before, 0), y) * float(before >= 0);
        float crosses = float(all(bvec3(before < border, last >= border, border > 0)));
        sum += (crosses * total_at(seam, y) - left) + total_at(last, y);
    }
    dotted = max(sum, 0.0) * inverse_area;
}
