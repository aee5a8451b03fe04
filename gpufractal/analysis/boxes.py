"""Box counting."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from gpufractal.errors import InputError

Mask = NDArray[np.bool_]
LEAST_EXTENT = 32
_FEWEST_BOXES, _SMALLEST_BOX, _PER_OCTAVE = 8, 2.0, 4
_CURVE_LIKE, _WIDEST_PEN, _PEN_SHARE = 1.5, 8, 0.85


@dataclass(frozen=True, eq=False)
class BoxCount:
    mask: Mask  # cropped to the set
    pen: int  # the width of lines that was allowed for, in pixels
    across: list[int]  # boxes along the longer side, at each scale
    counts: list[float]  # the mean for grids from two opposite corners
    dimension: float
    intercept: float
    error: float
    r_squared: float

    @property
    def sizes(self) -> list[float]:
        """The side of a box at each scale, in pixels."""
        return [(max(self.mask.shape) - self.pen + 1) / count for count in self.across]


def count_boxes(mask: Mask, grain: float | None) -> BoxCount:
    """Fit a line to the counts.

    `grain` is the size in pixels below which the set has no detail; None if it is not known how
    the set was drawn.
    """
    rows, columns = (np.flatnonzero(mask.any(axis=axis)) for axis in (1, 0))
    if len(rows):
        mask = mask[rows[0] : rows[-1] + 1, columns[0] : columns[-1] + 1]
    if not len(rows) or max(mask.shape) < LEAST_EXTENT:
        raise InputError(f"the set spans fewer than {LEAST_EXTENT} pixels, too few to count boxes")
    count = _fitted(mask, grain or 0.0, 1)
    # A wide pen makes a curve meet too many small boxes. In a denser set, thick parts are its own.
    if grain is None and count.dimension < _CURVE_LIKE and (pen := _pen_width(mask)) > 1:
        return _fitted(mask, 2 * pen - 1, pen)
    return count


def _fitted(mask: Mask, grain: float, pen: int) -> BoxCount:
    most = max(max(mask.shape) / max(_SMALLEST_BOX, grain), 16)
    fewest = min(_FEWEST_BOXES, most / 8)
    scales = np.geomspace(fewest, most, round(_PER_OCTAVE * np.log2(most / fewest)) + 1)
    across = sorted({round(scale) for scale in scales.tolist()})
    turned = np.ascontiguousarray(mask[::-1, ::-1])
    counts = [sum(int(occupied(m, n, pen).sum()) for m in (mask, turned)) / 2 for n in across]
    x, y = np.log(across), np.log(counts)
    slope, intercept = np.polyfit(x, y, 1)
    misfit = float(((y - slope * x - intercept) ** 2).mean())
    error = float(np.sqrt(misfit / (len(x) - 2) / x.var()))
    fit = 1 - misfit / float(y.var()) if np.ptp(y) else 1.0
    return BoxCount(mask, pen, across, counts, float(slope), float(intercept), error, fit)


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
