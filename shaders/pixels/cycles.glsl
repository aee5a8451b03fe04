// Whether an orbit that came back close is on an attracting cycle.
//
// A chaotic orbit also comes back, sooner or later, and so does a quasiperiodic one. The latter's
// exponent has either sign, but its tangent is as long at each return as it was at first.

const float LEAST_SHRINKING = 0.02;  // in the logarithm of the tangent's length

mask attracts(single exponent, single growth_at_return) {
    return both(lt(exponent, single(0)), lt(growth_at_return, single(-LEAST_SHRINKING)));
}
