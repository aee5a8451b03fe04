// Finds a vertex shader's item. One call draws consecutive instances of one run.

#include "shapes/instances.glsl"

uniform int first_instance, run_length, skipped;

Instance instance_of(int drawn, out int item) {
    int passed = (drawn + skipped) / run_length;
    Instance instance = instance_at(first_instance + passed);
    item = instance.first_item + drawn + skipped - passed * run_length;
    return instance;
}

vec4 position_of(vec2 place) { return vec4(2.0 * place / vec2(size) - 1.0, 0.0, 1.0); }
