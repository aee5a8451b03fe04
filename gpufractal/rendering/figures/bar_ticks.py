"""Round values along a color bar, whose scale need not be even."""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import takewhile

import numpy as np

from gpufractal.color.legend import Quantity
from gpufractal.engines.task import Array
from gpufractal.rendering.figures.lettering import MINUS, text_width
from gpufractal.rendering.figures.ticks import Tick

_PLACES = np.linspace(0, 1, 4097)
_APART = 1.9  # of labels above one another, in units of the text's size
_SLACK = 1e-9


def ticks_along(quantity: Quantity, length: float, side_by_side: bool) -> list[Tick]:
    """Choose ticks for a bar that is `length` times the size of its text long."""
    values = np.maximum.accumulate(quantity.value_at(_PLACES))
    low, high = values[[0, -1]].tolist()
    widest = max(
        text_width(_text(each or 0)) for each in _roundest_in_parts(values, 3, quantity.whole)
    )
    gap = (widest + 0.9 if side_by_side else _APART) / length

    def place_of(value: float) -> float:
        return float(np.interp(value, values, _PLACES))

    def between(first: float, last: float) -> list[float]:
        """Take the roundest value between two places, and go on at both sides of it."""
        least, most = np.interp((first, last), _PLACES, values).tolist()
        if first > last or (value := _roundest(least, most, quantity.whole)) is None:
            return []
        place = place_of(value)
        before, after = np.interp((place - gap / 2, place + gap / 2), _PLACES, values)
        least = min((after - before) / 2, abs(value) / 2)
        if value and not _is_multiple(value, least) and (first, last) != (0, 1):
            return []
        return [*between(first, place - gap), value, *between(place + gap, last)]

    if not high > low:
        return [Tick(0.5, _text(low))]
    if np.allclose(values - low, (high - low) * _PLACES, 0, 0.01 * (high - low)):
        least = max(gap * (high - low), float(quantity.whole))
        step = min(takewhile(lambda step: step >= least, _steps(3 * least)))
        first, last = math.ceil(low / step - _SLACK), math.floor(high / step + _SLACK)
        chosen = [step * n for n in range(first, last + 1)]
    else:
        chosen = between(0, 1)
    if len(chosen) < 2:  # one value gives no scale
        ends = _roundest_in_parts(values, 5, quantity.whole)[::4]
        chosen = [end for end in ends if end is not None] or chosen
    return [Tick(place_of(value), _text(value)) for value in dict.fromkeys(chosen)]


def _roundest_in_parts(values: Array, parts: int, whole: bool) -> list[float | None]:
    return [_roundest(part[0], part[-1], whole) for part in np.array_split(values, parts)]


def _steps(most: float) -> Iterator[float]:
    """Yield 1, 2 and 5 times the powers of ten, falling."""
    for power in range(math.ceil(math.log10(most)), -320, -1):
        yield from (step for digit in (5, 2, 1) if (step := digit * 10.0**power) <= most)


def _is_multiple(value: float, least: float) -> bool:
    """Tell whether a value is a multiple of some round step that is at least so large."""
    for step in _steps(abs(value) * (1 + _SLACK)):
        if abs(value / step - round(value / step)) < 1e-6:
            return step >= least
    return False


def _roundest(low: float, high: float, whole: bool) -> float | None:
    if low <= 0 <= high:
        return 0.0
    if high < 0:
        return (found := _roundest(-high, -low, whole)) and -found
    if (power := 10.0 ** math.floor(math.log10(high) + _SLACK)) >= max(low, whole):
        return power
    for step in _steps(high * (1 + _SLACK)):
        if step < max(whole, 1e-12 * high):
            break
        if (value := math.ceil(low / step - _SLACK) * step) <= high * (1 + _SLACK):
            return value
    return None


def _text(value: float) -> str:
    """Write a round value, with an exponent only where that is much shorter."""
    plain = np.format_float_positional(float(f"{value + 0:.13g}"), trim="-")
    short = np.format_float_scientific(float(plain), trim="-", exp_digits=1).replace("+", "")
    return (short if len(plain) > max(6, len(short) + 1) else plain).replace("-", MINUS)
