// A known amount of arithmetic, to time a device by: 8 operations in each round, as in an orbit.

#include "lib/lanes.glsl"

uniform int rounds;
out float result;

void main() {
    scalar x = scalar(gl_FragCoord.x * 1e-4), y = scalar(gl_FragCoord.y * 1e-4), first = x, second = y;
    for (int n = rounds; n > 0; n--) {
        scalar next = x * x - y * y + first;
        y = (x + x) * y + second;
        x = next * 0.5;
    }
    result = float(x + y);
}
