// Count within each cell of a coarse grid: the lit pixels, those with one point, the points, and
// with BLOCKS the lit blocks of two by two. A row of the grid is cut into `parts` rows of texels.

#include "points/sums.glsl"

uniform int parts;
out vec4 counted;

const int COARSE = 256;

void main() {
    ivec2 texel = ivec2(gl_FragCoord.xy), coarse = texel / ivec2(1, parts);
    int side = max(sums_band.x, sums_band.z), part = texel.y % parts;
    ivec2 first = min((coarse * side + COARSE - 1) / COARSE, sums_band.xz);
    ivec2 end = min(((coarse + 1) * side + COARSE - 1) / COARSE, sums_band.xz);
    ivec2 rows = first.y + (end.y - first.y) * ivec2(part, part + 1) / parts;
    vec4 sum = vec4(0);
    for (int y = rows.x; y < rows.y; y++) {
        for (int x = first.x; x < end.x; x++) {
            float count = sum_at(ivec2(x, y)).x;
            sum.xyz += vec3(count > 0.0, count == 1.0, count);
#if BLOCKS
            for (int i = 1; i < 4; i++) count += sum_or_zero_at(ivec2(x + i % 2, y + i / 2)).x;
            sum.w += float(count > 0.0) * float(~(x | y) & 1);
#endif
        }
    }
    counted = sum;
}
