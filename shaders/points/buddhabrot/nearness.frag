// The masks of a work list of the chains whose orbits come within each of four radii.

#include "lib/compile_once.glsl"

uniform usampler2D traits;
uniform vec4 radii;
out uvec4 masks;

void main() {
    compile_once();
    ivec2 first = ivec2(gl_FragCoord.xy) * ivec2(32, 1);
    uvec4 marked = uvec4(0);
    for (int bit = 0; bit < 32; bit++) {
        float nearest = uintBitsToFloat(texelFetch(traits, first + ivec2(bit, 0), 0).y);
        marked |= uvec4(lessThanEqual(vec4(nearest), radii)) << bit;
    }
    masks = marked;
}
