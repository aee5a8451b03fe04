// A trap's picture fills the square from -1 to 1, with y upward.

#include "lib/lanes.glsl"

uniform sampler2D trap_picture;
const int PICTURE_SIDE = 512;

vec4 picture_texel(ivec2 place) {
    vec4 texel = texelFetch(trap_picture, clamp(place, 0, PICTURE_SIDE - 1), 0);
    return vec4(texel.rgb * texel.a, texel.a);
}

// The color is premultiplied, and still in sRGB.
vec4 picture_at(vec2 point) {
    vec2 place = (vec2(0.5, -0.5) * clamp(point, -1.0, 1.0) + 0.5) * float(PICTURE_SIDE) - 0.5;
    ivec2 low = ivec2(floor(place));
    vec2 share = place - floor(place);
    vec4 upper = mix(picture_texel(low), picture_texel(low + ivec2(1, 0)), share.x);
    return mix(upper, mix(picture_texel(low + ivec2(0, 1)), picture_texel(low + 1), share.x), share.y);
}

real picture_opacity(real x, real y) {
    single across = single(x), up = single(y), opacity;
    for (int lane = 0; lane < LANES; lane++) LANE(opacity, lane) = picture_at(vec2(LANE(across, lane), LANE(up, lane))).a;
    return real(opacity);
}
