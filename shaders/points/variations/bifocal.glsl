// Variations in coordinates that have two foci on the x axis.

#include "points/variations/spot.glsl"

// |(x, y)| - x, without cancellation.
float slack(float x, float y) {
    float sum = length(vec2(x, y)) + abs(x);
    return mix(sum, y * y / sum, x > 0.0);
}

// For the ellipse through the point with foci at -1 and 1, and half its long axis a:
// asin(x / a), and log(a + sqrt(a - 1)) with the sign of y.
vec2 on_ellipse(Spot p) {
    float x = abs(p.x), far = slack(x + 1.0, p.y);
    float over_one = 0.5 * (far + slack(1.0 - x, p.y)), over_x = 0.5 * (far + slack(x - 1.0, p.y));
    float across = real_atan2(p.x, sqrt(over_x * (over_x + 2.0 * x)));
    return vec2(across, signed_like(-real_log1p(over_one + sqrt(over_one)), -p.y));
}

#ifdef USES_ELLIPTIC
vec2 vary_elliptic(Spot p, float weight, inout Stream random) {
    return 2.0 / PI * weight * on_ellipse(p);
}
#endif

#ifdef USES_EDISC
vec2 vary_edisc(Spot p, float weight, inout Stream random) {
    const float SIZE = 11.57034632;  // e^pi / 2
    vec2 place = on_ellipse(p), axes;
    real_sinh_cosh(0.5 * PI - place.x, axes.y, axes.x);
    return weight / SIZE * axes * direction(place.y);
}
#endif

#ifdef USES_BIPOLAR
vec2 vary_bipolar(Spot p, float weight, float shift, inout Stream random) {
    vec2 left = p.at + vec2(1, 0), right = p.at - vec2(1, 0);
    float across = real_log(dot(left, left) / dot(right, right)) / TAU;
    float around = real_atan2(2.0 * p.y, dot(left, right)) / PI - shift;
    return weight * vec2(across, around - 2.0 * roundEven(0.5 * around));
}
#endif

#ifdef USES_FLUX
vec2 vary_flux(Spot p, float weight, float spread, inout Stream random) {
    vec2 left = p.at + vec2(weight, 0.0), right = p.at - vec2(weight, 0.0);
    float reach = sqrt(sqrt(dot(left, left) / dot(right, right)));
    float seen = real_atan2(2.0 * weight * p.y, dot(left, right));
    // On the axis between the foci, the half turn has the sign of the weight.
    seen = mix(seen, signed_like(seen, weight), p.y == 0.0);
    return weight * (2.0 + spread) * reach * direction(0.5 * seen);
}
#endif
