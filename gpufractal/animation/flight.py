"""Moving the center and the span together, in exact decimals."""

from __future__ import annotations

import math
from collections.abc import Sequence
from decimal import Context, Decimal
from itertools import pairwise

import numpy as np

from gpufractal.animation.curves import Curve, Timing

Pair = tuple[Decimal, Decimal]
Stop = tuple[Pair, Pair]  # a center, and the rectangle that is seen
_ROUGH = Context(prec=17, Emin=-999_999, Emax=999_999)
_PAN_ZOOM = 4.0  # spans that differ by less make a pan, which may curve
_PAN_REACH = 3  # in spans; places that are farther apart are reached by rising
_HALVES = {"in": ("in", "linear"), "out": ("linear", "out")}  # of an ease, round a rise
_ROOM = Decimal("2.2")  # the span, in distances, from which both of two places are seen well
_SPARE_DIGITS = 13


def log(value: Decimal) -> float:
    return float(_ROUGH.ln(value))


def exp(value: float) -> Decimal:
    return _ROUGH.exp(Decimal(value))


def _exact(finest: Decimal, stops: Sequence[Stop]) -> Context:
    """Return arithmetic that keeps the centers' digits to well below `finest`."""
    largest = max(0, *(part.adjusted() for stop in stops for pair in stop for part in pair))
    return Context(prec=40 + largest + abs(finest.adjusted()), Emin=-999_999, Emax=999_999)


def _distance(one: Stop, other: Stop, turned: bool) -> Decimal:
    """Return how far apart two centers are, with heights scaled to count like widths."""
    across, up = (_ROUGH.subtract(a, b).copy_abs() for a, b in zip(one[0], other[0], strict=True))
    if turned:  # the gap may then lie along either side
        across = up = _ROUGH.sqrt(_ROUGH.fma(across, across, _ROUGH.multiply(up, up)))
    return max(across, _ROUGH.multiply(up, _ROUGH.divide(*one[1])))


class Flight:
    """The span changes steadily in its logarithm, and the center moves in step with the span.

    So one point of the picture stands still, and the place that a zoom is heading for drifts to
    the middle without leaving the view. Between places out of each other's sight, it rises first.
    """

    def __init__(self, timing: Timing, stops: Sequence[Stop], turned: bool = False) -> None:
        logs = np.array([[log(side) for side in span] for _, span in stops])
        self._panning = np.ptp(logs[:, 0]) < math.log(_PAN_ZOOM) and all(
            _distance(one, other, turned) < _ROUGH.multiply(_PAN_REACH, one[1][0])
            for one, other in pairwise(stops)
        )
        if not self._panning:
            timing, stops = _with_rises(timing, stops, turned)
        self._timing, self._stops = timing, stops
        self._logs = Curve(timing, [[log(side) for side in span] for _, span in stops])
        if self._panning:
            (origin, (unit, _)), gap = stops[0], _ROUGH.subtract
            pairs = (zip(center, origin, strict=True) for center, _ in stops)
            self._path = Curve(
                timing, [[_ROUGH.divide(gap(a, b), unit) for a, b in p] for p in pairs]
            )

    @property
    def fixed_center(self) -> Pair | None:
        centers = {center for center, _ in self._stops}
        return centers.pop() if len(centers) == 1 else None

    def logs_at(self, time: float) -> list[float]:
        """Return the logarithms of the span's sides, which is much quicker than `at`."""
        return [float(side) for side in self._logs.at(time)]

    def anchor_at(self, time: float) -> Stop:
        """Return the narrower end of this stretch, whose center stays in or near view."""
        index, _ = self._timing.locate(time)
        return min(self._stops[index : index + 2], key=lambda stop: stop[1][0])

    def at(self, time: float) -> Stop:
        index, share = self._timing.eased(time)
        if share in (0, 1):
            return self._stops[index + int(share)]
        logs = self._logs.at(time)
        span = (exp(logs[0]), exp(logs[1]))
        if (center := self.fixed_center) is not None:
            return center, span
        last = Decimal((0, (1,), min(span).adjusted() - _SPARE_DIGITS))
        exact = _exact(last, self._stops[index : index + 2])
        if self._panning:
            origin, (unit, _) = self._stops[0]
            moves = [exact.multiply(Decimal(step), unit) for step in self._path.at(time)]
        else:
            # Counting from the deeper end keeps the digits that matter there.
            ends = sorted(self._stops[index : index + 2], key=lambda stop: stop[1][0])
            (origin, (near, _)), (target, (far, _)) = ends
            weight = Decimal(share if ends[0] is self._stops[index] else 1 - share)
            if far > _ROUGH.multiply(near, Decimal("1.001")):
                weight = _ROUGH.divide(_ROUGH.subtract(span[0], near), _ROUGH.subtract(far, near))
            moves = [
                exact.multiply(exact.subtract(b, a), weight)
                for a, b in zip(origin, target, strict=True)
            ]
        x, y = (
            exact.quantize(exact.add(a, move), last) for a, move in zip(origin, moves, strict=True)
        )
        return (x, y), span


def _with_rises(timing: Timing, stops: Sequence[Stop], turned: bool) -> tuple[Timing, list[Stop]]:
    times, eases, result = [timing.times[0]], [timing.eases[0]], [stops[0]]
    for index, stop in enumerate(stops[1:], 1):
        before, ease = stops[index - 1], timing.eases[index]
        distance = _distance(before, stop, turned)
        if _ROUGH.multiply(distance, 2) > max(before[1][0], stop[1][0]) and ease != "hold":
            width = _ROUGH.multiply(distance, _ROOM)
            exact = _exact(width, (before, stop))
            x, y = (
                exact.divide(exact.add(a, b), 2) for a, b in zip(before[0], stop[0], strict=True)
            )
            up, down = (log(width) - log(end[1][0]) for end in (before, stop))
            times.append(times[-1] + (timing.times[index] - times[-1]) * up / (up + down))
            rising, ease = _HALVES.get(ease, (ease, ease))
            eases.append(rising)
            result.append(((x, y), (width, _ROUGH.divide(width, _ROUGH.divide(*before[1])))))
        times.append(timing.times[index])
        eases.append(ease)
        result.append(stop)
    return Timing(np.array(times), eases, timing.closed), result
