// A work list's masks have a bit for each of 32 samples in a row, in four independent planes.

uvec4 bits_in(uvec4 words) {
    words -= words >> 1 & 0x55555555u;
    words = (words & 0x33333333u) + (words >> 2 & 0x33333333u);
    return (words + (words >> 4) & 0x0f0f0f0fu) * 0x01010101u >> 24;
}

int bits_in(uint word) { return int(bits_in(uvec4(word)).x); }

// A part of a list is laid out in rows of 2^column_bits, four rows at a time. Devices shade small
// blocks in step, and neighbors in the list have orbits of about the same length.
ivec2 laid_out(int index, int column_bits) {
    return ivec2(index >> 2 & (1 << column_bits) - 1, (index >> column_bits & ~3) + (index & 3));
}

int index_at(ivec2 place, int column_bits) {
    return ((place.y & ~3) << column_bits) + (place.x << 2) + (place.y & 3);
}
