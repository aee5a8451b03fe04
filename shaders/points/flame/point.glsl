// What the functions that are generated from a flame's transforms take, give and call.

#define QUICK_CIRCULAR
#include "lib/math.glsl"
#include "lib/random.glsl"

struct Point {
    vec3 place;
    float color;
    float visibility;  // each transform gives its own, which is 0 where a variation hides the point
    vec3 memory;       // what variations keep from one point to the next
};

// Compared as bits, which tell NaN too.
bool is_moderate(float value) { return floatBitsToUint(abs(value)) <= floatBitsToUint(1e10); }
