// Lines of any length. The target unites masks by `or`, or with TINTED keeps the highest tint.

#include "shapes/stroke.glsl"

flat in vec4 ends;
flat in vec2 style;
#if TINTED
out float result;
#else
out uint result;
#endif

void main() {
    uint bits = covered(stroke_of(ends, style.y), floor(gl_FragCoord.xy));
#if TINTED
    result = bits != 0u ? style.x : 0.0;
#else
    result = bits;
#endif
}
