"""Box counting."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from gpufractal.errors import InputError

Mask = NDArray[np.bool_]
LEAST_EXTENT = 32
_FEWEST_BOXES, _SMALLEST_BOX, _PER_OCTAVE = 10, 2.0, 4
_LEAST_SCALES = 32  # over a short range, more scales average out how the grids happen to fall
_HIDDEN = 0.1  # in the logarithm of a count; chosen on random IFS of known dimension
_CURVE_LIKE, _WIDEST_PEN, _PEN_SHARE = 1.5, 8, 0.85


@dataclass(frozen=True, eq=False)
class Fit:
    """A power law through the counts."""

    across: list[int]  # boxes along the longer side, at each scale
    counts: list[float]
    dimension: float
    intercept: float
    error: float
    r_squared: float


@dataclass(frozen=True, eq=False)
class BoxCount:
    mask: Mask  # cropped to the set
    pen: int  # the width of lines that was allowed for, in pixels
    fit: Fit  # each count is the mean for grids from two opposite corners

    @property
    def side(self) -> int:
        """The side of the square that the grids divide, in pixels."""
        return int(max(self.mask.shape)) - self.pen + 1


def fit_counts(across: list[int], counts: list[float], noise: float = 0.0) -> Fit:
    """Fit a power law. `noise` is the slope's standard error, if the counts come from samples.

    Counts do not scatter about the law, but bend toward it and swing around it. So the error has a
    part for the bend, one for the swing, and one for what so short a range of scales can hide.
    """
    x, y = np.log(np.array(across, float)), np.log(counts)
    slope, intercept = np.polyfit(x, y, 1)
    misfits, middle = y - slope * x - intercept, len(x) // 2
    coarse, fine = (np.polyfit(x[p], y[p], 1)[0] for p in (slice(middle + 1), slice(middle, None)))
    error = abs(fine - coarse) / 2 + (np.ptp(misfits) / 2 + _HIDDEN) / np.ptp(x) + 2 * noise
    r_squared = 1 - float(misfits.var() / y.var()) if np.ptp(y) else 1.0
    return Fit(across, counts, float(slope), float(intercept), float(error), r_squared)


def count_boxes(mask: Mask, grain: float | None) -> BoxCount:
    """Fit a line to the counts.

    `grain` is the size in pixels below which the set has no detail; None if it is not known how
    the set was drawn.
    """
    rows, columns = (np.flatnonzero(mask.any(axis=axis)) for axis in (1, 0))
    if not len(rows):
        raise InputError("no pixel in view belongs to the set, so there are no boxes to count")
    mask = mask[rows[0] : rows[-1] + 1, columns[0] : columns[-1] + 1]
    if max(mask.shape) < LEAST_EXTENT:
        raise InputError(f"the set spans fewer than {LEAST_EXTENT} pixels, too few to count boxes")
    count = _fitted(mask, grain or 0.0, 1)
    # A wide pen makes a curve meet too many small boxes. In a denser set, thick parts are its own.
    if grain is None and count.fit.dimension < _CURVE_LIKE and (pen := _pen_width(mask)) > 1:
        return _fitted(mask, 2 * pen - 1, pen)
    return count


def _fitted(mask: Mask, grain: float, pen: int) -> BoxCount:
    most = max(max(mask.shape) / max(_SMALLEST_BOX, grain), 16)
    fewest = min(_FEWEST_BOXES, most / 8)
    scales = np.geomspace(
        fewest, most, max(_LEAST_SCALES, round(_PER_OCTAVE * np.log2(most / fewest)) + 1)
    )
    across = sorted({round(scale) for scale in scales.tolist()})
    turned = np.ascontiguousarray(mask[::-1, ::-1])
    counts = [sum(int(occupied(m, n, pen).sum()) for m in (mask, turned)) / 2 for n in across]
    return BoxCount(mask, pen, fit_counts(across, counts))


def box_edges(side: int, across: int, pen: int) -> NDArray[np.intp]:
    """Return where boxes begin and end. They fit the set exactly, which spares part-boxes."""
    return (np.arange(across + 1) * (side - pen + 1) / across + 0.5).astype(np.intp)


def occupied(mask: Mask, across: int, pen: int) -> Mask:
    """Tell which boxes meet the set, beyond the strip that a pen reaches from the box before."""
    edges = box_edges(max(mask.shape), across, pen)
    for _ in range(2):
        strips = [mask[start + pen - 1 : end] for start, end in pairwise(edges.tolist())]
        mask = np.array([strip.any(axis=0) for strip in strips if len(strip)]).T.copy()
    return mask


def _pen_width(mask: Mask) -> int:
    """Return the side of the largest square with which nearly all of the set can be painted."""
    fits, widest = mask, min(_WIDEST_PEN, max(mask.shape) // 64, min(mask.shape))
    for pen in range(2, widest + 1):
        fits = fits[1:, 1:] & fits[1:, :-1] & fits[:-1, 1:] & fits[:-1, :-1]
        painted = np.pad(fits, pen - 1)
        for _ in range(pen - 1):
            painted = painted[1:, 1:] | painted[1:, :-1] | painted[:-1, 1:] | painted[:-1, :-1]
        if painted.sum() < _PEN_SHARE * mask.sum():
            return pen - 1
    return max(widest, 1)
