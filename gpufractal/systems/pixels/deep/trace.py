"""One exact orbit, computed only as far as a view needs it, and kept rounded."""

from __future__ import annotations

from collections.abc import Generator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from gpufractal.formula.scaled import Array, Scaled
from gpufractal.systems.pixels.deep.bla import BLA, single_steps
from gpufractal.systems.pixels.deep.exact import Chart, ExactIteration

_FIRST_PIECE, _LONGEST_PIECE = 256, 2**14
_PIECE_BITS = 2**24  # steps times digits, which bounds a piece's time and memory


@dataclass(frozen=True)
class Piece:
    """Consecutive points: their offsets from their charts' points, then their folds."""

    columns: Sequence[Scaled]
    charts: Array

    @classmethod
    def joined(cls, pieces: Sequence[Piece]) -> Piece:
        columns = [Scaled.joined(parts) for parts in zip(*(p.columns for p in pieces), strict=True)]
        return cls(columns, np.concatenate([piece.charts for piece in pieces]))

    def __len__(self) -> int:
        return len(self.charts)

    def __getitem__(self, items: slice | Array) -> Piece:
        return Piece([column[items] for column in self.columns], self.charts[items])

    def log_sizes(self) -> Array:
        """Return the base-2 logarithm of each offset's length, to within a half."""
        return np.asarray(np.maximum(self.columns[0].log2(), self.columns[1].log2()))


class Charted:
    """An exact iteration with its charts, and what follows from them in floating point."""

    def __init__(self, exact: ExactIteration) -> None:
        self.exact, self.charts = exact, exact.charts()
        self.points = np.array([complex(chart.point) for chart in self.charts])
        self.forms = np.array([exact.forms.order[chart.phase] for chart in self.charts])

    def places(self, piece: Piece) -> Array:
        x, y = (column.at(0) for column in piece.columns[:2])
        return np.asarray(self.points[piece.charts] + x + 1j * y)

    def rounded(self, columns: list[list[Any]], phases: list[int]) -> Piece:
        charts = np.array(phases, np.int32)
        if self.exact.forms.coefficients:
            x, y = (np.fromiter(map(float, column), np.float64) for column in columns[:2])
            charts = np.abs((x + 1j * y)[:, None] - self.points).argmin(axis=1).astype(np.int32)
            points = [self.charts[index].point for index in charts.tolist()]
            columns = [
                [value - point.real for value, point in zip(columns[0], points, strict=True)],
                [value - point.imag for value, point in zip(columns[1], points, strict=True)],
                *columns[2:],
            ]
        return Piece([Scaled.exact(column) for column in columns], charts)

    def steps(self, piece: Piece, tolerance: float) -> BLA:
        """Linearize the step that leaves each point."""
        found = BLA.impassable(len(piece))
        for index, form in enumerate(self.exact.forms.local):
            chosen = np.flatnonzero(self.forms[piece.charts] == index)
            if len(chosen):
                part, same = piece[chosen], np.flatnonzero(self.forms == index)
                rows = same.searchsorted(part.charts) if len(same) > 1 else slice(None)
                known = [_known(self.charts, same, k)[rows] for k in range(len(form.known))]
                found[chosen] = single_steps(form, part.columns, known, tolerance)
        return found


def _known(charts: Sequence[Chart], chosen: Array, index: int) -> Scaled:
    return Scaled.joined([charts[chart].known[index : index + 1] for chart in chosen])


