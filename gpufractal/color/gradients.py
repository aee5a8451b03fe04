"""Curves through color stops, sampled evenly from position 0 to 1."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]


def linear_gradient(positions: Floats, values: Floats, count: int) -> Floats:
    """Join the stops by straight lines. Two stops at one position make a hard edge."""
    samples = np.linspace(0, 1, count)
    return np.stack([np.interp(samples, positions, channel) for channel in values.T], axis=1)


def spline_gradient(positions: Floats, values: Floats, count: int, *, closed: bool) -> Floats:
    """Join the stops by a cubic spline, as the eye sees a band wherever the slope jumps.

    Positions rise strictly from 0. An open spline has its last stop at 1; a closed one
    comes back to its first stop there.
    """
    if closed:
        positions, values = np.append(positions, 1), np.vstack([values, values[0]])
    widths = np.diff(positions)
    bends = _second_derivatives(widths, np.diff(values, axis=0) / widths[:, None], closed)

    samples = np.linspace(0, 1, count)
    piece = np.minimum(np.searchsorted(positions, samples, "right") - 1, len(widths) - 1)
    width = widths[piece, None]
    right = (samples - positions[piece])[:, None] / width
    left = 1 - right
    chord = left * values[piece] + right * values[piece + 1]
    sag = (left**3 - left) * bends[piece] + (right**3 - right) * bends[piece + 1]
    return np.asarray(chord + sag * width**2 / 6)


def _second_derivatives(widths: Floats, slopes: Floats, closed: bool) -> Floats:
    """Solve for those that make the slope continuous. They are zero at open ends."""
    pieces = len(widths)
    matrix = np.eye(pieces)
    jumps = np.zeros_like(slopes)
    # The last stop shares the first one's unknown: it is the same stop, or zero as well.
    for stop in range(0 if closed else 1, pieces):
        before, after = widths[stop - 1], widths[stop]
        matrix[stop, stop] = 2 * (before + after)
        matrix[stop, stop - 1] += before
        matrix[stop, (stop + 1) % pieces] += after
        jumps[stop] = 6 * (slopes[stop] - slopes[stop - 1])
    bends = np.linalg.solve(matrix, jumps)
    return np.vstack([bends, bends[0]])
