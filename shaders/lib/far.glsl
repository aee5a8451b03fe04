// Complex functions of `far` numbers, for the trees of `formula/differences.py`.
//
// A truth value is 0 or any other number. Nothing here gives infinity or NaN: 1/0 is merely huge,
// so that a product with 0, or a side that is not chosen, does no harm.

#include "lib/wide.glsl"
#include "lib/math/exp.glsl"
#include "lib/math/log.glsl"
#include "lib/math/circular.glsl"
#include "lib/math/angle.glsl"

const float HUGE = 4194304.0;  // the exponent of 1/0; see `formula/saturating.py`
const far FAR_ZERO = far(0, 0, NOTHING), FAR_ONE = far(1, 0, 0);
const float FAR_LN2 = 0.69314718;

vec2 times(vec2 a, vec2 b) { return vec2(a.x * b.x - a.y * b.y, a.x * b.y + a.y * b.x); }
bool is_set(far a) { return a.z > 0.5 * NOTHING; }
far chosen(bool test, far yes, far no) { return mix(no, yes, bvec3(test)); }
far truth(bool test) { return chosen(test, FAR_ONE, FAR_ZERO); }

far far_i() { return far(0, 1, 0); }
far far_neg(far a) { return far(-a.xy, a.z); }
far far_conj(far a) { return far(a.x, -a.y, a.z); }
far far_re(far a) { return distant(vec2(a.x, 0), a.z); }
far far_im(far a) { return distant(vec2(a.y, 0), a.z); }
far far_add(far a, far b) { return sum(a, b); }
far far_sub(far a, far b) { return sum(a, far_neg(b)); }
far far_mul(far a, far b) { return distant(times(a.xy, b.xy), a.z + b.z); }
far far_inverse(far a) {
    return chosen(is_set(a), distant(vec2(a.x, -a.y) / max(dot(a.xy, a.xy), 1.0), -a.z), far(1, 0, HUGE));
}

far far_if(far test, far yes, far no) { return chosen(is_set(test), yes, no); }
far far_lt(far a, far zero) { return truth(a.x < 0.0); }
far far_eq(far a, far zero) { return truth(!is_set(a)); }
far far_smaller(far a, far b) { return truth(a.z < b.z); }
far far_larger(far a, far b) { return chosen(a.z < b.z, b, a); }
// Too large for the series of the bends.
far far_large(far a) { return truth(a.z >= -3.0); }

far far_floor(far a) {
    float whole_part = floor(a.x * two_to(clamp(a.z, -60.0, 30.0)));
    return chosen(a.z > 30.0, a, distant(vec2(whole_part, 0), 0.0));
}

far far_exp(far a) {
    vec2 power = clamp(a.xy * two_to(min(a.z, 100.0)), -HUGE * FAR_LN2, HUGE * FAR_LN2);
    float twos = round(power.x / FAR_LN2);
    real sine, cosine, size = real_exp(real(power.x) - real(twos) * 0.693359375 + real(twos) * 2.12194440e-4);
    real_sin_cos(real(power.y), sine, cosine);
    return distant(float(size) * vec2(cosine, sine), twos);
}

// exp(a), where `known` is exp(a - change): the smaller argument has the smaller error.
far far_exp_beside(far known, far a, far change) {
    bool near = change.z <= a.z;
    return far_mul(chosen(near, known, FAR_ONE), far_exp(chosen(near, change, a)));
}

// exp(a) - 1 - a, and log(1 + a) - a, unless a is large.
far far_exp_bend(far a) {
    vec2 x = a.xy * two_to(min(a.z, 0.0)), total = x / 720.0 + vec2(1.0 / 120.0, 0);
    total = times(total, x) + vec2(1.0 / 24.0, 0);
    total = times(total, x) + vec2(1.0 / 6.0, 0);
    total = times(total, x) + vec2(0.5, 0);
    return distant(times(total, times(a.xy, a.xy)), 2.0 * a.z);
}
far far_log_bend(far a) {
    vec2 x = a.xy * two_to(min(a.z, 0.0)), total = x / 9.0 - vec2(1.0 / 8.0, 0);
    total = times(total, x) + vec2(1.0 / 7.0, 0);
    total = times(total, x) - vec2(1.0 / 6.0, 0);
    total = times(total, x) + vec2(1.0 / 5.0, 0);
    total = times(total, x) - vec2(1.0 / 4.0, 0);
    total = times(total, x) + vec2(1.0 / 3.0, 0);
    total = times(total, x) - vec2(0.5, 0);
    return distant(times(total, times(a.xy, a.xy)), 2.0 * a.z);
}

// Put a on one side of the real axis, which its own rounded imaginary part may not tell.
far far_beside(far a, far below) { return far(a.x, mix(abs(a.y), -max(abs(a.y), 1e-30), is_set(below)), a.z); }

float log_modulus(far a) {
    float size = float(real_log(real(max(dot(a.xy, a.xy), 1.0))));
    return 0.5 * size + max(a.z, -HUGE) * FAR_LN2;
}
far far_log(far a) { return distant(vec2(log_modulus(a), real_atan2(real(a.y), real(a.x))), 0.0); }

// log(a) - log(b), given a/b and the two logarithms.
far far_log_change(far ratio, far log_a, far log_b) {
    return distant(vec2(log_modulus(ratio), plain(log_a).y - plain(log_b).y), 0.0);
}

far far_sqrt(far a) {
    float half_exponent = floor(0.5 * max(a.z, -HUGE));
    vec2 m = a.xy * two_to(a.z - 2.0 * half_exponent);
    float larger = sqrt(0.5 * (abs(m.x) + length(m))), smaller = m.y / max(2.0 * larger, 1e-30);
    vec2 left = vec2(abs(smaller), mix(larger, -larger, m.y < 0.0));
    return distant(mix(vec2(larger, smaller), left, bvec2(m.x < 0.0)), half_exponent);
}

// root - known, where their squares differ by `change`.
far far_root_change(far known, far root, far change) {
    return chosen(dot(known.xy, root.xy) > 0.0, far_mul(change, far_inverse(sum(known, root))), far_sub(root, known));
}

// a b - known_a known_b. Of its two forms, this takes the one with the smaller terms.
far far_product_change(far known_a, far known_b, far a, far b, far change_a, far change_b) {
    bool first = max(known_a.z, -HUGE) + max(b.z, -HUGE) <= max(a.z, -HUGE) + max(known_b.z, -HUGE);
    return sum(far_mul(chosen(first, known_a, a), change_b), far_mul(change_a, chosen(first, b, known_b)));
}
