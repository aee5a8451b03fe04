// A work list's masks have a bit for each of 32 samples in a row, in four independent planes.

uvec4 bits_in(uvec4 words) {
    words -= words >> 1 & 0x55555555u;
    words = (words & 0x33333333u) + (words >> 2 & 0x33333333u);
    return (words + (words >> 4) & 0x0f0f0f0fu) * 0x01010101u >> 24;
}

int bits_in(uint word) { return int(bits_in(uvec4(word)).x); }
