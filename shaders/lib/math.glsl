// Every function that a generated formula can call, lane by lane, in float or double.
//
// GLSL has no transcendental functions in double, and in float it leaves their edges undefined.
// These are defined everywhere: NaN outside the domain, NaN from NaN, infinity on overflow.
// Polynomials interpolate at Chebyshev nodes; the errors quoted for them exclude rounding.
// Nothing loops, because some drivers limit the number of trips that a shader can make.

#include "lib/lanes.glsl"
#include "lib/math/basic.glsl"
#include "lib/math/exp.glsl"
#include "lib/math/log.glsl"
#include "lib/math/power.glsl"
#include "lib/math/circular.glsl"
#include "lib/math/angle.glsl"
#include "lib/math/hyperbolic.glsl"
#include "lib/math/area.glsl"
