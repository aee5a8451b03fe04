// Floats with a wide exponent, for numbers far below 1e-38.
//
//   wide     (m, e) is m 2^e, with 1 <= |m| < 2, or (0, NOTHING)
//   far      (x, y, e) is the vector (x, y) 2^e, whose larger part is scaled likewise
//
// add, sub, mul, neg, magnitude, fold and flip take floats too, so that one text serves both.

#define wide vec2
#define far vec3
const float NOTHING = -1e30;

// For a whole exponent. Below the range of a float this is 0, and above it the largest power.
float two_to(float exponent) {
    return intBitsToFloat(int(clamp(exponent, -127.0, 127.0) + 127.0) << 23);
}

// At most 6% too large, and no more than 2.
vec2 rough_exp2(vec2 exponents) {
    return intBitsToFloat(ivec2((clamp(exponents, -126.0, 1.0) + 127.0) * 8388608.0));
}

wide widened(float value, float exponent) {
    int pattern = floatBitsToInt(value), field = pattern >> 23 & 255;
    wide normal = wide(intBitsToFloat(pattern & ~(255 << 23) | 127 << 23), exponent + float(field - 127));
    return mix(normal, wide(0, NOTHING), bvec2(field == 0));
}

// `min` changes no number, but keeps a compiler from merging two such scales into an infinite one.
far distant(vec2 value, float exponent) {
    float shift = widened(max(abs(value.x), abs(value.y)), 0.0).y;
    return far(min(value * two_to(-shift), 2.0), max(exponent + shift, NOTHING));
}

far joined(wide x, wide y) {
    float exponent = max(x.y, y.y);
    return far(x.x * two_to(x.y - exponent), y.x * two_to(y.y - exponent), exponent);
}

float plain(wide value) { return value.x * two_to(value.y); }
vec2 plain(far value) { return value.xy * two_to(value.z); }
float log_length(far value) { return value.z + 0.5 * log2(max(dot(value.xy, value.xy), 1.0)); }

far sum(far a, far b) {
    float exponent = max(a.z, b.z);
    return distant(a.xy * two_to(a.z - exponent) + b.xy * two_to(b.z - exponent), exponent);
}

wide neg(wide a) { return wide(-a.x, a.y); }
wide magnitude(wide a) { return wide(abs(a.x), a.y); }
wide mul(wide a, wide b) { return widened(a.x * b.x, a.y + b.y); }
wide add(wide a, wide b) {
    float exponent = max(a.y, b.y);
    return widened(a.x * two_to(a.y - exponent) + b.x * two_to(b.y - exponent), exponent);
}
wide sub(wide a, wide b) { return add(a, neg(b)); }

float neg(float a) { return -a; }
float magnitude(float a) { return abs(a); }
float mul(float a, float b) { return a * b; }
float add(float a, float b) { return a + b; }
float sub(float a, float b) { return a - b; }

// `value`, with its sign changed where `at` is negative.
float flip(float at, float value) { return mix(value, -value, at < 0.0); }
wide flip(wide at, wide value) { return wide(flip(at.x, value.x), value.y); }

// |at + offset| - |at|, without the cancellation.
float fold(float at, float offset) {
    float moved = at + offset;
    return flip(moved, mix(at + moved, offset, (at < 0.0) == (moved < 0.0)));
}
wide fold(wide at, wide offset) {
    wide moved = add(at, offset);
    return flip(moved, mix(add(at, moved), offset, bvec2((at.x < 0.0) == (moved.x < 0.0))));
}
