// Mark samples by status. The planes: undecided, undecided and held, overflowed, and bounded.

#include "lib/compile_once.glsl"
#include "pixels/status.glsl"
#include "pixels/field.glsl"

uniform usampler2D statuses;
uniform int columns;
out uvec4 masks;

void main() {
    compile_once();
    ivec2 first = ivec2(gl_FragCoord.xy) * ivec2(32, 1);
    int count = min(32, columns - first.x);
    uvec4 marked = uvec4(0);
    for (int bit = 0; bit < count; bit++) {
        int status = whole_at(statuses, first + ivec2(bit, 0));
        marked |= uvec4(status == UNDECIDED, status < UNDECIDED, status == OVERFLOWED, status == NEVER) << bit;
    }
    masks = marked;
}
