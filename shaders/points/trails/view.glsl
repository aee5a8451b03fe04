// A course as it is seen: column and row times a divisor, nearness, and that divisor.

#include "points/trails/course.glsl"

uniform real3 view_pivot;
uniform real4 view_columns[4];

real4 turned(real3 move) {
    return view_columns[0] * move.x + view_columns[1] * move.y + view_columns[2] * move.z;
}

#if MULTIFLOAT
uniform vec2 view_rows[8];  // for the column and the row: each coordinate's weight, and a constant

float seen_along(int axis, Place point) {
    multi sum = multi(view_rows[4 * axis + 3].x, view_rows[4 * axis + 3].y);
    for (int i = 0; i < max(SIZE, 2); i++) {
        vec2 weight = view_rows[4 * axis + i];
        sum = multi_add(sum, multi_mul(multi(weight.x, weight.y), multi(point.high[i], point.low[i])));
    }
    return sum.high;
}

vec4 seen_at(Place point) {
    held_zero = unknown_zero;
    return vec4(seen_along(0, point), seen_along(1, point), (turned(point.high - view_pivot) + view_columns[3]).zw);
}
#else
vec4 seen_at(Place point) { return vec4(turned(point - view_pivot) + view_columns[3]); }
#endif

#ifdef CHANNELS
// For a rule that projects for itself.
vec4 shown(vec4 seen, float tint) {
    return mix(NO_POINT, vec4(seen.xy / seen.w, seen.z, tint), bvec4(seen.w > 0.0));
}
#endif
