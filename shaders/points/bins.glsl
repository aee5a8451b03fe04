// A bin is the index of a cell within its band. Bins lie in rows of one length, whatever the width.

const int BINS_IN_ROW = 4096;

ivec2 texel_of_bin(int bin) { return ivec2(bin & 4095, bin >> 12); }
