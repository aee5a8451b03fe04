"""Where a small picture's raw fields promise detail that will outlast a zoom."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

Grid = NDArray[Any]
_LEAST_BEND = 0.04  # in steps; less is rounding, or too faint to show
_RICH, _LEEWAY = 0.58, 0.17  # the share of rough pixels that the next view should have from here
_SPARSEST = 0.1  # a lesser share is little more than a bare line
_MOST_NOISE, _MOST_SOLID = 0.35, 0.5
_THRIFT = 1.5  # the power of its counts by which a place loses favor
_FREE_STEPS = 200  # that cost next to nothing
_REACH, _WHIM = 0.2, 0.15  # of the picture: the favored region's size, and its random shift


class Detail:
    """`counts` are smooth, and NaN where an orbit never ends. `classes` are basins or periods."""

    def __init__(self, counts: Grid, classes: Grid | None = None) -> None:
        self._counts, ended = counts, np.isfinite(counts)
        labels = ended if classes is None else np.where(ended, classes, -2 - classes)
        self._solid = ~ended if classes is None else ~ended & (classes < 0)
        self.rough = _borders(labels) | _bends(counts)
        self._noise = _mean(self.rough, np.array([3, 3])) > 0.97  # with no smooth spot near
        self.slowest = float(np.quantile(counts[ended], 0.99)) if ended.any() else 0.0

    @property
    def flaw(self) -> float:
        """0 for a picture with structure, and more the nearer it is to a blank or to noise."""
        if not (share := float(self.rough.mean())):
            return np.inf
        noise, solid = float(self._noise.mean()), float(self._solid.mean())
        flaws = 1 - share / _SPARSEST, 2 * (noise - _MOST_NOISE), solid - _MOST_SOLID
        return sum(max(0.0, flaw) for flaw in flaws)

    def places(self, zoom: float, random: np.random.Generator, count: int) -> list[Grid]:
        """Return offsets, right and up in pixels, to zoom in at: good ones first, and far apart."""
        rows, columns = shape = np.array(self.rough.shape)
        wide, narrow = (np.maximum(1, np.round(shape / 2 / zoom**n)).astype(int) for n in (1, 2))
        y, x = np.indices((rows, columns)) - (shape[:, None, None] - 1) / 2
        counts = np.log(np.maximum(np.nan_to_num(self._counts, nan=self.slowest), 0) + _FREE_STEPS)
        across, down = random.uniform(-_WHIM, _WHIM, 2)
        merit = (
            -(((_mean(self.rough, wide) - _RICH) / _LEEWAY) ** 2) / 2
            - (((_mean(self.rough, narrow) - 1.3 * _RICH) / _LEEWAY) ** 2) / 4
            - _THRIFT * (_mean(counts, wide) + _mean(counts, narrow))
            - 5 * _mean(self._noise, wide)
            - 2.5 * _mean(self._solid, narrow)
            # A smooth edge is rough too, but counts rise toward a true boundary.
            + np.minimum(_peaks(counts), 1)
            - ((x / columns - across) ** 2 + (y / rows - down) ** 2) / _REACH**2 / 2
            + 0.3 * random.gumbel(size=(rows, columns))
        )
        merit[~self.rough] = -np.inf
        found: list[Grid] = []
        while len(found) < count and np.isfinite(merit.max()):
            best = np.unravel_index(merit.argmax(), merit.shape)
            found.append(np.array([x[best], -y[best]]))
            merit[
                (abs(x - x[best]) <= wide[1] * 0.7) & (abs(y - y[best]) <= wide[0] * 0.7)
            ] = -np.inf
        return found


def _neighbors(grid: Grid) -> tuple[Grid, Grid, Grid, Grid]:
    """Return what lies left, right, above and below; at the rim, a mirror image."""
    padded = np.pad(grid, 1, "reflect")
    return padded[1:-1, :-2], padded[1:-1, 2:], padded[:-2, 1:-1], padded[2:, 1:-1]


def _borders(labels: Grid) -> Grid:
    return np.asarray(np.any([other != labels for other in _neighbors(labels)], axis=0))


def _bends(counts: Grid) -> Grid:
    """Mark where the counts' slope changes by as much as half of itself within a pixel.

    That is within about two pixels of the set, however fast or slowly its orbits leave.
    """
    left, right, above, below = _neighbors(counts)
    bend = np.hypot(left + right - 2 * counts, above + below - 2 * counts)
    slope = np.hypot(right - left, above - below) / 2
    return np.pad(((bend > _LEAST_BEND) & (bend > slope / 2))[1:-1, 1:-1], 1, "edge")


def _peaks(values: Grid) -> Grid:
    """Return how far each value stands above those round it, in units of their spread."""
    near = np.array([3, 3])
    excess = values - _mean(values, near)
    return np.asarray(excess / (np.sqrt(np.maximum(_mean(excess**2, near), 0)) + 1e-12))


def _mean(grid: Grid, radii: Grid) -> Grid:
    """Return the mean of the box round each pixel."""
    for radius in radii.tolist():
        sums = np.cumsum(np.pad(grid, [(radius + 1, radius), (0, 0)], "edge"), axis=0, dtype=float)
        grid = ((sums[2 * radius + 1 :] - sums[: -2 * radius - 1]) / (2 * radius + 1)).T
    return grid
