"""Motion that floats are too coarse for: of the view and the parameters in a deep zoom."""

from __future__ import annotations

import math
from collections.abc import Sequence
from decimal import Decimal

from gpufractal.animation.interpolation.curves import Curve, Timing
from gpufractal.animation.interpolation.flight import Pair
from gpufractal.formula.precise import precise, precision
from gpufractal.formula.tree import Node, Number, walk
from gpufractal.schema.digits import to_digits

DEEP = Decimal("1e-9")  # the span below which a float is too rough for a place
SPARE_DIGITS = 25
_SHORTEST_IN_FLOAT = Decimal("1e-9")  # a path, as a share of the numbers on it
_SMALLEST_IN_FLOAT = Decimal("1e-290")


def parts_of(tree: Node, digits: int) -> Pair:
    """Return the real and the imaginary part of a constant, each to that many digits."""
    with precision(math.ceil(digits * math.log2(10)) + 32):
        value = precise(tree)
        x, y = (to_digits(digits).create_decimal(str(part)) for part in (value.real, value.imag))
    return x, y


def gap_between(one: Pair, other: Pair) -> Decimal:
    return max(gap.copy_abs() for gap in map(to_digits(SPARE_DIGITS).subtract, one, other))


class FinePath:
    """A curve through complex constants, as offsets from the first."""

    def __init__(self, timing: Timing, trees: Sequence[Node]) -> None:
        numbers = (node.value for node in walk(*trees) if isinstance(node, Number))
        bits = max((number.denominator.bit_length() for number in numbers), default=0)
        self._exact = exact = to_digits(math.ceil(bits * math.log10(2)) + 2 * SPARE_DIGITS)
        points = [parts_of(tree, exact.prec) for tree in trees]
        self._origin = points[0]
        self._unit = max(gap_between(point, points[0]) for point in points) or Decimal(1)
        size = gap_between(points[0], (Decimal(0), Decimal(0)))
        self.is_needed = self._unit < exact.fma(size, _SHORTEST_IN_FLOAT, _SMALLEST_IN_FLOAT)
        pairs = (zip(point, points[0], strict=True) for point in points)
        offsets = [[exact.divide(exact.subtract(a, b), self._unit) for a, b in p] for p in pairs]
        self._curve = Curve(timing, offsets)

    def at(self, time: float) -> Decimal | Pair:
        x, y = (
            self._exact.fma(Decimal(repr(offset)), self._unit, start)
            for offset, start in zip(self._curve.at(time).tolist(), self._origin, strict=True)
        )
        return (x, y) if self._origin[1] or self._curve.values[:, 1].any() else x
