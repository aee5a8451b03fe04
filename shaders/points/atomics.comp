// The driver for devices with compute shaders: points are counted with integer atomics.

#include "points/round.glsl"

layout(local_size_x = 128) in;
layout(binding = 0, rgba32ui) uniform uimage2D kept;
layout(binding = 1, r32ui) uniform uimage2D counts;
layout(binding = 2, r32ui) uniform uimage2D tint_sums;
layout(binding = 3, r32ui) uniform uimage2D nearness;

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
        imageAtomicAdd(counts, texel, 1u);
#if MARKED
        uint marks = words[word / 4][word % 4 + 1];
        imageAtomicAdd(tint_sums, texel, marks & 255u);
        imageAtomicAdd(nearness, texel, marks >> 8);
#endif
    }
}
