// For each row of counts: its first, and one that differs from that if there is any.

#include "lib/compile_once.glsl"
#include "pixels/field.glsl"

uniform usampler2D iterations;
uniform int columns;
out uvec4 counts;

void main() {
    compile_once();
    int row = int(gl_FragCoord.x), end = columns;
    uint first = word_at(iterations, ivec2(0, row)), other = first;
    for (int column = 1; column < end && other == first; column++)
        other = word_at(iterations, ivec2(column, row));
    counts = uvec4(first, other, first, other);
}
