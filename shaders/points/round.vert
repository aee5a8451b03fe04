// Cover the walkers' texture, and pass on the numbers that `walker.glsl` shares among them.

#if RELAYED
uniform vec4 shared_numbers[RELAYED];
flat out vec4 relayed[RELAYED];
#endif

void main() {
#if RELAYED
    relayed = shared_numbers;
#endif
    gl_Position = vec4(gl_VertexID == 1 ? 3.0 : -1.0, gl_VertexID == 2 ? 3.0 : -1.0, 0.0, 1.0);
}
