// llvmpipe compiles a fragment shader twice, unless it may discard. Call this from a short one:
// it never discards, but it stops loops from being unrolled, which a kernel cannot afford.

void compile_once() {
    if (gl_FragCoord.x < 0.0) discard;
}
