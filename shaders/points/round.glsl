// One round of one walker: the step function that every driver of the point engine wraps.
//
// A rule supplies
//   void arrive(inout Walker walker, int index, inout Stream random)   before each round
//   vec4 move(inout Walker walker, int step, inout Stream random)      x, y, z and a tint, 0 to 1
// and, if it defines MORTAL, `bool is_alive(Walker walker)`.
//
// A round fills 32 words: KEPT vec4s of the walker, then a word for each point, which is its
// bin. With several CHANNELS, a second word for each has a byte for each channel. Three are a 1,
// the tint and the nearness. Four are the rule's `uint paint`, and its `bool is_void` marks a step
// without a point.

#if CHANNELS > 1
#define HAS_PAYLOAD 1
#else
#define HAS_PAYLOAD 0
#endif
#define STRIDE (1 + HAS_PAYLOAD)

#include "points/walker.glsl"
#include "rule"
#include "points/project.glsl"

// `given` is a row of the schedule: see `gpufractal/engines/points/schedule.py`.
void run_round(uvec4 given[3], int index, Walker walker, out uvec4 words[8]) {
    walkers = int(given[0].z), fresh = int(given[0].w), cues = ivec4(given[2]);
    Stream random = open_stream(given[0].xy, uint(index));
    walker.steps = index < walkers ? int(given[1].x) + int(index < int(given[1].y)) : 0;
    visit = KEPT > 0 ? random.state : 0u;  // other walkers' numbers depend on the band
    arrive(walker, index, random);
#if UNROLLED
    // Written out, because a loop would keep the words in memory and not in registers.
#define WORD(word) \
    if ((word) >= 4 * KEPT && (word) % STRIDE == 0) { \
        const int step = ((word) > 4 * KEPT ? (word) - 4 * KEPT : 0) / STRIDE; \
        uvec2 hit = project(move(walker, step, random), step < walker.steps); \
        if (HAS_PAYLOAD == 1) words[(word) / 4][((word) + 1) % 4] = hit.y; \
        words[(word) / 4][(word) % 4] = hit.x; \
    }
#define TARGET(i) WORD(4 * i) WORD(4 * i + 1) WORD(4 * i + 2) WORD(4 * i + 3)
    TARGET(0) TARGET(1) TARGET(2) TARGET(3) TARGET(4) TARGET(5) TARGET(6) TARGET(7)
#else
    for (int word = 4 * KEPT; word < 32; word += STRIDE) {
        int step = (word - 4 * KEPT) / STRIDE;
        uvec2 hit = project(move(walker, step, random), step < walker.steps);
        if (HAS_PAYLOAD == 1) words[word / 4][word % 4 + HAS_PAYLOAD] = hit.y;
        words[word / 4][word % 4] = hit.x;
    }
#endif
#ifdef MORTAL
    // The last points of an orbit that escapes lie on no attractor.
    bool alive = is_alive(walker);
    uvec4 missed = uvec4(band.x * band.z);
    for (int i = KEPT; i < 8; i++) words[i] = alive ? words[i] : missed;
#endif
#if KEPT > 0
    words[0] = words_from(walker.a);
#endif
#if KEPT > 1
    words[1] = words_from(walker.b);
#endif
#if KEPT > 2
    for (int i = 2; i < KEPT; i++) words[i] = more_kept[i - 2];
#endif
}
