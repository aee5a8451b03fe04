// Variations that cut the plane into pieces, and move each by itself.

#include "points/variations/spot.glsl"

// -1 where the condition holds, and 1 elsewhere.
vec2 flips(bvec2 where) { return 1.0 - 2.0 * vec2(where); }

bvec2 negative(vec2 values) { return lessThan(values, vec2(0)); }

#ifdef USES_BENT
vec2 vary_bent(Spot p, float weight, inout Stream random) {
    return weight * mix(p.at, vec2(2.0, 0.5) * p.at, negative(p.at));
}
#endif

#ifdef USES_BENT2
vec2 vary_bent2(Spot p, float weight, float x, float y, inout Stream random) {
    return weight * mix(p.at, vec2(x, y) * p.at, negative(p.at));
}
#endif

#ifdef USES_RECTANGLES
vec2 vary_rectangles(Spot p, float weight, float x, float y, inout Stream random) {
    vec2 size = vec2(x, y), middle = (floor(p.at / size) + 0.5) * size;
    return weight * mix(2.0 * middle - p.at, p.at, equal(size, vec2(0)));
}
#endif

#ifdef USES_BOARDERS
// Each unit square shrinks to half its size, and three points in four go to a frame round that.
vec2 vary_boarders(Spot p, float weight, inout Stream random) {
    vec2 middle = roundEven(p.at), offset = p.at - middle;
    float outward = mix(0.0, 0.25 / max(abs(offset.x), abs(offset.y)), next_float(random) < 0.75);
    return weight * (middle + (0.5 + outward) * offset);
}
#endif

#ifdef USES_CELL
// The cells 0, -1, 1, -2, ... along each axis go to the places 0, 1, 2, 3, ...
vec2 vary_cell(Spot p, float weight, float size, inout Stream random) {
    vec2 index = mix(floor(p.at / size), vec2(0), bvec2(size == 0.0));
    vec2 place = abs(2.0 * index + 0.5) - 0.5;
    return weight * conjugate(p.at + size * (place - index));
}
#endif

#ifdef USES_MODULUS
vec2 vary_modulus(Spot p, float weight, float x, float y, inout Stream random) {
    vec2 reach = vec2(x, y), side = flips(lessThanEqual(p.at, reach)), from_edge = side * p.at + reach;
    vec2 within = vec2(remainder_of(from_edge.x, 2.0 * x), remainder_of(from_edge.y, 2.0 * y));
    return weight * mix(p.at, side * (within - reach), greaterThan(abs(p.at), reach));
}
#endif

#ifdef USES_OSCILLOSCOPE
vec2 vary_oscilloscope(Spot p, float weight, float separation, float frequency, float amplitude,
                       float damping, inout Stream random) {
    float trace = amplitude * real_exp(-damping * abs(p.x)) * real_cos(TAU * frequency * p.x);
    return weight * flips(bvec2(false, abs(p.y) <= trace + separation)) * p.at;
}
#endif

#ifdef USES_SEPARATION
vec2 vary_separation(Spot p, float weight, float x, float xinside, float y, float yinside,
                     inout Stream random) {
    vec2 apart = sqrt(p.at * p.at + vec2(x * x, y * y));
    return weight * (flips(lessThanEqual(p.at, vec2(0))) * apart - vec2(xinside, yinside) * p.at);
}
#endif

#ifdef USES_SPLIT
vec2 vary_split(Spot p, float weight, float xsize, float ysize, inout Stream random) {
    vec2 turns = 0.5 * vec2(ysize, xsize) * p.at.yx;
    return weight * flips(greaterThan(abs(turns - roundEven(turns)), vec2(0.25))) * p.at;
}
#endif

#ifdef USES_SPLITS
vec2 vary_splits(Spot p, float weight, float x, float y, inout Stream random) {
    return weight * (p.at + flips(negative(p.at)) * vec2(x, y));
}
#endif

#ifdef USES_STRIPES
vec2 vary_stripes(Spot p, float weight, float space, float warp, inout Stream random) {
    float offset = p.x - floor(p.x + 0.5);
    return weight * (p.at + offset * vec2(-space, warp * offset));
}
#endif
