// Which of a pixel's 16 samples a line covers, as bits.
//
// Lines are united by `or`, so that joins and crossings are covered once and leave no bead.
// Places are pixels from the top left corner of the tile. A line's style is its tint and its half width.

// No two samples share a row or a column, so level and upright lines get all 16 shades.
vec2 sample_offset(int k) { return (vec2(k, (5 * k + 2) % 16) + 0.5) / 16.0; }

struct Stroke {
    vec2 middle, direction;
    float half_length, radius;
};

Stroke stroke_of(vec4 ends, float radius) {
    vec2 chord = ends.zw - ends.xy;
    float span = length(chord);
    vec2 direction = mix(vec2(1, 0), chord / max(span, 1e-20), bvec2(span > 1e-6));
    return Stroke((ends.xy + ends.zw) / 2.0, direction, span / 2.0, radius);
}

// How far the stroke reaches from its middle, along each axis.
vec2 extent_of(Stroke stroke) {
    vec2 slant = abs(stroke.direction);
    return slant * stroke.half_length + stroke.radius * (SQUARE == 1 ? slant.x + slant.y : 1.0);
}

uint covered(Stroke stroke, vec2 corner) {
    vec2 normal = vec2(-stroke.direction.y, stroke.direction.x), from_middle = corner - stroke.middle;
    float along = dot(from_middle, stroke.direction), across = dot(from_middle, normal);
    uint bits = 0u;
    for (int k = 0; k < 16; k++) {
        float beyond = abs(along + dot(sample_offset(k), stroke.direction)) - stroke.half_length;
        float aside = across + dot(sample_offset(k), normal);
        // Integer maxima and sign bits are cheaper than comparing floats, which must mind NaN.
        beyond = intBitsToFloat(max(floatBitsToInt(beyond), 0));
#if SQUARE
        float excess = max(beyond, abs(aside)) - stroke.radius;
#else
        float excess = beyond * beyond + (aside * aside - stroke.radius * stroke.radius);
#endif
        bits = bits + bits + (floatBitsToUint(excess) >> 31);
    }
    return bits;
}
