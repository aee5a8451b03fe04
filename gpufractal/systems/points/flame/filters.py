"""The spatial filters and the kernels of density estimation, with flam3's sizes and rounding."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
GAUSSIAN_FALL = 4.5  # a kernel of density estimation is exp(-this) at its rim
_EXACT_COUNTS = 100  # up to here each count has a kernel of its own


class Filter(NamedTuple):
    support: float
    shape: Callable[[Array], Array]  # of the offset from its middle
    is_even: bool = True  # and so given only distances


def _cubic(b: float, c: float) -> Filter:
    """Mitchell and Netravali's family."""

    def shape(t: Array) -> Array:
        near = np.polyval([12 - 9 * b - 6 * c, 12 * b + 6 * c - 18, 0, 6 - 2 * b], t)
        far = np.polyval([-b - 6 * c, 6 * b + 30 * c, -12 * b - 48 * c, 8 * b + 24 * c], t)
        return np.select([t < 1, t < 2], [near, far])

    return Filter(2, shape)


def _windowed(*cosines: float) -> Filter:
    return Filter(
        1, lambda t: np.sinc(t) * sum(a * np.cos(k * np.pi * t) for k, a in enumerate(cosines))
    )


def _lanczos(lobes: int) -> Filter:
    return Filter(lobes, lambda t: (t < lobes) * np.sinc(t) * np.sinc(t / lobes) ** 2)


_BELL = Filter(1.5, lambda t: np.select([t < 0.5, t < 1.5], [0.75 - t * t, (t - 1.5) ** 2 / 2]))
FILTERS: Mapping[str, Filter] = {
    "gaussian": Filter(1.5, lambda t: np.exp(-2 * t * t)),
    "hermite": Filter(1, lambda t: (t < 1) * ((2 * t - 3) * t * t + 1)),
    "box": Filter(0.5, lambda t: 1.0 * (t > -0.5) * (t <= 0.5), is_even=False),
    "triangle": Filter(1, lambda t: np.maximum(1 - t, 0)),
    "bell": _BELL,
    "bspline": _cubic(1, 0),
    "mitchell": _cubic(1 / 3, 1 / 3),
    "blackman": _windowed(0.42, 0.5, 0.08),
    "catrom": _cubic(0, 0.5),
    "hanning": _windowed(0.5, 0.5),
    "hamming": _windowed(0.54, 0.46),
    "lanczos3": _lanczos(3),
    "lanczos2": _lanczos(2),
    "quadratic": _BELL,
}


def filter_weights(name: str, radius: float, oversample: int) -> Array:
    """Return the weights of the cells along one axis, centered on a pixel."""
    support, shape, is_even = FILTERS[name]
    width = 2 * support * oversample * radius
    count = int(width) + 1
    count += (count - oversample) % 2
    distances = np.abs(np.arange(count) - (count - 1) / 2)
    # The rounding of this decides whether a cell on the very rim of a box counts.
    offsets = ((2 * np.arange(count) + 1) / count - 1) * (support * count / width if width else 1)
    weights = shape(np.abs(offsets) if is_even else offsets)
    # A filter too narrow to meet a cell takes the nearest.
    weights = weights if weights.sum() > 1e-200 else 1.0 * (distances == distances.min())
    return np.asarray(weights / weights.sum())


@dataclass(frozen=True)
class Estimator:
    """Spreads each cell over a disc that is the smaller, the more points lie round it.

    A crowd of n such points has the class n - 1, and beyond 100 the class 100 + (n - 100)^curve.
    """

    radius: float
    minimum: float
    curve: float
    oversample: int

    @property
    def reach(self) -> int:
        """The cells by which a disc goes beyond its own."""
        widest, least = self._radii
        return math.ceil(widest) - 1 if widest > least else 0

    @property
    def neighbors(self) -> int:
        """The cells around a cell whose points, times `crowd_scale`, make up its crowd."""
        return self.oversample // 2 if self.reach else 0

    @property
    def crowd_scale(self) -> float:
        return (self.oversample / (2 * self.neighbors + 1)) ** 2

    @property
    def _radii(self) -> tuple[float, float]:
        return self.radius * self.oversample + 1, self.minimum * self.oversample + 1

    def kernels(self) -> tuple[Array, Array]:
        """Return each class's radius and middle weight. The last stands for all after it."""
        widest, least = self._radii
        late = np.arange(math.ceil(widest / least) + 1.0)
        with np.errstate(over="ignore"):
            counts = np.append(np.arange(_EXACT_COUNTS), late ** (1 / self.curve) + _EXACT_COUNTS)
            radii = np.maximum(widest / (counts + 1) ** self.curve, least)
        radii = radii[: 1 + np.count_nonzero(radii > least)]
        # The squared distances within a kernel's square, and how many cells lie at each.
        steps = np.arange(-self.reach, self.reach + 1) ** 2
        squares, cells = np.unique(np.add.outer(steps, steps), return_counts=True)
        relative = squares / radii[:, None] ** 2
        return radii, 1 / ((np.exp(-GAUSSIAN_FALL * relative) * (relative <= 1)) @ cells)
