// From a cell's sums to its light: its mean color times its level, and that level, which is the
// logarithm of its density.
//
// With ESTIMATED, the light is that at the middle of the disc that the cell is spread over, and a
// second target takes 1 / radius^2 of that disc. The points within NEIGHBORS cells choose it.

#include "points/flame/points.glsl"

uniform ivec2 first_cell;  // among the sums
uniform float steps, revealed, cell_area, brightness;
uniform vec4 gains;  // on each of the sums
uniform vec2 glow;   // the level that it adds at most, and the points that a density stands for
layout(location = 0) out vec4 light;

float log_1_plus(float x) {
    float t = x / (2.0 + x), squared = t * t;
    float series = 2.0 * t * (1.0 + squared * (1.0 / 3.0 + squared * (0.2 + squared / 7.0)));
    return mix(log(1.0 + x), series, x < 0.4);
}

#if ESTIMATED
uniform sampler2D kernels;  // for each class of crowd, 1 / radius^2 and the weight of the middle
uniform float crowd_scale, curve, last_class;
layout(location = 1) out float falloff;

const float EXACT_COUNTS = 100.0;

// As `Estimator` in `systems/points/flame/filters.py` has the classes. The slack keeps a whole number
// in its class, however a device rounds.
vec2 kernel_at(ivec2 cell, float own) {
    float crowd = own;
#if NEIGHBORS
    crowd = 0.0;
    for (int y = -NEIGHBORS; y <= NEIGHBORS; y++)
        for (int x = -NEIGHBORS; x <= NEIGHBORS; x++) crowd += sum_at(cell + ivec2(x, y)).a;
    crowd = crowd / 255.0 * gains.a;
#endif
    crowd *= crowd_scale;
    float early = ceil(crowd * 0.999999) - 1.0;
    float power = exp2(min(curve * log2(max(crowd - EXACT_COUNTS, 1e-6)), 20.0));
    float index = mix(early, EXACT_COUNTS + floor(power * 1.00001), early >= EXACT_COUNTS);
    return texelFetch(kernels, ivec2(clamp(index, 0.0, last_class), 0), 0).xy;
}
#endif

void main() {
    ivec2 cell = ivec2(gl_FragCoord.xy) + first_cell;
    vec4 points = points_at(cell) * gains;
    float density = points.a / max(steps - void_steps() / revealed, 1.0) / cell_area;
    float level = brightness * log_1_plus(min(density, 1e37));
    level = max(level + glow.x / (1.0 + min(density * glow.y, 1e30)), 0.0);
    light = points * (level / max(points.a, 1e-6));
#if ESTIMATED
    vec2 kernel = kernel_at(cell, points.a);
    falloff = mix(1.0, kernel.x, points.a > 0.0);
    light *= kernel.y;
#endif
}
