// The named numbers of a formula. Call `hold_numbers` before any of the formula's functions.

#include "lib/lanes.glsl"

uniform scalar numbers[NUMBERS];
scalar held_numbers[NUMBERS];

// llvmpipe reads a uniform anew, and slowly, in each round of a loop; a copy is read once.
void hold_numbers() {
    held_numbers = numbers;
#if MULTIFLOAT
    held_zero = unknown_zero;
#endif
}
