// Variations that move a point along its ray from the origin, or along that ray's mirror image.

#include "points/variations/spot.glsl"

#ifdef USES_LINEAR
vec2 vary_linear(Spot p, float weight, inout Stream random) {
    return weight * p.at;
}
#endif

#ifdef USES_LINEAR3D
vec2 vary_linear3d(Spot p, float weight, inout Stream random) {
    return weight * p.at;
}
#endif

#ifdef USES_SPHERICAL
vec2 vary_spherical(Spot p, float weight, inout Stream random) {
    return weight / (p.squared + EPS) * p.at;
}
#endif

#ifdef USES_EYEFISH
vec2 vary_eyefish(Spot p, float weight, inout Stream random) {
    return 2.0 * weight / (p.radius + 1.0) * p.at;
}
#endif

#ifdef USES_FISHEYE
vec2 vary_fisheye(Spot p, float weight, inout Stream random) {
    return 2.0 * weight / (p.radius + 1.0) * p.at.yx;
}
#endif

#ifdef USES_BUBBLE
vec2 vary_bubble(Spot p, float weight, inout Stream random) {
    return 4.0 * weight / (p.squared + 4.0) * p.at;
}
#endif

#ifdef USES_HEMISPHERE
vec2 vary_hemisphere(Spot p, float weight, inout Stream random) {
    return weight * inversesqrt(p.squared + 1.0) * p.at;
}
#endif

#ifdef USES_POWER
vec2 vary_power(Spot p, float weight, inout Stream random) {
    vec2 ray = p.at / p.radius;
    return weight * real_pow(p.radius, ray.x) * ray.yx;
}
#endif

#ifdef USES_RINGS
vec2 vary_rings(Spot p, float weight, inout Stream random) {
    float width = p.map[2].x * p.map[2].x + EPS;
    float folded = remainder_of(p.radius + width, 2.0 * width) - width;
    return weight * (folded / p.radius + 1.0 - width) * p.at.yx;
}
#endif

#ifdef USES_RINGS2
vec2 vary_rings2(Spot p, float weight, float val, inout Stream random) {
    float width = val * val + EPS, ring = floor(0.5 * p.radius / width + 0.5);
    // With a width near 0, flam3's count overflows 32 bits, and its pictures on x86 show that.
    ring = mix(-2147483648.0, ring, ring < 2147483648.0);
    return weight * (2.0 - width - 2.0 * width * ring / p.radius) * p.at;
}
#endif

#ifdef USES_BLOB
vec2 vary_blob(Spot p, float weight, float low, float high, float waves, inout Stream random) {
    return weight * mix(low, high, 0.5 + 0.5 * real_sin(waves * bearing(p))) * p.at;
}
#endif

#ifdef USES_NGON
vec2 vary_ngon(Spot p, float weight, float sides, float power, float circle, float corners,
               inout Stream random) {
    float sector = fract(angle_of(p.at) * sides / TAU);
    float off_middle = (sector - float((sector - 0.5) * sides > 0.0)) * TAU / sides;
    float outline = circle + corners * (1.0 / (real_cos(off_middle) + EPS) - 1.0);
    return weight * outline / (real_pow(p.squared, 0.5 * power) + EPS) * p.at;
}
#endif

#ifdef USES_CROSS
vec2 vary_cross(Spot p, float weight, inout Stream random) {
    float gap = (p.x - p.y) * (p.x + p.y);
    return weight * inversesqrt(gap * gap + EPS) * p.at;
}
#endif

#ifdef USES_LOONIE
vec2 vary_loonie(Spot p, float weight, inout Stream random) {
    float ratio = weight * weight / p.squared;
    return weight * mix(1.0, sqrt(max(ratio - 1.0, 0.0)), ratio > 1.0) * p.at;
}
#endif

#ifdef USES_SCRY
vec2 vary_scry(Spot p, float weight, inout Stream random) {
    return p.at / p.radius / (p.squared + 1.0 / (weight + EPS));
}
#endif

#ifdef USES_BUTTERFLY
vec2 vary_butterfly(Spot p, float weight, inout Stream random) {
    const float SIZE = 1.30294003;  // 4 / sqrt(3 pi)
    vec2 tall = vec2(p.x, 2.0 * p.y);
    return weight * SIZE * sqrt(abs(p.x * p.y) / (dot(tall, tall) + EPS)) * tall;
}
#endif

#ifdef USES_SUPER_SHAPE
// Gielis's curve, summed in logarithms, since its powers often leave the range of a float.
vec2 vary_super_shape(Spot p, float weight, float rnd, float m, float n1, float n2, float n3,
                      float holes, inout Stream random) {
    vec2 sides = max(abs(exact_direction(0.25 * (m * angle_of(p.at) + PI))), 1e-30);
    float a = n2 * log(sides.x), b = n3 * log(sides.y);
    float outline = real_exp(-(max(a, b) + log(1.0 + exp(-abs(a - b)))) / n1);
    float reach = mix(p.radius, next_float(random), rnd) - holes;
    return weight * reach * outline / p.radius * p.at;
}
#endif
