// Running totals: texel n of a row gets the sum of the first n texels along a line of the source.

#include "lib/compile_once.glsl"
#include "pixels/list/bits.glsl"

uniform usampler2D source;
uniform ivec2 origin, along;
uniform int counts_bits;
out uvec4 total;

void main() {
    compile_once();
    ivec2 texel = ivec2(gl_FragCoord.xy), at = origin + ivec2(0, texel.y), stride = along;
    bool counting = counts_bits == 1;
    uvec4 sum = uvec4(0);
    for (int n = 0; n < texel.x; n++) {
        uvec4 term = texelFetch(source, at + n * stride, 0);
        sum += counting ? bits_in(term) : term;
    }
    total = sum;
}
