"""Runs of steps along a reference orbit as linear maps: bilinear approximation."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from gpufractal.formula.perturbation import Perturbation
from gpufractal.formula.plane_map import OPERATIONS, PIXEL, POINT, tape_of
from gpufractal.formula.scaled import NOTHING, Array, Scaled

_LEAST_EXPONENT = -1e9  # stands in for that of 0, whose inverse would cancel NOTHING
_OPERATIONS = {
    **OPERATIONS,
    "flip": lambda at, rate: rate * Scaled.of(np.where(at.mantissa < 0, -1, 1)),
}


@dataclass(frozen=True)
class BLA:
    """Each turns an orbit's offset d, at a pixel's offset e, into `by_point` d + `by_pixel` e.

    That holds while |d| 2^`point_limit` + |e| 2^`pixel_limit` is at most 1.

    With a `bend` k, which is a complex factor, d (1 + k d) stands for d.
    That is right to second order.
    """

    by_point: Scaled
    by_pixel: Scaled
    point_limit: Array
    pixel_limit: Array
    bend: Scaled | None = None

    @classmethod
    def impassable(cls, count: int, size: int = 2, bent: bool = False) -> BLA:
        """`size` counts the reals of an orbit's offset."""

        def zeros(rows: int, columns: int) -> Scaled:
            return Scaled(np.zeros((rows, columns, count)), np.full(count, NOTHING))

        point_limit, pixel_limit = np.full((2, count), -NOTHING)
        bend = zeros(2, 2) if bent else None
        return cls(zeros(size, size), zeros(size, 2), point_limit, pixel_limit, bend)

    @classmethod
    def joined(cls, parts: Sequence[BLA]) -> BLA:
        return cls(
            Scaled.joined([part.by_point for part in parts]),
            Scaled.joined([part.by_pixel for part in parts]),
            np.concatenate([part.point_limit for part in parts]),
            np.concatenate([part.pixel_limit for part in parts]),
        )

    def __len__(self) -> int:
        return len(self.point_limit)

    def __getitem__(self, items: slice | Array) -> BLA:
        limits = self.point_limit[items], self.pixel_limit[items]
        bend = None if self.bend is None else self.bend[items]
        return BLA(self.by_point[items], self.by_pixel[items], *limits, bend)

    def __setitem__(self, items: slice | Array, other: BLA) -> None:
        self.by_point[items], self.by_pixel[items] = other.by_point, other.by_pixel
        self.point_limit[items], self.pixel_limit[items] = other.point_limit, other.pixel_limit
        if self.bend is not None and other.bend is not None:
            self.bend[items] = other.bend

    def then(self, later: BLA) -> BLA:
        grown = np.logaddexp2(self.by_pixel.log2() + later.point_limit, later.pixel_limit)
        bend = None
        if self.bend is not None and later.bend is not None:
            bend = self.bend + later.bend @ self.by_point
        return BLA(
            later.by_point @ self.by_point,
            later.by_point @ self.by_pixel + later.by_pixel,
            np.maximum(self.point_limit, self.by_point.log2() + later.point_limit),
            np.maximum(self.pixel_limit, grown),
            bend,
        )

    def ending_within(self, log_radii: Array) -> BLA:
        """Narrow the limits, so that no offset comes out larger than these radii."""
        return replace(
            self,
            point_limit=np.maximum(self.point_limit, self.by_point.log2() - log_radii),
            pixel_limit=np.maximum(self.pixel_limit, self.by_pixel.log2() - log_radii),
        )

    def in_pairs(self) -> BLA:
        return self[: len(self) - 1 : 2].then(self[1::2])

    def accumulated(self) -> BLA:
        """Return the runs from the first step to each."""
        count = len(self)
        if count == 1:
            return self
        found = BLA.impassable(count, len(self.by_point.mantissa))
        pairs = self.in_pairs().accumulated()
        found[:1], found[1::2] = self[:1], pairs
        found[2::2] = pairs[: (count - 1) // 2].then(self[2::2])
        return found


def single_steps(
    form: Perturbation, at: Sequence[Scaled], known: Sequence[Scaled], tolerance: float
) -> BLA:
    """Linearize one step at each of some points, whose columns `at` lists."""
    count, graph, source = len(at[0]), form.graph, form.source
    rates = [form.tangents({name: graph.value(1)}) for name in (*POINT, *PIXEL)]
    folded = [value.operands[0] for value in source.values if value.operation == "abs"]
    wanted = [rate[value] for rate in rates for value in (*source.results, *folded)]
    inputs = {f"at[{index}]": column for index, column in enumerate(at)}
    inputs |= {f"known[{index}]": column for index, column in enumerate(known)}
    wanted += [form.reference[value] for value in folded]
    done = dict(zip(wanted, tape_of((), wanted, inputs, Scaled.of, _OPERATIONS)(), strict=True))
    columns = [[done[value] for value in form.results(rate)] for rate in rates]

    def length(x: Scaled, y: Scaled) -> Array:
        return (x * x + y * y).log2() / 2

    # The next term of the series over the first is at most (degree - 1) d / 2|w|, w being the
    # offset from the nearest critical point.
    slack = math.log2(tolerance) if tolerance else NOTHING
    point_limit = math.log2(max(max(source.terms) - 1, 1) / 2) - slack - length(at[0], at[1])
    pixel_limit = np.full(count, NOTHING if source.adds_pixel else -slack)
    for value in folded:  # no skip may cross a fold
        room = done[form.reference[value]].log2() - 1
        gradient = [done[rate[value]] for rate in rates]
        point_limit = np.maximum(point_limit, length(*gradient[:2]) - room)
        pixel_limit = np.maximum(pixel_limit, length(*gradient[2:]) - room)
    matrices = Scaled.matrices(columns[:2], count), Scaled.matrices(columns[2:], count)
    return BLA(*matrices, point_limit, pixel_limit)


def bends_at(x: Scaled, y: Scaled, degree: int) -> Scaled:
    """Return the `bend` of one step of z^degree + c from each point: (degree - 1) / 2z."""
    point = Scaled.matrices([[x, y], [-y, x]], len(x))
    squares = np.maximum((point.mantissa[:, 0] ** 2).sum(axis=0), 0.25)  # no run passes 0 itself
    inverse = point.mantissa.transpose(1, 0, 2) / squares
    return Scaled.of((degree - 1) / 2 * inverse, -np.maximum(point.exponent, _LEAST_EXPONENT))
