// Lay up to four LAYERS over a base, each by its BLEND, and round the result.
//
// Options: a layer's MASKING is 0 for none, 1 by luminance and 2 by alpha. OPAQUE says that the base is.

#include "color/blend.glsl"
#include "color/encode.glsl"

uniform sampler2D base, layer0, layer1, layer2, layer3, mask0, mask1, mask2, mask3;
// From a texel of the target.
uniform ivec2 to_base, to_layer0, to_layer1, to_layer2, to_layer3, to_mask0, to_mask1, to_mask2, to_mask3;
uniform vec2 strength0, strength1, strength2, strength3;  // the opacity, as x + y * mask
out vec4 pixel;

#define HERE(image, shift) texelFetch(image, ivec2(gl_FragCoord.xy) + shift, 0)
#define MASK(masking, image, shift) (masking == 0 ? 0.0 : mask_of(masking, HERE(image, shift)))

// The weights are those of CSS Masking.
float mask_of(int masking, vec4 color) {
    return color.a * (masking == 1 ? dot(color.rgb, vec3(0.2125, 0.7154, 0.0721)) : 1.0);
}

vec4 with_layer(vec4 below, int mode, vec4 above, vec2 strength, float mask) {
    above.a *= clamp(strength.x + strength.y * mask, 0.0, 1.0);
    return laid_over(mode, vec4(below.rgb, OPAQUE == 1 ? 1.0 : below.a), above);
}

void main() {
    vec4 color = HERE(base, to_base);
#if LAYERS > 0
    color = with_layer(color, BLEND0, HERE(layer0, to_layer0), strength0, MASK(MASKING0, mask0, to_mask0));
#endif
#if LAYERS > 1
    color = with_layer(color, BLEND1, HERE(layer1, to_layer1), strength1, MASK(MASKING1, mask1, to_mask1));
#endif
#if LAYERS > 2
    color = with_layer(color, BLEND2, HERE(layer2, to_layer2), strength2, MASK(MASKING2, mask2, to_mask2));
#endif
#if LAYERS > 3
    color = with_layer(color, BLEND3, HERE(layer3, to_layer3), strength3, MASK(MASKING3, mask3, to_mask3));
#endif
    pixel = dithered(color);
}
