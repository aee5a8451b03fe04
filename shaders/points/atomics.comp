// The driver for devices with compute shaders: points are added up with integer atomics.

#include "points/round.glsl"
#include "points/bins.glsl"

layout(local_size_x = 128) in;
layout(binding = 0, rgba32ui) uniform uimage2D kept;
layout(binding = 1, r32ui) uniform uimage2D batch;  // a cell's channels lie side by side
uniform usampler2D schedule;                        // a row for each round
uniform int rounds;

void take_round(int round_index, int index, inout Walker walker) {
    uvec4 given[3], words[8];
    for (int i = 0; i < 3; i++) given[i] = texelFetch(schedule, ivec2(i, round_index), 0);
    if (uint(index) >= given[0].z) return;
    run_round(given, index, walker, words);
    if (KEPT > 0) walker.a = kept_from(words[0]);
    if (KEPT > 1) walker.b = kept_from(words[1]);

    for (int word = 4 * KEPT; word < 32; word += STRIDE) {
        int bin = int(words[word / 4][word % 4]);
        if (bin == band.x * band.z) continue;
#if HAS_PAYLOAD
        uint payloads = words[word / 4][word % 4 + 1];
        ivec2 first = texel_of_bin(bin) * ivec2(4, 1);
        for (int i = 0; i < CHANNELS; i++)
            imageAtomicAdd(batch, first + ivec2(i, 0), payloads >> 8 * i & 255u);
#else
        imageAtomicAdd(batch, texel_of_bin(bin), 1u);
#endif
    }
}

void main() {
    int index = int(gl_GlobalInvocationID.x);
    Walker walker = BLANK;
#if KEPT > 0
    ivec2 home = ivec2(index % ROW * max(KEPT, 2), index / ROW);
    walker.a = kept_from(imageLoad(kept, home));
    if (KEPT > 1) walker.b = kept_from(imageLoad(kept, home + ivec2(1, 0)));
#if KEPT > 2
    for (int i = 2; i < KEPT; i++) more_kept[i - 2] = imageLoad(kept, home + ivec2(i, 0));
#endif
    for (int i = 0; i < rounds; i++) take_round(i, index, walker);
#if KEPT > 2
    for (int i = 2; i < KEPT; i++) imageStore(kept, home + ivec2(i, 0), more_kept[i - 2]);
#endif
    imageStore(kept, home, words_from(walker.a));
    if (KEPT > 1) imageStore(kept, home + ivec2(1, 0), words_from(walker.b));
#else
    take_round(int(gl_WorkGroupID.y), index, walker);
#endif
}
