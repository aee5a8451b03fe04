// What every rule for walkers is given.

#include "lib/random.glsl"

// A walker carries `a` from round to round if KEPT is 1 or more, and `b` if it is 2. Its first
// `steps` points in this round count.
// A rule that KEEPS_WORDS has them as they are, since not any 32 bits survive as a float.
#ifdef KEEPS_WORDS
#define Kept uvec4
#define kept_from(words) (words)
#define words_from(kept) (kept)
#else
#define Kept vec4
#define kept_from(words) uintBitsToFloat(words)
#define words_from(kept) floatBitsToUint(kept)
#endif

struct Walker {
    Kept a, b;
    int steps;
};

const Walker BLANK = Walker(Kept(0), Kept(0), 0);
#ifndef KEPT
#define KEPT 0
#endif
#if KEPT > 2
uvec4 more_kept[KEPT - 2];  // the words that it carries beyond those
#endif
const int ROW = 128;  // walkers in a row of a texture

// Of the round under way.
int walkers;
int fresh;   // 1 in a life's first round, when a walker holds nothing yet
ivec4 cues;  // what the rule's own schedule has to tell it
uint visit;  // tells apart the times that one place is plotted, for the lens

const vec4 NO_POINT = vec4(3e38, 3e38, 0.0, 0.0);

// Numbers that all walkers share. On llvmpipe a fragment shader reads an input in a
// fraction of the time that a uniform takes, so there RELAYED vectors of them come by way of the
// vertex shader.
#if RELAYED
flat in vec4 relayed[RELAYED];
#define SHARED(index) relayed[(index) / 4][(index) % 4]
#else
uniform vec4 shared_numbers[30];
#define SHARED(index) shared_numbers[(index) / 4][(index) % 4]
#endif
