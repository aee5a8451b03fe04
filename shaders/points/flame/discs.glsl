// Density estimation spreads each cell's light over a disc. Here a cell gathers from the discs that
// cover it, and two passes before tell it which those may be.
//
// A run is BLOCK cells of a row, and a block is BLOCK runs, one below another. The lights begin
// `reach` cells before the gathering cells, both across and down. So a run can be reached from the
// columns that begin at its own first, and WORDS words have a bit for each of those.
//
// A texel of `heights` holds 32 numbers of four bits, the lowest bits in x: the rank of the rows
// that a cell's disc goes up and down over the run, or 0 if it misses.

const int BLOCK = 4;

uniform int columns, rows;  // of the lights
uniform int reach;
uniform float ranks_in_row;  // 1, unless discs are too high for four bits

// From the BLOCK places that begin at `first`.
int gap_from(int first, int place) { return max(max(first - place, place - first - (BLOCK - 1)), 0); }

int rank_of(int height) { return 1 + int(float(height) * ranks_in_row); }

// Return a bit for each of the numbers that is at least `rank`.
uint at_least(uvec4 numbers, int rank) {
    uvec4 spare = (uvec4(rank) >> uvec4(0, 1, 2, 3) & 1u) - 1u;  // all ones where its bit is 0
    uint bits = ~0u;
    for (int i = 0; i < 4; i++) bits = (bits & numbers[i]) | (spare[i] & (bits | numbers[i]));
    return bits;
}
