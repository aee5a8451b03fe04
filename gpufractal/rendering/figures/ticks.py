"""Round values along an axis, and their labels, in exact decimals."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from decimal import MAX_PREC, ROUND_CEILING, ROUND_FLOOR, Decimal
from itertools import count
from typing import NamedTuple

from gpufractal.rendering.figures.lettering import MINUS, fitted, text_width
from gpufractal.schema.digits import to_digits

# Not the thread's context: callers may change that.
EXACT = to_digits(MAX_PREC)
ROUNDED = to_digits(30)
_MOST_DIGITS = 6
_MOST_TICKS = 10
_LONGEST_BASE, _ENDS = 80, 14  # characters; a longer base keeps only its two ends


class Tick(NamedTuple):
    share: float  # of the way along the axis
    text: str


@dataclass(frozen=True)
class Ticks:
    ticks: list[Tick]
    base: Decimal  # what the labels are offsets from

    def title(self, name: str, room: float) -> str:
        """Return the axis's name, with the base where there is one."""
        if not self.base:
            return fitted(name, room)
        form = "e" if self.base.adjusted() < -_ENDS else "f"
        stated = f"{self.base.normalize(EXACT):{form}}".replace("-", MINUS)
        if len(stated) > _LONGEST_BASE:
            stated = f"{stated[:_ENDS]}…{stated[-_ENDS:]}"
        name = fitted(name, max(room / 4, room - text_width(f" = {stated} + offset")))
        return fitted(f"{name} = {stated} + offset" if name else f"{stated} + offset", room)


def ticks_between(start: Decimal, end: Decimal, length: float, side_by_side: bool) -> Ticks:
    """Choose ticks for an axis that is `length` times the size of its text long."""
    extent = ROUNDED.subtract(end, start)
    low, high = sorted((start, end))
    for step in _round_steps(ROUNDED.divide(extent.copy_abs(), _MOST_TICKS)):
        values = _multiples(step, low, high)
        base = _base(values, step)
        texts = _texts([EXACT.subtract(value, base) for value in values], step, bool(base))
        needed = max(map(text_width, texts), default=0) + 1.5 if side_by_side else 2.5
        if len(values) < 2 or length * abs(float(ROUNDED.divide(step, extent))) >= needed:
            break
    shares = (float(ROUNDED.divide(ROUNDED.subtract(value, start), extent)) for value in values)
    return Ticks([Tick(*pair) for pair in zip(shares, texts, strict=True)], base)


def _round_steps(least: Decimal) -> Iterator[Decimal]:
    for exponent in count(least.adjusted()):
        steps = (Decimal((0, (digit,), exponent)) for digit in (1, 2, 5))
        yield from (step for step in steps if step >= least)


def _multiples(step: Decimal, low: Decimal, high: Decimal) -> list[Decimal]:
    inverse = ROUNDED.divide(1, step)  # exact, for a round step
    first = EXACT.multiply(low, inverse).to_integral_value(ROUND_CEILING, EXACT)
    last = EXACT.multiply(high, inverse).to_integral_value(ROUND_FLOOR, EXACT)
    number = int(EXACT.subtract(last, first)) + 1
    return [EXACT.multiply(EXACT.add(first, index), step) for index in range(number)]


def _is_plain(largest: int, step: Decimal) -> bool:
    """Tell whether values up to this power of ten read best without an exponent."""
    return step.adjusted() > -_MOST_DIGITS and -4 < largest < _MOST_DIGITS


def _base(values: list[Decimal], step: Decimal) -> Decimal:
    """Return what labels are offsets from: 0 if the values are short, or else the roundest."""
    digits = max((value.adjusted() for value in values if value), default=step.adjusted())
    if _is_plain(digits, step):
        short = max(digits, 0) - step.adjusted() < _MOST_DIGITS
    else:
        short = digits - step.adjusted() < _MOST_DIGITS // 2  # the exponent takes room too
    if short:
        return Decimal(0)
    return min(values, key=lambda value: len(value.normalize(EXACT).as_tuple().digits))


def _texts(values: list[Decimal], step: Decimal, signed: bool) -> list[str]:
    largest = max((value.adjusted() for value in values if value), default=0)
    power = 0 if _is_plain(largest, step) else largest
    form = f"{'+' * signed}.{max(0, power - step.adjusted())}f"
    texts = (
        f"{value.scaleb(-power, EXACT):{form}}{f'e{power}' if power else ''}" if value else "0"
        for value in values
    )
    return [text.replace("-", MINUS) for text in texts]
