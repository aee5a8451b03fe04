// A course as it is seen: column and row times a divisor, nearness, and that divisor.

#include "points/trails/course.glsl"

uniform real3 view_pivot;
uniform real4 view_columns[4];

real4 turned(real3 move) {
    return view_columns[0] * move.x + view_columns[1] * move.y + view_columns[2] * move.z;
}

vec4 seen_at(real3 point) { return vec4(turned(point - view_pivot) + view_columns[3]); }

#ifdef CHANNELS
// For a rule that projects for itself.
vec4 shown(vec4 seen, float tint) {
    return mix(NO_POINT, vec4(seen.xy / seen.w, seen.z, tint), bvec4(seen.w > 0.0));
}
#endif
