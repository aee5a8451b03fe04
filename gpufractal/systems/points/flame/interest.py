"""How interesting a flame's picture is, judged on a coarse histogram of a few of its points."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from gpufractal.systems.base import Points

CELLS = (96, 72)
_LIT = 0.08  # of the mean density of the cells with points: thinner parts hardly show


class Interest(NamedTuple):
    fill: float  # the share of the picture that is lit
    spread: float  # the share of it that would hold the points, were they spread evenly
    detail: float  # the contrast of tone between a lit cell and its neighbors
    strands: float  # the part of that contrast that has a direction, as edges and threads have
    color: float  # how much the colors of lit cells differ

    def marks(self) -> dict[str, float]:
        """Return a mark for each way to be dull; 1 passes."""
        return {
            "too sparse": self.fill / 0.25,
            "a point or a line": self.spread / 0.12,
            "a blur": min(self.detail / 0.15, self.strands / 0.26),
            "flat in color": self.color / 0.1,
        }

    @property
    def mark(self) -> float:
        return min(self.marks().values())


class Thumbnail:
    """Two histograms of independent points. What they share is the picture, and the rest noise."""

    def __init__(self, places: Points, colors: Points, weights: Points) -> None:
        """`places` (2 x N) run from 0 to 1 in the picture, and `colors` have a row a channel."""
        inside = ((places >= 0) & (places < 1)).all(axis=0)
        column, row = (places[:, inside] * np.array(CELLS)[:, None]).astype(int)
        cells = (np.flatnonzero(inside) % 2 * CELLS[1] + row) * CELLS[0] + column

        def summed(values: Points) -> Points:
            sums = np.bincount(cells, values[inside], 2 * CELLS[0] * CELLS[1])
            return np.asarray(sums, float).reshape(2, *CELLS[::-1])

        self.counts = summed(weights)
        self.colors = np.array([summed(weights * channel) for channel in colors])
        self.colors /= np.maximum(self.counts, 1e-9)
        total = self.counts.sum(axis=0)
        usual = float(total[total > 0].mean()) if total.any() else 1.0
        self.lit = _smoothed(total) > _LIT * usual
        self.tones = np.log1p(self.counts / (0.25 * usual))
        bright = np.quantile(total[self.lit], 0.9) if self.lit.any() else 1
        # That of the brightest tenth of the lit cells, where an even picture of all points has 1.
        self.bright_density = float(max(bright, 1) * total.size / len(weights))

    def interest(self) -> Interest:
        both = (self.counts > 0).all(axis=0)
        if not (self.lit.any() and both.any()):
            return Interest(0, 0, 0, 0, 0)
        shares = self.counts.sum(axis=0) / self.counts.sum()
        shares = shares[shares > 0]
        spread = np.exp(-(shares * np.log(shares)).sum()) / self.lit.size
        fine = (self.tones - _smoothed(self.tones))[:, self.lit]
        hues = self.colors[..., both]
        hues = hues - hues.mean(axis=2, keepdims=True)
        detail, color = (fine[0] * fine[1]).mean(), (hues[:, 0] * hues[:, 1]).mean()
        # The product of two slopes as complex numbers has twice their angle, so that the two
        # sides of a thread add up, while the sides of a speck cancel.
        slopes = np.gradient(self.tones, axis=2) + 1j * np.gradient(self.tones, axis=1)
        doubled = slopes[0] * slopes[1]
        parts = _smoothed(_smoothed(_smoothed(np.array([doubled.real, doubled.imag]))))
        strands = np.hypot(*parts)[self.lit].mean()
        contrasts = np.sqrt(np.maximum([detail, strands, color], 0))
        return Interest(float(self.lit.mean()), float(spread), *contrasts.tolist())

    def difference(self, other: Thumbnail) -> float:
        """Return 0 for the same picture, and about 1 for an unrelated one."""
        ours, theirs = (np.tanh(each.tones) * (each.colors + 0.2) for each in (self, other))
        ours, theirs = _smoothed(ours), _smoothed(theirs)
        gap, size = (
            max(float((part[:, 0] * part[:, 1]).sum()), 0)
            for part in (ours - theirs, np.concatenate([ours, theirs]))
        )
        return float(np.sqrt(gap / size)) if size else 0.0


def _smoothed(cells: Points) -> Points:
    """Return the mean of each 3 x 3 block, in the last two axes."""
    wide = np.pad(cells, [(0, 0)] * (cells.ndim - 2) + [(1, 1)] * 2, "edge")
    rows = wide[..., :-2, :] + wide[..., 1:-1, :] + wide[..., 2:, :]
    return np.asarray(rows[..., :-2] + rows[..., 1:-1] + rows[..., 2:]) / 9
