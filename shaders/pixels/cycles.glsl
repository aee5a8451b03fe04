// The length of a tangent, and whether an orbit that came back close is on an attracting cycle.
//
// A chaotic orbit also comes back, sooner or later, and so does a quasiperiodic one. The latter's
// exponent has either sign, but its tangent is as long at each return as it was at first.

const float LEAST_SHRINKING = 0.02;  // in the logarithm of the tangent's length

// Return a factor that keeps the square of a tiny tangent within a float's range. `size` is the
// sum of its parts' sizes. The factor's logarithm is taken from `growth`.
real lift_for(real size, inout single growth) {
    real lift = real(1);
#define LIFT(factor, digits) { \
        mask tiny = both(lt(real(0), size), lt(size * lift, real(10.0 / factor))); \
        lift = choose(tiny, lift * factor, lift); \
        growth -= choose(tiny, single(digits * 2.3025851), single(0)); \
    }
#if DOUBLE
    LIFT(1e144LF, 144.0) LIFT(1e72LF, 72.0) LIFT(1e36LF, 36.0)
#endif
    LIFT(1e18, 18.0)
    return lift;
}

mask attracts(single exponent, single growth_at_return) {
    return both(lt(exponent, single(0)), lt(growth_at_return, single(-LEAST_SHRINKING)));
}
