"""Complex arithmetic and functions, written out in real operations.

A zero of either sign lies on the positive side of a branch cut. The inverse functions and tanh
follow W. Kahan, "Branch cuts for complex elementary functions" (1987).
"""

from __future__ import annotations

import math
from dataclasses import dataclass

from gpufractal.formula.calculus import by_squaring
from gpufractal.formula.graph import Value

_HUGE = 1e38
_TANH_SATURATES = 40.0  # tanh is 1 to 34 digits here, and sinh squared still fits in a float


@dataclass(frozen=True, slots=True)
class Pair:
    """The number x + iy."""

    x: Value
    y: Value

    @property
    def is_real(self) -> bool:
        return self.y.constant == 0

    def __neg__(self) -> Pair:
        return Pair(-self.x, -self.y)

    def __add__(self, other: Pair) -> Pair:
        return Pair(self.x + other.x, self.y + other.y)

    def __sub__(self, other: Pair) -> Pair:
        return Pair(self.x - other.x, self.y - other.y)

    def __mul__(self, other: Pair) -> Pair:
        x, y = self.x, self.y
        if other == self:
            return Pair(x * x - y * y, (x + x) * y)
        if other == conj(self):
            return real(norm(self))
        return Pair(x * other.x - y * other.y, x * other.y + y * other.x)

    def scaled(self, factor: Value) -> Pair:
        return Pair(self.x * factor, self.y * factor)

    def swapped(self) -> Pair:
        """The mirror image in the diagonal, which turns sin into sinh, tan into tanh and so on."""
        return Pair(self.y, self.x)

    def is_zero(self) -> Value:
        return self.x.equals(0) & self.y.equals(0)


def real(x: Value) -> Pair:
    return Pair(x, x.graph.value(0))


def choose(condition: Value, yes: Pair, no: Pair) -> Pair:
    return Pair(condition.choose(yes.x, no.x), condition.choose(yes.y, no.y))


def conj(z: Pair) -> Pair:
    return Pair(z.x, -z.y)


def norm(z: Pair) -> Value:
    return z.x * z.x + z.y * z.y


def modulus(z: Pair) -> Value:
    if z.is_real or z.x.constant == 0:
        return abs(z.x + z.y)
    return z.x.apply("hypot", z.y)


def arg(z: Pair) -> Value:
    if z.is_real:
        return (z.x < 0).choose(math.pi, z.x.apply("isnan").choose(z.x, 0))
    return z.y.apply("atan2", z.x)


def sign(z: Pair) -> Pair:
    if z.is_real:
        return real(z.x.apply("sign"))
    length = modulus(z)
    divisor = length.equals(0).choose(1, length.equals(math.inf).choose(math.nan, length))
    return Pair(z.x / divisor, z.y / divisor)


def divide(z: Pair, w: Pair, *, wide: bool) -> Pair:
    """With `wide`, no step leaves the range of the type unless the quotient does."""
    if w.x.constant == 0 and not w.is_real:
        z, w = Pair(z.y, -z.x), real(w.y)
    if w.is_real:
        if z.is_real:
            return real(z.x / w.x)
        if wide or w.x.constant is not None:
            return Pair(z.x / w.x, z.y / w.x)
        return z.scaled(1 / w.x)
    if w.x.constant is not None and w.y.constant is not None:
        length = modulus(w)
        return z * Pair(w.x / length / length, -w.y / length / length)
    if not wide:
        return (z * conj(w)).scaled(1 / norm(w))
    scale = abs(w.x).apply("max", abs(w.y)).apply("inverse_scale")
    w = w.scaled(scale)  # now 2 <= |w| < 6
    inverse = conj(w).scaled(1 / norm(w))
    if z.is_real and z.x.constant is not None and 1e-9 < abs(z.x.constant) < 1e9:
        return (z * inverse).scaled(scale)
    # Scaling up comes before the product and scaling down after it.
    return (z.scaled((scale / 8).apply("max", 1)) * inverse).scaled(scale.apply("min", 8))


