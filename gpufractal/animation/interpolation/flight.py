"""Moving the center and the span together, in exact decimals."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from decimal import Context, Decimal
from itertools import pairwise

import numpy as np

from gpufractal.animation.interpolation.curves import Curve, Timing
from gpufractal.schema.digits import to_digits

Pair = tuple[Decimal, Decimal]
Stop = tuple[Pair, Pair]  # a center, and the rectangle that is seen
_ROUGH = to_digits(17)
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
    return to_digits(40 + largest + abs(finest.adjusted()))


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
    A zoom of more than `centering` octaves has its target in the middle after so many.
    """

    def __init__(
        self, timing: Timing, stops: Sequence[Stop], turned: bool = False, centering: float = 0
    ) -> None:
        self._centering = centering * math.log(2)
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
            offsets = [[_ROUGH.divide(gap(a, b), unit) for a, b in pair] for pair in pairs]
            self._path = Curve(timing, offsets)

    @property
    def fixed_center(self) -> Pair | None:
        centers = {center for center, _ in self._stops}
        return centers.pop() if len(centers) == 1 else None

    @property
    def approach(self) -> Approach | None:
        """The whole flight as one zoom, if the same point stands still throughout."""
        near, *others, far = sorted(self._stops, key=_width)
        steady = not others and not self._panning and _is_zoom(near, far)
        if steady and self._centers(near, far):
            return Approach(near, (near[0], far[1]), log(_width(far)) - self._centering)
        return Approach(near, far) if steady or self.fixed_center else None

    def _centers(self, near: Stop, far: Stop) -> bool:
        return near[0] != far[0] and 0 < self._centering < log(_width(far)) - log(_width(near))

    def logs_at(self, time: float) -> list[float]:
        """Return the logarithms of the span's sides, which is much quicker than `at`."""
        return [float(side) for side in self._logs.at(time)]

    def anchor_at(self, time: float) -> Stop:
        """Return the narrower end of this stretch, whose center stays in or near view."""
        index, _ = self._timing.locate(time)
        return min(self._stops[index : index + 2], key=_width)

    def at(self, time: float) -> Stop:
        index, share = self._timing.eased(time)
        if share in (0, 1):
            return self._stops[index + int(share)]
        logs = self._logs.at(time)
        span = (exp(logs[0]), exp(logs[1]))
        if (center := self.fixed_center) is not None:
            return center, span
        stops = self._stops[index : index + 2]
        if self._panning:
            origin, (unit, _) = self._stops[0]
            counts = map(Decimal, self._path.at(time))
            return _moved(origin, (unit, unit), counts, span, stops), span
        near, far = sorted(stops, key=_width)
        if self._centers(near, far):
            left = max(0, 1 - (log(_width(far)) - logs[0]) / self._centering)
            if not left:
                return near[0], span
            weight = math.exp(logs[0] - log(_width(far))) * left**2 * (3 - 2 * left)
            return _between(near, far, Decimal(weight), span), span
        if _is_zoom(near, far):
            return Approach(near, far).center_at(span), span
        return _between(near, far, Decimal(share if near is stops[0] else 1 - share), span), span


@dataclass(frozen=True)
class Approach:
    """A zoom between two stops, which magnifies the picture about one of its points."""

    near: Stop
    far: Stop
    widest: float = math.inf  # the logarithm of the span up to which that holds

    def center_at(self, span: Pair) -> Pair:
        if self.near[0] == self.far[0]:
            return self.near[0]
        weight = _ROUGH.divide(_ROUGH.subtract(span[0], _width(self.near)), self._widening)
        return _between(self.near, self.far, weight, span)

    @property
    def still_point(self) -> list[float]:
        """Where the point that stands still lies from the center, in widths of the view."""
        if self.near[0] == self.far[0]:
            return [0.0, 0.0]
        gaps = map(_ROUGH.subtract, self.near[0], self.far[0])
        return [float(_ROUGH.divide(gap, self._widening)) for gap in gaps]

    @property
    def _widening(self) -> Decimal:
        return _ROUGH.subtract(_width(self.far), _width(self.near))


def _width(stop: Stop) -> Decimal:
    return stop[1][0]


def _is_zoom(near: Stop, far: Stop) -> bool:
    return _width(far) > _ROUGH.multiply(_width(near), Decimal("1.001"))


def _between(near: Stop, far: Stop, weight: Decimal, span: Pair) -> Pair:
    """Return a center between two stops, counted from the deeper one, whose digits matter."""
    gaps = map(_exact(_last_digit(span), (near, far)).subtract, far[0], near[0])
    return _moved(near[0], gaps, (weight, weight), span, (near, far))


def _moved(
    origin: Pair,
    units: Iterable[Decimal],
    counts: Iterable[Decimal],
    span: Pair,
    stops: Sequence[Stop],
) -> Pair:
    last = _last_digit(span)
    exact = _exact(last, stops)
    x, y = (exact.quantize(part, last) for part in map(exact.fma, units, counts, origin))
    return x, y


def _last_digit(span: Pair) -> Decimal:
    return Decimal((0, (1,), min(span).adjusted() - _SPARE_DIGITS))


def _with_rises(timing: Timing, stops: Sequence[Stop], turned: bool) -> tuple[Timing, list[Stop]]:
    times, eases, result = [timing.times[0]], [timing.eases[0]], [stops[0]]
    for index, stop in enumerate(stops[1:], 1):
        before, ease = stops[index - 1], timing.eases[index]
        distance = _distance(before, stop, turned)
        if _ROUGH.multiply(distance, 2) > max(before[1][0], stop[1][0]) and ease != "hold":
            width = _ROUGH.multiply(distance, _ROOM)
            exact = _exact(width, (before, stop))
            x, y = (exact.divide(total, 2) for total in map(exact.add, before[0], stop[0]))
            up, down = (log(width) - log(end[1][0]) for end in (before, stop))
            times.append(times[-1] + (timing.times[index] - times[-1]) * up / (up + down))
            rising, ease = _HALVES.get(ease, (ease, ease))
            eases.append(rising)
            result.append(((x, y), (width, _ROUGH.divide(width, _ROUGH.divide(*before[1])))))
        times.append(timing.times[index])
        eases.append(ease)
        result.append(stop)
    return Timing(np.array(times), eases, timing.closed), result
