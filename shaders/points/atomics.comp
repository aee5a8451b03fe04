// The driver for devices with compute shaders: points are counted with integer atomics.

#include "points/round.glsl"

layout(local_size_x = 128) in;
layout(binding = 0, rgba32ui) uniform uimage2D kept;
#if COLORED
layout(binding = 1, r32ui) uniform uimage2D reds;
layout(binding = 2, r32ui) uniform uimage2D greens;
layout(binding = 3, r32ui) uniform uimage2D blues;
layout(binding = 4, r32ui) uniform uimage2D weights;
layout(binding = 5, r32ui) uniform uimage2D overflows;  // a byte for each of those

void add_paint(ivec2 texel, uint marks) {
    uvec4 bytes = uvec4(marks) >> uvec4(0, 8, 16, 24) & 255u, before;
    before.r = imageAtomicAdd(reds, texel, bytes.r);
    before.g = imageAtomicAdd(greens, texel, bytes.g);
    before.b = imageAtomicAdd(blues, texel, bytes.b);
    before.a = imageAtomicAdd(weights, texel, bytes.a);
    uvec4 carries = uvec4(lessThan(before + bytes, before)) << uvec4(0, 8, 16, 24);
    if (carries != uvec4(0)) imageAtomicAdd(overflows, texel, carries.r | carries.g | carries.b | carries.a);
}
#else
layout(binding = 1, r32ui) uniform uimage2D counts;
layout(binding = 2, r32ui) uniform uimage2D tint_sums;
layout(binding = 3, r32ui) uniform uimage2D nearness;
#endif

void main() {
    int index = int(gl_GlobalInvocationID.x);
    ivec2 home = ivec2(index % ROW * 2, index / ROW);
    Walker walker = BLANK;
    if (KEPT > 0) walker.a = uintBitsToFloat(imageLoad(kept, home));
    if (KEPT > 1) walker.b = uintBitsToFloat(imageLoad(kept, home + ivec2(1, 0)));
    uvec4 words[8];
    run_round(index, walker, words);
    if (KEPT > 0) imageStore(kept, home, words[0]);
    if (KEPT > 1) imageStore(kept, home + ivec2(1, 0), words[1]);

    for (int word = 4 * KEPT; word < 32; word += STRIDE) {
        int bin = int(words[word / 4][word % 4]);
        if (bin == band.x * band.z) continue;
        ivec2 texel = ivec2(bin % BINS_IN_ROW, bin / BINS_IN_ROW);
#if COLORED
        add_paint(texel, words[word / 4][word % 4 + 1]);
#else
        imageAtomicAdd(counts, texel, 1u);
#endif
#if MARKED && !COLORED
        uint marks = words[word / 4][word % 4 + 1];
        imageAtomicAdd(tint_sums, texel, marks & 255u);
        imageAtomicAdd(nearness, texel, marks >> 8);
#endif
    }
}
