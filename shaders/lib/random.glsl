// Random bits. A stream follows from its keys alone, so no state is kept between passes.

// A permutation in which every bit of the input reaches every bit of the output (the
// constants are Wellons's "lowbias32").
uint scramble(uint value) {
    value = (value ^ (value >> 16)) * 0x7feb352du;
    value = (value ^ (value >> 15)) * 0x846ca68bu;
    return value ^ (value >> 16);
}

// A congruential generator with an increment of its own, so that streams do not overlap.
struct Stream {
    uint state, increment;
};

Stream open_stream(uvec2 key, uint index) {
    uint state = scramble(index ^ key.x);
    return Stream(scramble(state + key.y), scramble(state ^ 0x9e3779b9u) + key.y | 1u);
}

// From 0 to 2^31 - 1. The high bits are the good ones: compare or scale, never take a remainder.
int next_int(inout Stream stream) {
    stream.state = stream.state * 747796405u + stream.increment;
    return int(stream.state >> 1);
}

// From 0 up to, but not including, 1.
float next_float(inout Stream stream) { return float(next_int(stream) >> 7) / 16777216.0; }
