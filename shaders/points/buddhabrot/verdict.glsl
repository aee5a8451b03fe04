// Which points of an orbit that was tried are plotted: z_2 up to the last, or none if that is 0.

#include "pixels/status.glsl"
#include "pixels/field.glsl"
#include "points/buddhabrot/seeds.glsl"

uniform usampler2D statuses;
uniform int anti, limit, shortest;
uniform float bailout;

int last_after(int status) {
    return anti == 1 ? limit * int(status == NEVER) : (status - 1) * int(status >= shortest);
}

uvec4 judged_seed(ivec2 place) {
    uvec4 seed = seed_at(place);
    int last = last_after(whole_at(statuses, place)) * int(length(rough_parameter(seed)) <= bailout);
    return uvec4(seed.xyz, seed.w & 15u << 24 | uint(last));
}
