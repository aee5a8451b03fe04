// What a sample sees of the tubes: a normal's x and y, and a tint, each from 0 to 1.
//
// Each lies in the low bits of a float whose high bits hold the nearness. So blending by the
// maximum is a depth test that no order of drawing can change. Zero is an empty sample.

const int LEAST_NORMAL = 1 << 23;
const float DEPTHS = 524288.0;  // in a unit of nearness; they reach from -0.5 to 1.5

vec4 packed_surface(float nearness, vec3 facts) {
    int depth = int(clamp((nearness + 0.5) * DEPTHS, 0.0, 2.0 * DEPTHS - 1.0));
    ivec3 low = ivec3(clamp(facts, 0.0, 1.0) * 1023.0 + 0.5);
    return vec4(intBitsToFloat(LEAST_NORMAL + (depth << 10) + low), 0);
}

// The three facts, and the nearness.
vec4 unpacked_surface(vec4 texel) {
    ivec3 words = floatBitsToInt(texel.xyz) - LEAST_NORMAL;
    return vec4(vec3(words & 1023) / 1023.0, float(words.x >> 10) / DEPTHS - 0.5);
}
