"""Where extra samples are spent, and where they lie in a pixel."""

import numpy as np

from gpufractal.engines.task import Array

_TOLERANCE = 4  # of 256, between the marks of neighbors that count as alike


def uneven_pixels(marks: Array) -> Array:
    """Return where a pixel's marks (rows x columns x 4 bytes) differ from a neighbor's."""

    def differ(one: Array, other: Array) -> Array:
        gap = one - other  # bytes wrap round, as positions along a palette do
        gap += _TOLERANCE
        return np.asarray((gap > 2 * _TOLERANCE).view(np.uint32)[..., 0] != 0)

    uneven = np.zeros(marks.shape[:2], bool)
    across, down = differ(marks[:, 1:], marks[:, :-1]), differ(marks[1:], marks[:-1])
    uneven[:, 1:] |= across
    uneven[:, :-1] |= across
    uneven[1:] |= down
    uneven[:-1] |= down
    return uneven


def sample_pattern(count: int) -> Array:
    """Return 2 x count offsets: a lattice in which no two share a row or a column."""
    steps = np.arange(count)

    def least_gap(stride: int) -> int:
        rows = steps[1:] * stride % count
        across, up = np.minimum(steps[1:], count - steps[1:]), np.minimum(rows, count - rows)
        return int((across**2 + up**2).min(initial=count**2))

    stride = max((s for s in range(1, count + 1) if np.gcd(s, count) == 1), key=least_gap)
    return ((np.stack([steps, steps * stride % count]) + 0.5) / count - 0.5).astype(np.float32)
