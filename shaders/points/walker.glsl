// What every rule for walkers is given.

#include "lib/random.glsl"

// What a walker carries from round to round: `a` if KEPT is 1 or more, and `b` if it is 2.
struct Walker {
    vec4 a, b;
};

uniform int fresh;  // 1 in the first round, when a walker holds nothing yet

const vec4 NO_POINT = vec4(3e38, 3e38, 0.0, 0.0);