def vanishing(quotient: Pair, z: Pair, w: Pair) -> Pair:
    """Return z / w as 0 where only w has overflowed, which complex division turns into NaN."""
    if w.is_real:
        return quotient
    overflowed = (abs(w.x) > _HUGE) | (abs(w.y) > _HUGE)
    lost = (
        overflowed & (abs(z.x) + abs(z.y) < _HUGE * 1e-8) & (quotient.x + quotient.y).apply("isnan")
    )
    return choose(lost, real(z.x.graph.value(0)), quotient)


def whole_power(z: Pair, exponent: int) -> Pair:
    return by_squaring(z, exponent, Pair.__mul__) if exponent else real(z.x.graph.value(1))


def power(z: Pair, w: Pair) -> Pair:
    at_zero = (w.x > 0).choose(0, w.is_zero().choose(1, math.inf))
    return choose(z.is_zero(), real(at_zero), exp(w * log(z)))


def exp(z: Pair) -> Pair:
    return Pair(z.y.apply("cos"), z.y.apply("sin")).scaled(z.x.apply("exp"))


def log(z: Pair) -> Pair:
    return Pair(abs(z.x).apply("log") if z.is_real else z.x.apply("log_hypot", z.y), arg(z))


def sqrt(z: Pair) -> Pair:
    left = z.x < 0
    if z.is_real:
        root = abs(z.x).apply("sqrt")
        return Pair(left.choose(0, root), left.choose(root, 0))
    larger = (0.5 * (abs(z.x) + modulus(z))).apply("sqrt")
    smaller = z.y / larger.equals(0).choose(1, 2 * larger)
    return Pair(left.choose(abs(smaller), larger), left.choose(_signed(larger, z.y), smaller))


def sinh(z: Pair) -> Pair:
    return Pair(z.x.apply("sinh") * z.y.apply("cos"), z.x.apply("cosh") * z.y.apply("sin"))


def cosh(z: Pair) -> Pair:
    return Pair(z.x.apply("cosh") * z.y.apply("cos"), z.x.apply("sinh") * z.y.apply("sin"))


def tanh(z: Pair) -> Pair:
    if z.is_real:
        return real(z.x.apply("tanh"))
    sine, cosine = z.y.apply("sin"), z.y.apply("cos")
    if z.x.constant == 0:
        return Pair(z.x, sine / cosine)
    x = (abs(z.x) > _TANH_SATURATES).choose(_signed(z.x.graph.value(_TANH_SATURATES), z.x), z.x)
    odd, even = x.apply("sinh"), x.apply("cosh")
    return Pair(odd * even, sine * cosine).scaled(1 / (odd * odd + cosine * cosine))


def sin(z: Pair) -> Pair:
    return sinh(z.swapped()).swapped()


def cos(z: Pair) -> Pair:
    return conj(cosh(z.swapped()))


def tan(z: Pair) -> Pair:
    return tanh(z.swapped()).swapped()


def asin(z: Pair) -> Pair:
    minus, plus = _roots_about_one(z)
    product = minus * conj(plus)
    return Pair(z.x.apply("atan2", product.x), (minus * plus).y.apply("asinh"))


def acos(z: Pair) -> Pair:
    minus, plus = _roots_about_one(z)
    return Pair(2 * minus.x.apply("atan2", plus.x), -asin(z).y)


def atan(z: Pair) -> Pair:
    return real(z.x.apply("atan2", 1)) if z.is_real else atanh(z.swapped()).swapped()


def asinh(z: Pair) -> Pair:
    return real(z.x.apply("asinh")) if z.is_real else asin(z.swapped()).swapped()


def acosh(z: Pair) -> Pair:
    angle = acos(z)
    return Pair(abs(angle.y), _signed(angle.x, z.y))


def atanh(z: Pair) -> Pair:
    x = abs(z.x)
    distance = modulus(Pair(1 - x, z.y))
    stretch = (4 * (x / distance / distance)).apply("log1p")
    angle = arg(Pair((1 - x) * (1 + x) - z.y * z.y, 2 * z.y))
    return Pair(_signed(0.25 * stretch, z.x), 0.5 * angle)


def _roots_about_one(z: Pair) -> tuple[Pair, Pair]:
    """The square roots of 1 - conj(z) and 1 + z: both keep the side of the cut that z is on."""
    return sqrt(Pair(1 - z.x, z.y)), sqrt(Pair(1 + z.x, z.y))


def _signed(size: Value, like: Value) -> Value:
    return (like < 0).choose(-size, size)
