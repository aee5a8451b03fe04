// The orbits that `systems/pixels/attractors/search.py` finds attractors from, and whose layout it describes.
//
// Each texel follows its orbit from the start, so all of it takes one draw and one read.

#include "lib/lanes.glsl"
#include "formula"

const int STRETCH = 64;

uniform int searching;  // for the ends of seeds; otherwise for portraits
uniform int settling, watched;  // steps of a seed
uniform int zero;
uniform float bailout, closeness;
uniform vec2 boxes[8];
uniform vec4 starts[2 * MOST_PORTRAITS];  // of each: the point in floats, and what they lack
out vec4 result;

// By bits, which no compiler rearranges: those of NaN lie above any number's.
bool is_inside(real s[3]) {
    float squared = float(s[0] * s[0] + s[1] * s[1] + s[2] * s[2]);
    return floatBitsToUint(squared) <= floatBitsToUint(bailout * bailout);
}

vec2 seed_at(int lane, int attempt) {
    uint index = uint(attempt * SEEDS + lane + 1);
    vec2 share = vec2((index * uvec2(3242174889u, 2447445414u)) >> 8) / 8388608.0 - 1.0;
    return share * boxes[(lane + attempt) & 7];
}

// Each coordinate by another share, or a line such as x = y would hold the orbit.
void nudge(inout real s[3], int size) {
    for (int i = 0; i < SIZE; i++) s[i] += real(size * (i + 1)) / 4194304.0 * (1.0 / 1024.0 - s[i]);
}

void main() {
    hold_numbers();
    ivec2 texel = ivec2(gl_FragCoord.xy);
    int lane = texel.y % (SEEDS / LENGTH) * LENGTH + texel.x, part = texel.y / (SEEDS / LENGTH);
    int portrait = min(texel.y / (ORBITS + 1), MOST_PORTRAITS - 1), row = texel.y % (ORBITS + 1);
    int orbit = row % ORBITS;

    real s[3] = real[](0.0, 0.0, 0.0);
    for (int i = 0; i < SIZE; i++)
        s[i] = real(starts[2 * portrait][i]) + real(starts[2 * portrait + 1][i]);
    nudge(s, orbit + 1);
    int attempts = 0;
    for (bool lost = searching == 1; lost && attempts < ATTEMPTS; attempts++) {
        vec2 seed = seed_at(lane, attempts);
        s = real[](real(seed.x), real(seed.y), 0.0);
        lost = false;
        for (int n = 0; n < TRIAL; n++) {
            advance(s, real(0));
            lost = lost || !is_inside(s);
        }
    }
    int steps = searching == 1 ? settling : ARRIVING + orbit * LENGTH + texel.x;
    for (int done = 0; done < steps; done += STRETCH) {
        // In floats, rounding soon puts an orbit back on such a line, or into a false cycle.
        if (DOUBLE == 0 && searching == 0) nudge(s, 1);
        for (int n = min(steps - done, STRETCH); n > 0; n--) advance(s, real(0));
    }

    real checkpoint[3] = s;
    float near = closeness * closeness * (1.0 + float(s[0] * s[0] + s[1] * s[1] + s[2] * s[2]));
    vec4 low = vec4(3e38), high = vec4(-3e38);
    int period = 0;
    bool gone = false;
    for (int n = 1, last = watched; n <= last; n++) {
        advance(s, real(0));
        vec3 gap = vec3(s[0] - checkpoint[0], s[1] - checkpoint[1], s[2] - checkpoint[2]);
        period = all(bvec3(period == 0, n <= LONGEST_CYCLE, dot(gap, gap) <= near)) ? n : period;
        gone = gone || !is_inside(s);
        vec4 along = vec4(s[0], s[1], s[0] + s[1], s[0] - s[1]);
        low = min(low, along);
        high = max(high, along);
    }

    // Newer compilers cancel a conversion to float and back, unless it passes through an unknown.
    vec3 point = intBitsToFloat(floatBitsToInt(vec3(s[0], s[1], s[2])) | zero);
    vec3 rest = vec3(s[0] - real(point.x), s[1] - real(point.y), s[2] - real(point.z));
    if (searching == 0) result = vec4(row < ORBITS ? point : rest, 0.0);
    else if (part == 0) result = vec4(point, gone ? -1 : period);
    else if (part == 1) result = vec4(rest, attempts);
    else result = part == 2 ? low : high;
}
