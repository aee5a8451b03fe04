// The palette's own color for each of some tints, for a legend.

#include "color/palette.glsl"
#include "color/encode.glsl"

uniform sampler2D tints;
layout(location = 0) out vec4 pixel;

void main() {
    float position = position_of(texelFetch(tints, ivec2(gl_FragCoord.xy), 0).x);
    pixel = encode(vec4(palette_color(position), 1) * palette_alpha(position));
}
