// Where items go. An instance is a run of one block's items under one map.
//
// A block's points lie within GRID of 0. The map takes them to pixels / GRID from the top left
// corner of the tile. It comes as whole numbers and rests; see `placed_exactly`.

uniform isampler2D items, instances;  // floats come as their bits
uniform ivec2 size;  // of the tile

struct Instance {
    mat2 whole, rest;
    vec4 shift;  // whole, then the rest
    float tint, tint_scale, width;
    int first_item;
};

ivec4 fetch(isampler2D table, int index) { return texelFetch(table, ivec2(uint(index) % uint(ROW), uint(index) / uint(ROW)), 0); }
vec4 fetch_floats(isampler2D table, int index) { return intBitsToFloat(fetch(table, index)); }

// The first of an instance's groups of invocations.
int first_group_of(int index) { return fetch(instances, 5 * index + 3).w; }
// Its first item, how many it has, the logarithm of an item's lanes, and the lanes in a group.
ivec4 numbers_of(int index) { return fetch(instances, 5 * index + 4); }

Instance instance_at(int index) {
    vec4 whole = fetch_floats(instances, 5 * index), rest = fetch_floats(instances, 5 * index + 1);
    vec4 shift = fetch_floats(instances, 5 * index + 2), style = fetch_floats(instances, 5 * index + 3);
    return Instance(mat2(whole), mat2(rest), shift, style.x, style.y, style.z, numbers_of(index).x);
}

// In pixels.
vec2 placed(Instance instance, vec2 point) {
    return ((instance.whole + instance.rest) * point + (instance.shift.xy + instance.shift.zw)) / float(GRID);
}

// Polygons that share a corner must agree on it, or samples would fall between them. So the large
// terms are summed as integers, and the result is rounded, at a bound that no neat number hits.
vec2 placed_exactly(Instance instance, vec4 point) {
    ivec2 whole = ivec2(instance.whole[0]) * int(point.x) + ivec2(instance.whole[1]) * int(point.y);
    vec2 rest = instance.rest * point.xy + (instance.whole + instance.rest) * point.zw + instance.shift.zw;
    return vec2(whole + ivec2(instance.shift.xy) + ivec2(floor(rest + 0.4871))) / float(GRID);
}

float tint_of(Instance instance, float own) { return abs(clamp(instance.tint + instance.tint_scale * own, 0.0, 1.0)); }
