// An orbit's form between passes: reals that hold whole numbers exactly, since a driver may alter
// the bit patterns of others.

#include "pixels/deep/general/course.glsl"

const int OFFSETS_AT = 8 + STATE + NOTES + ORBIT;

// Names each part with its place, for MOVE, MOVE_REAL or MOVE_WHOLE to move it in or out.
#define MOVE_OFFSET(a, n) MOVE(a.exponent, OFFSETS_AT + (n) * (MOVING + 1) + MOVING) \
    unrolled for (int i = 0; i < MOVING; i++) MOVE(a.parts[i], OFFSETS_AT + (n) * (MOVING + 1) + i)
#define MOVE_ALL \
    MOVE_WHOLE(course.place, 0) MOVE_WHOLE(checkpoint.place, 1) MOVE_WHOLE(checkpoint.rounds, 2) \
    MOVE_WHOLE(halves.x, 3) MOVE_WHOLE(halves.y, 4) \
    MOVE(course.pixel.x, 5) MOVE(course.pixel.y, 6) MOVE(course.pixel.z, 7) \
    MOVE_OFFSET(course.offset, 0) MOVE_OFFSET(checkpoint.offset, 1) \
    unrolled for (int t = 0; t < TANGENTS; t++) MOVE_OFFSET(course.tangents[t], 2 + t) \
    unrolled for (int i = 0; i < STATE; i++) MOVE_REAL(course.s[i], 8 + i) \
    unrolled for (int i = 0; i < NOTES; i++) MOVE_REAL(course.notes[i], 8 + STATE + i) \
    unrolled for (int i = 0; i < ORBIT; i++) MOVE_REAL(checkpoint.s[i], 8 + STATE + NOTES + i)

void store(Course course, Checkpoint checkpoint, out real state[KEPT]) {
    ivec2 halves = ivec2(course.count >> 16, (course.count & 0xffff) << 1 | int(course.returning));
#define MOVE(value, at) state[at] = real(value);
#define MOVE_REAL MOVE
#define MOVE_WHOLE MOVE
    MOVE_ALL
}

#undef MOVE
#undef MOVE_REAL
#undef MOVE_WHOLE

void restore(real state[KEPT], out Course course, out Checkpoint checkpoint) {
    ivec2 halves;
#define MOVE(value, at) value = float(state[at]);
#define MOVE_REAL(value, at) value = state[at];
#define MOVE_WHOLE(value, at) value = int(state[at]);
    MOVE_ALL
    course.tangents[TANGENTS] = course.offset;
    course.notes[NOTES] = real(0);
    course.count = halves.x << 16 | halves.y >> 1;
    course.returning = (halves.y & 1) == 1;
}
