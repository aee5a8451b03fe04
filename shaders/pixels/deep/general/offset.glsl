// Vectors of the MOVING reals that differ among pixels, with one wide exponent.

#include "lib/far.glsl"
#include "pixels/deep/table.glsl"

struct Offset {
    float parts[MOVING];
    float exponent;
};

// What a careful step or start works out: see `formula/differences.py`.
struct Step {
    Offset change, rest, value;
    Offset rates[TANGENTS + 1], rate_rests[TANGENTS + 1];  // an array cannot be empty
    far jumped, rough, ended, closing;
};

#define SPREAD(texel, array, at) { \
        vec4 four = texel; \
        array[at] = four.x, array[at + 1] = four.y, array[at + 2] = four.z, array[at + 3] = four.w; \
    }

Offset normalized(Offset a) {
    float largest = 0.0;
    unrolled for (int i = 0; i < MOVING; i++) largest = max(largest, abs(a.parts[i]));
    float shift = widened(largest, 0.0).y;
    unrolled for (int i = 0; i < MOVING; i++) a.parts[i] = min(a.parts[i] * two_to(-shift), 2.0);
    a.exponent = max(a.exponent + shift, NOTHING);
    return a;
}

float squared_mantissa(Offset a) {
    float total = 0.0;
    unrolled for (int i = 0; i < MOVING; i++) total += a.parts[i] * a.parts[i];
    return total;
}

Offset gathered(wide parts[MOVING]) {
    Offset a;
    a.exponent = NOTHING;
    unrolled for (int i = 0; i < MOVING; i++) a.exponent = max(a.exponent, parts[i].y);
    unrolled for (int i = 0; i < MOVING; i++) a.parts[i] = parts[i].x * two_to(parts[i].y - a.exponent);
    return a;
}

Offset sum(Offset a, Offset b) {
    float exponent = max(a.exponent, b.exponent);
    vec2 scales = vec2(two_to(a.exponent - exponent), two_to(b.exponent - exponent));
    unrolled for (int i = 0; i < MOVING; i++) a.parts[i] = a.parts[i] * scales.x + b.parts[i] * scales.y;
    a.exponent = exponent;
    return normalized(a);
}

// The linear map of an orbit's and a pixel's offset that is stored from `texel` on.
struct LinearMap {
    float entries[4 * MAP_TEXELS - 4];
    vec2 exponents;
};

LinearMap map_at(sampler2D table, int texel, vec2 exponents) {
    LinearMap map;
    map.exponents = exponents;
    unrolled for (int t = 1; t < MAP_TEXELS; t++) SPREAD(fetch(table, texel + t), map.entries, 4 * t - 4)
    return map;
}

Offset mapped(LinearMap map, Offset a, far pixel) {
    Offset by_point, by_pixel;
#define ENTRY(row, column) map.entries[(column) * MOVING + (row)]
#define TIMES_ROW(i) unrolled for (int j = 1; j < MOVING; j++) by_point.parts[i] += ENTRY(i, j) * a.parts[j];
    unrolled for (int i = 0; i < MOVING; i++) by_point.parts[i] = ENTRY(i, 0) * a.parts[0]; TIMES_ROW(i)
    unrolled for (int i = 0; i < MOVING; i++) by_pixel.parts[i] = ENTRY(i, MOVING) * pixel.x + ENTRY(i, MOVING + 1) * pixel.y;
    by_point.exponent = map.exponents.x + a.exponent;
    by_pixel.exponent = map.exponents.y + pixel.z;
    return sum(by_point, by_pixel);
}
