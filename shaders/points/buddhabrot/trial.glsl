// Lets the escape-time kernel try seeds: a sample's offset is its seed's place.

#include "points/buddhabrot/parameter.glsl"

void place_lane(int lane, inout real x, inout real y) {
    vec2 offset = vec2(LANE(sample_across, lane), -LANE(sample_up, lane));
    uvec4 seed = seed_at(ivec2(offset * float(offset.x < 1e6)));  // a list may have vacancies
    scalar across, up;
    parameter_of(seed, across, up);
    LANE(x, lane) = across, LANE(y, lane) = up;
    LANE(sample_across, lane) = float(start_of(seed));
}

void place_sample(out real x, out real y) {
    x = y = real(0);
    unrolled for (int lane = 0; lane < LANES; lane++) place_lane(lane, x, y);
}
