// An orbit's form between passes: reals that hold whole numbers exactly, since a driver may alter
// the bit patterns of others.

#include "pixels/deep/general/course.glsl"

const int OFFSETS_AT = 8 + STATE + NOTES + ORBIT;

// Names each part with its place, for KEEP, KEEP_REAL or KEEP_WHOLE to move it in or out.
#define KEEP_OFFSET(a, n) KEEP(a.exponent, OFFSETS_AT + (n) * (MOVING + 1) + MOVING) \
    unrolled for (int i = 0; i < MOVING; i++) KEEP(a.parts[i], OFFSETS_AT + (n) * (MOVING + 1) + i)
#define KEEP_ALL \
    KEEP_WHOLE(course.place, 0) KEEP_WHOLE(checkpoint.place, 1) KEEP_WHOLE(checkpoint.rounds, 2) \
    KEEP_WHOLE(halves.x, 3) KEEP_WHOLE(halves.y, 4) \
    KEEP(course.pixel.x, 5) KEEP(course.pixel.y, 6) KEEP(course.pixel.z, 7) \
    KEEP_OFFSET(course.offset, 0) KEEP_OFFSET(checkpoint.offset, 1) \
    unrolled for (int t = 0; t < TANGENTS; t++) KEEP_OFFSET(course.tangents[t], 2 + t) \
    unrolled for (int i = 0; i < STATE; i++) KEEP_REAL(course.s[i], 8 + i) \
    unrolled for (int i = 0; i < NOTES; i++) KEEP_REAL(course.notes[i], 8 + STATE + i) \
    unrolled for (int i = 0; i < ORBIT; i++) KEEP_REAL(checkpoint.s[i], 8 + STATE + NOTES + i)

void store(Course course, Checkpoint checkpoint, out real state[KEPT]) {
    ivec2 halves = ivec2(course.count >> 16, (course.count & 0xffff) << 1 | int(course.returning));
#define KEEP(value, at) state[at] = real(value);
#define KEEP_REAL KEEP
#define KEEP_WHOLE KEEP
    KEEP_ALL
}

#undef KEEP
#undef KEEP_REAL
#undef KEEP_WHOLE

void restore(real state[KEPT], out Course course, out Checkpoint checkpoint) {
    ivec2 halves;
#define KEEP(value, at) value = float(state[at]);
#define KEEP_REAL(value, at) value = state[at];
#define KEEP_WHOLE(value, at) value = int(state[at]);
    KEEP_ALL
    course.tangents[TANGENTS] = course.offset;
    course.notes[NOTES] = real(0);
    course.count = halves.x << 16 | halves.y >> 1;
    course.returning = (halves.y & 1) == 1;
}
