// Count the lit pixels below each texel, which stands for 8 x 8 of the layer below.
//
// Options: with BASE, that layer is the picture.

#include "points/dots/dotted.glsl"

uniform sampler2D below;
uniform ivec2 size;  // of the layer below
out vec4 lit;

void main() {
    ivec2 first = 8 * ivec2(gl_FragCoord.xy), end = min(first + 8, size);
    float sum = 0.0;
    for (int y = first.y; y < end.y; y++) {
        for (int x = first.x; x < end.x; x++) {
#if BASE
            sum += float(dotted_at(ivec2(x, y)).x > 0.0);
#else
            sum += texelFetch(below, ivec2(x, y), 0).x;
#endif
        }
    }
    lit = vec4(sum);
}
