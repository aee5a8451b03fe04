// Resample two key images, each faded between two colorings, and lay the inner one over the outer.
//
// Options: with TRANSPARENT, the keys have a coverage.

#include "color/encode.glsl"

uniform sampler2D outer_earlier, outer_later, inner_earlier, inner_later;
uniform float lateness;
uniform int top;                          // the first row of this band
uniform vec3 outer_map[2], inner_map[2];  // from a pixel's place and 1 to a key's column and row
uniform ivec2 outer_first, inner_first;   // the texel of a key with which its images begin
uniform vec2 spreads;                     // of each key's filter: its variance, in texels squared
uniform vec2 inner_middle, inner_reach;   // the rectangle that the inner key shows
uniform float feather, inner_opacity;
out vec4 pixel;

// A cubic that is near enough to sRGB's curve for weighing neighbors, and far cheaper.
const vec3 CURVE = vec3(0.03, 0.61, 0.36);

vec3 decoded(vec3 coded) { return coded * (CURVE.x + coded * (CURVE.y + coded * CURVE.z)); }

// Its inverse, by Newton's method.
vec3 encoded(vec3 light) {
    vec3 coded = sqrt(light);
    unrolled for (int k = 0; k < 4; k++) coded -= (decoded(coded) - light) / (CURVE.x + coded * (2.0 * CURVE.y + coded * 3.0 * CURVE.z));
    return clamp(coded, 0.0, 1.0);
}

// The weights of the texels at -1, 0, 1 and 2 in the mean round `t` of the cubic through them.
vec4 weights_at(float t, float spread) {
    float u = 1.0 - t;
    vec4 through = vec4(-t * u * (1.0 + u), 3.0 * (1.0 + t) * u * (1.0 + u), 3.0 * (1.0 + t) * t * (1.0 + u), -t * u * (1.0 + t));
    return through / 6.0 + spread / 2.0 * vec4(u, t - 2.0 * u, u - 2.0 * t, t);
}

vec4 light_at(sampler2D earlier, sampler2D later, ivec2 texel, float share) {
    vec4 faded = mix(texelFetch(earlier, texel, 0), texelFetch(later, texel, 0), share);
    return vec4(decoded(faded.rgb), 1) * (TRANSPARENT == 1 ? faded.a : 1.0);
}

// What is not `wanted` is left out by the loop's count, since llvmpipe skips no branch.
vec4 resampled(sampler2D earlier, sampler2D later, vec2 place, ivec2 first, float spread, bool wanted) {
    vec2 whole = floor(place);
    vec4 across = weights_at(place.x - whole.x, spread), down = weights_at(place.y - whole.y, spread);
    ivec2 corner = clamp(ivec2(whole) - 1 - first, ivec2(0), textureSize(earlier, 0) - 4);
    float share = lateness;
    vec4 sum = vec4(0);
    int end = corner.y + (wanted ? 4 : 1);
    do {
        vec4 row = vec4(0);
        unrolled for (int k = 0; k < 4; k++) row += across[k] * light_at(earlier, later, corner + ivec2(k, 0), share);
        sum += down.x * row;
        down = down.yzwx;
    } while (++corner.y < end);
    return sum;
}

void main() {
    vec3 place = vec3(gl_FragCoord.xy + vec2(0, top), 1);
    vec2 in_outer = vec2(dot(outer_map[0], place), dot(outer_map[1], place));
    vec2 in_inner = vec2(dot(inner_map[0], place), dot(inner_map[1], place));
    vec2 inside = clamp((1.0 - abs(in_inner - inner_middle) / inner_reach) / feather, 0.0, 1.0);
    float opacity = inner_opacity * inside.x * inside.y;
    vec4 light = (1.0 - opacity) * resampled(outer_earlier, outer_later, in_outer, outer_first, spreads.x, opacity < 1.0);
    light += opacity * resampled(inner_earlier, inner_later, in_inner, inner_first, spreads.y, opacity > 0.0);
    // The filter overshoots a little at edges, and rounding must not lend emptiness a color.
    float alpha = TRANSPARENT == 1 ? light.a : 1.0;
    pixel = vec4(encoded(clamp(light.rgb / max(alpha, 1e-9), 0.0, 1.0)), min(alpha, 1.0));
    pixel = dithered(TRANSPARENT == 1 && alpha < 0.5 / top_level ? vec4(srgb(background), 0) : pixel);
}
