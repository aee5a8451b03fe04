// The `main` of a compute shader that draws items. Each group takes a share of one instance.
// A large item has several lanes, each of which takes every so many of its slices.

#include "shapes/instances.glsl"

layout(local_size_x = GROUP) in;
uniform int first_group, instance_count;

void draw(Instance instance, int item, int lane, int lanes);

void main() {
    int group = first_group + int(gl_WorkGroupID.x), low = 0, high = instance_count;
    while (high - low > 1) {
        int middle = (low + high) >> 1;
        if (numbers_of(middle).x <= group) low = middle;
        else high = middle;
    }
    Instance instance = instance_at(low);
    ivec4 numbers = numbers_of(low);
    int first = (group - numbers.x) * numbers.w, lanes = 1 << numbers.z;
    int end = min(first + numbers.w, numbers.y * lanes);
    for (int task = first + int(gl_LocalInvocationID.x); task < end; task += GROUP)
        draw(instance, instance.first_item + (task >> numbers.z), task & (lanes - 1), lanes);
}
