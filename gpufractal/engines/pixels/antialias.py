"""Where extra samples are spent, and where they lie in a pixel."""

from functools import cache

import numpy as np

from gpufractal.engines.task import Array

# Gaps between the marks of neighbors, of 256, from which a pixel gets a few samples, and all.
_SLIGHT, _SHARP = 5, 14


def samples_needed(marks: Array, samples: int, rows: slice) -> list[tuple[int, Array]]:
    """Return counts of samples, each with the flat indices within `rows` of the pixels it suits.

    `marks` is rows x columns x 4 bytes.
    """
    # Bytes wrap round, as positions along a palette do.
    across, down = marks[:, 1:] - marks[:, :-1], marks[1:] - marks[:-1]

    def differing(least: int) -> Array:
        found = np.zeros(marks.shape[:2], bool)
        for gaps, pixels in ((across, found.T), (down, found)):
            beyond = (gaps + np.uint8(least - 1) > 2 * (least - 1)).view(np.uint32)[..., 0] != 0
            beyond = beyond.T if gaps is across else beyond
            pixels[1:] |= beyond
            pixels[:-1] |= beyond
        return found[rows]

    if samples < 12:
        return [(samples, np.flatnonzero(differing(_SLIGHT)))]
    sharp = differing(_SHARP)
    slight = differing(_SLIGHT) & ~sharp
    return [(samples // 4, np.flatnonzero(slight)), (samples, np.flatnonzero(sharp))]


@cache
def sample_pattern(count: int) -> Array:
    """Return 2 x count offsets: a lattice in which no two share a row or a column."""
    steps = np.arange(count)

    def least_gap(stride: int) -> int:
        rows = steps[1:] * stride % count
        across, up = np.minimum(steps[1:], count - steps[1:]), np.minimum(rows, count - rows)
        return int((across**2 + up**2).min(initial=count**2))

    stride = max((s for s in range(1, count + 1) if np.gcd(s, count) == 1), key=least_gap)
    return ((np.stack([steps, steps * stride % count]) + 0.5) / count - 0.5).astype(np.float32)
