// Draw each point among the captured words into its bin. Blending adds them up.

#if MARKED
in uvec2 hit;
#else
in uint hit;
#endif
uniform int bins, bin_rows;
flat out vec4 share;

void main() {
    uvec2 words = uvec2(hit);
    int bin = int(words.x);
    bool is_point = gl_VertexID * (1 + MARKED) % 32 >= 4 * KEPT && bin < bins;
    vec2 place = (vec2(bin % BINS_IN_ROW, bin / BINS_IN_ROW) + 0.5) / vec2(BINS_IN_ROW, bin_rows);
    gl_Position = vec4(is_point ? 2.0 * place - 1.0 : vec2(-4), 0.0, 1.0);
#if COLORED
    share = vec4(uvec4(words.y) >> uvec4(0, 8, 16, 24) & 255u);
#else
    share = vec4(1.0, float(words.y & 255u), float(words.y >> 8), 0.0);
#endif
}
