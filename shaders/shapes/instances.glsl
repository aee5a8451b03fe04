// Where items go. An instance is a run of one block's items under one map.
//
// A block's points lie within GRID of 0. The map takes them to pixels / GRID from the top left
// corner of the tile. Its rests are what its exact numbers have beyond the nearest whole ones.

uniform isampler2D items, instances;  // floats come as their bits
uniform ivec2 size;  // of the tile

struct Instance {
    mat2 matrix, matrix_rest;
    vec2 shift, shift_rest;
    float tint, tint_scale, width;
    int first_item;
};

ivec4 fetch(isampler2D table, int index) { return texelFetch(table, ivec2(uint(index) % uint(ROW), uint(index) / uint(ROW)), 0); }
vec4 fetch_floats(isampler2D table, int index) { return intBitsToFloat(fetch(table, index)); }

// An instance's first group of invocations, its items, the logarithm of an item's lanes, and the lanes in a group.
ivec4 numbers_of(int index) { return fetch(instances, 5 * index + 4); }

Instance instance_at(int index) {
    vec4 matrix = fetch_floats(instances, 5 * index), matrix_rest = fetch_floats(instances, 5 * index + 3);
    ivec4 second = fetch(instances, 5 * index + 1);
    vec3 place = intBitsToFloat(second.xyz);
    vec4 third = fetch_floats(instances, 5 * index + 2);
    return Instance(mat2(matrix), mat2(matrix_rest), place.xy, third.zw, third.x, third.y, place.z, second.w);
}

// In pixels.
vec2 placed(Instance instance, vec2 point) { return (instance.matrix * point + instance.shift) / float(GRID); }

// Polygons that share a corner must agree on it, or samples would fall between them. So the large
// terms are summed as integers, and the result is rounded, at a bound that no neat number hits.
vec2 placed_exactly(Instance instance, vec4 point) {
    ivec2 whole = ivec2(roundEven(instance.matrix[0])) * int(point.x) + ivec2(roundEven(instance.matrix[1])) * int(point.y);
    vec2 rest = instance.matrix_rest * point.xy + instance.matrix * point.zw + instance.shift_rest;
    return vec2(whole + ivec2(roundEven(instance.shift)) + ivec2(floor(rest + 0.4871))) / float(GRID);
}

float tint_of(Instance instance, float own) { return abs(clamp(instance.tint + instance.tint_scale * own, 0.0, 1.0)); }
