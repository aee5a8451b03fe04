// Depth of field: a thin lens moves each point to a random place in its circle of confusion.

// The circle's radius for each radius of depth; the focus, in radii behind the pivot; the
// perspective; and the largest circle.
uniform vec4 lens;
uniform uint lens_key;

// The draw follows from the point and its `visit`, so it is the same in every band, and leaves
// the rule's own random numbers alone.
vec2 defocus(vec3 point, float nearness) {
    float depth = 1.0 - 2.0 * nearness;
    float radius = min(lens.x * abs(depth - lens.y) / max(1.0 + lens.z * depth, 1e-6), lens.w);
    uvec3 words = floatBitsToUint(point);
    uint draw = scramble(scramble(scramble(scramble(lens_key + visit) ^ words.x) ^ words.y) ^ words.z);
    vec2 shares = (vec2(ivec2(draw >> 16, draw & 0xffffu)) + 0.5) / 65536.0;
    float angle = 6.2831853 * shares.y;
    return radius * sqrt(shares.x) * vec2(cos(angle), sin(angle));
}
