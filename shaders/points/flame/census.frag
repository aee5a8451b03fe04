// What the host must know of a band's sums. A texel takes the count of void steps, and 1 if it
// finds a point among its STRETCH bins.

#include "points/flame/points.glsl"

uniform int columns;  // of the target
out vec2 findings;

void main() {
    int first = (int(gl_FragCoord.y) * columns + int(gl_FragCoord.x)) * STRETCH;
    int end = min(first + STRETCH, sums_band.x * (sums_band.z - 1));
    bool lit = false;
    // A bin is the column that its cell would have if the first row went on.
    for (int bin = first; bin < end && !lit; bin++) lit = sum_at(ivec2(bin, 0)).a > 0.0;
    findings = vec2(void_steps(), lit);
}
