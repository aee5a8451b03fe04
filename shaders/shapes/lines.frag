// Lines of any length. Each sample has a channel, and the targets keep the greatest value.

#include "shapes/stroke.glsl"

flat in vec4 ends;
flat in vec2 style;
layout(location = 0) out vec4 quarter0;
layout(location = 1) out vec4 quarter1;
layout(location = 2) out vec4 quarter2;
layout(location = 3) out vec4 quarter3;
#if TINTED
layout(location = 4) out float tint;
#endif

vec4 four_of(uint bits) { return vec4((ivec4(bits) >> ivec4(0, 1, 2, 3)) & 1); }

void main() {
    uint bits = covered(stroke_of(ends, style.y), floor(gl_FragCoord.xy));
    if (bits == 0u) discard;
    quarter0 = four_of(bits);
    quarter1 = four_of(bits >> 4);
    quarter2 = four_of(bits >> 8);
    quarter3 = four_of(bits >> 12);
#if TINTED
    tint = style.x;
#endif
}
