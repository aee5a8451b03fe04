// What a sample's first result says if it is below 0; see `engines/pixels/kernel.py`.

const int NEVER = -1, AT_LIMIT = -2, PARTLY_BOUNDED = -3, OVERFLOWED = -4, UNDECIDED = -5;

// An undecided orbit whose state is held has a lower status still, which tells where.
int held_at(int index) { return UNDECIDED - 1 - index; }
int index_of_held(int status) { return UNDECIDED - 1 - status; }
