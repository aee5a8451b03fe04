// Put the colors that were found for a part of a work list into their pixels.

#include "pixels/list/ranks.glsl"

uniform sampler2D found;
out vec4 pixel;

void main() {
    int index = index_of(ivec2(gl_FragCoord.xy));
    if (index < 0) discard;
    pixel = texelFetch(found, laid_out(index, part_bits), 0);
}