class Trace:
    """A pixel that reaches the end of a trace starts over on its chart's, from where it is.

    That rounds its offset afresh, so a trace may end as soon as it is no farther from its chart's
    point than the view's orbits have spread: the error is then that of a pixel's own position.
    Deep views get there after about one period of their nearest minibrot.

    `spread` is how the start moves with the pixel. With None the pixel has no say at all, as for
    the critical orbit of a Julia set, and the least offset that the digits resolve stands in.
    """

    def __init__(
        self, charted: Charted, start: Any, phase: int, spread: Array | None, bailout: float
    ) -> None:
        self.pieces: list[Piece] = []
        self._charted, self._bailout, self._spread = charted, bailout, spread
        self._next = (start.real, start.imag, phase)
        self._length = 0
        self._radii: list[Array] = []  # of the smallest view for which each point may be the end
        self._final: int | None = None  # where it escapes, or may end on an attracting cycle
        self._run: BLA | None = None  # from the second point to the last

    def end(self, log_radius: float, limit: int) -> Generator[float, None, int]:
        """Return the index of the last point that a view of this radius needs."""
        if self._spread is None:
            log_radius = 32 - self._charted.exact.bits
        first, index, nearest = 0, 0, np.inf
        while first <= limit and (self._final is None or first <= self._final):
            if index == len(self.pieces):
                self._grow()
                # Offsets tend to grow steadily, from the view's size to 1.
                yield max(first / limit, min(1.0, nearest / log_radius) if nearest < 0 else 0.0)
            radii = self._radii[index]
            if len(ends := np.flatnonzero(radii <= log_radius)):
                limit = min(limit, first + int(ends[0]))
            first, index = first + len(radii), index + 1
            nearest = min(nearest, float(radii.min(initial=np.inf)))
        return limit if self._final is None else min(limit, self._final)

    def part(self, first: int, last: int) -> Piece:
        """Return the points from `first` up to `last`."""
        starts = np.cumsum([0, *map(len, self.pieces)])
        low, high = starts.searchsorted(first, "right") - 1, starts.searchsorted(last)
        return Piece.joined(self.pieces[low:high])[first - starts[low] : last - starts[low]]

    def _grow(self) -> None:
        charted, exact = self._charted, self._charted.exact
        count = min(max(self._length, _FIRST_PIECE), _LONGEST_PIECE, _PIECE_BITS // exact.bits + 4)
        with exact.exactly(), np.errstate(all="ignore"):
            columns, phases = exact.follow(*self._next, count)
            self._next = (columns[0].pop(), columns[1].pop(), phases.pop())
            piece = charted.rounded(columns, phases)
            gone = ~(np.abs(charted.places(piece)) <= self._bailout)
        gone[0] &= self._length > 0  # a start has always one step to go
        if gone.any():
            piece = piece[: int(gone.argmax()) + 1]
            for column in piece.columns:
                column.mantissa[~np.isfinite(column.mantissa)] = 1e30
            self._final = self._length + len(piece) - 1
        self.pieces.append(piece)
        self._radii.append(self._least_radii(piece))
        self._length += len(piece)
        assert self._run is not None
        if self._final is None and self._run.by_point.log2()[0] < -exact.bits:
            # Starting over loses nothing where the cycle attracts most: by its critical point.
            sizes = self.part(self._length // 2, self._length).log_sizes()
            self._final = self._length // 2 + int(sizes.argmin())

    def _least_radii(self, piece: Piece) -> Array:
        with np.errstate(all="ignore"):
            steps = self._charted.steps(piece, 1.0)
        if self._run is None:
            # The first step leaves a critical point, and would hide how the later ones stretch.
            spread = Scaled.of(np.eye(2)[..., None])
            if self._spread is not None:
                spread = (
                    steps.by_point[:1] @ Scaled.of(self._spread[..., None]) + steps.by_pixel[:1]
                )
            steps[:1] = BLA(Scaled.of(np.eye(2)[..., None]), spread, *np.zeros((2, 1)))
            before = BLA.impassable(1)
        else:
            before = self._run
            steps[:1] = before.then(steps[:1])
        runs = steps.accumulated()
        self._run = runs[np.array([-1])]
        spreads = Scaled.joined([before.by_pixel, runs.by_pixel[:-1]])
        radii = np.maximum(*(piece.columns[k].log2() - spreads.row(k).log2() for k in (0, 1)))
        if not self._length:
            radii[0] = np.inf
        return np.asarray(radii, np.float32)
