// Draw each point among a target's words into its bin. Blending adds them up.

#include "points/bins.glsl"

uniform usampler2D words;
uniform int bins, bin_rows;
flat out vec4 share;

void main() {
    const int ROW = 128, IN_TEXEL = HAS_PAYLOAD == 1 ? 2 : 4;
    int walker = gl_VertexID / IN_TEXEL, place = gl_VertexID % IN_TEXEL;
    uvec4 texel = texelFetch(words, ivec2(walker % ROW, walker / ROW), 0);
#if HAS_PAYLOAD
    uvec2 hit = place == 0 ? texel.xy : texel.zw;
    share = vec4(uvec4(hit.y) >> uvec4(0, 8, 16, 24) & 255u);
    int bin = int(hit.x);
#else
    share = vec4(1);
    int bin = int(texel[place]);
#endif
    vec2 middle = (vec2(texel_of_bin(bin)) + 0.5) / vec2(BINS_IN_ROW, bin_rows);
    gl_Position = vec4(bin < bins ? 2.0 * middle - 1.0 : vec2(-4), 0.0, 1.0);
}
