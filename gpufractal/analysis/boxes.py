"""Box counting."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from gpufractal.errors import InputError

Mask = NDArray[np.bool_]
LEAST_EXTENT = 32
_FEWEST_BOXES, _SMALLEST_BOX, _PER_OCTAVE = 8, 3.0, 4


@dataclass(frozen=True, eq=False)
class BoxCount:
    mask: Mask  # cropped to the set
    across: list[int]  # boxes along its longer side, at each scale
    counts: list[int]
    dimension: float
    intercept: float
    error: float
    r_squared: float

    @property
    def sizes(self) -> list[float]:
        """The side of a box at each scale, in pixels."""
        return [max(self.mask.shape) / count for count in self.across]


def count_boxes(mask: Mask, grain: float = 0.0) -> BoxCount:
    """Fit a line to the counts. `grain` is the size in pixels below which the set has no detail."""
    rows, columns = (np.flatnonzero(mask.any(axis=axis)) for axis in (1, 0))
    if len(rows):
        mask = mask[rows[0] : rows[-1] + 1, columns[0] : columns[-1] + 1]
    if not len(rows) or max(mask.shape) < LEAST_EXTENT:
        raise InputError(f"the set spans fewer than {LEAST_EXTENT} pixels, too few to count boxes")
    side = max(mask.shape)
    most = max(side / max(_SMALLEST_BOX, grain), 16)
    fewest = min(_FEWEST_BOXES, most / 8)
    scales = np.geomspace(fewest, most, round(_PER_OCTAVE * np.log2(most / fewest)) + 1)
    across = sorted({round(scale) for scale in scales.tolist()})
    counts = [int(occupied(mask, count).sum()) for count in across]
    x, y = np.log(across), np.log(counts)
    slope, intercept = np.polyfit(x, y, 1)
    misfit = float(((y - slope * x - intercept) ** 2).mean())
    error = float(np.sqrt(misfit / (len(x) - 2) / x.var()))
    fit = 1 - misfit / float(y.var()) if np.ptp(y) else 1.0
    return BoxCount(mask, across, counts, float(slope), float(intercept), error, fit)


def box_edges(length: int, side: int, across: int) -> NDArray[np.intp]:
    """Return the first pixel of each box. Boxes fit the set exactly, which spares part-boxes."""
    edges = (np.arange(across) * side / across + 0.5).astype(np.intp)
    return np.asarray(edges[edges < length])


def occupied(mask: Mask, across: int) -> Mask:
    rows, columns = (box_edges(length, max(mask.shape), across) for length in mask.shape)
    bands = np.array([band.any(axis=0) for band in np.split(mask, rows[1:])])
    return np.asarray(np.logical_or.reduceat(bands, columns, axis=1))
