"""Every root of a rational function, with its exact multiplicity."""

import math
import operator
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction

from gpufractal.formula.evaluate import evaluate
from gpufractal.formula.polynomial import whole_exponent
from gpufractal.formula.tree import IMAGINARY_UNIT, Call, Name, Node, Number, walk
from gpufractal.systems.pixels.solvers.aberth import simple_roots
from gpufractal.systems.pixels.solvers.exact import (
    Gaussian,
    Polynomial,
    common_factor,
    divide,
    square_free_factors,
    trimmed,
)

Root = tuple[complex, int]  # a point and its multiplicity

_MAX_BITS = 100_000
_ARITHMETIC: Mapping[str, Callable[..., Gaussian]] = {
    "add": operator.add,
    "sub": operator.sub,
    "mul": operator.mul,
    "div": operator.truediv,
    "neg": operator.neg,
}


def rational_roots(
    numerator: Sequence[Node], denominator: Sequence[Node], values: Mapping[str, complex]
) -> list[Root]:
    """Raises ArithmeticError if the function is 0 or undefined throughout, or out of range."""
    above, below, roundings = _reduced(numerator, denominator, values, nudge=0)
    zeros = _roots(above)
    if not roundings:
        return zeros
    # Rounding sqrt(2) splits the double root of z^2 - 2 sqrt(2) z + 2, and can part a root from
    # the pole that cancels it. Rounding it differently shows which gaps are only noise.
    nudged_above, nudged_below, _ = _reduced(numerator, denominator, values, nudge=1e-15)
    poles = _roots(below)
    reaches = _drifts(zeros, _roots(nudged_above)) + _drifts(poles, _roots(nudged_below))
    return _merged(zeros + [(pole, -order) for pole, order in poles], reaches)


def lowest_terms(
    numerator: Sequence[Node], denominator: Sequence[Node], values: Mapping[str, complex]
) -> tuple[list[complex], list[complex]]:
    """The coefficients once common factors are cancelled. Raises as `rational_roots` does."""
    above, below, _ = _reduced(numerator, denominator, values, nudge=0)
    return [complex(term) for term in above], [complex(term) for term in below]


def _roots(polynomial: Polynomial) -> list[Root]:
    at_origin = next(power for power, term in enumerate(polynomial) if term)
    factors = square_free_factors(polynomial[at_origin:])
    roots = [(root, order) for factor, order in factors for root in simple_roots(factor)]
    return [(0j, at_origin), *roots] if at_origin else roots


def _reduced(
    numerator: Sequence[Node],
    denominator: Sequence[Node],
    values: Mapping[str, complex],
    nudge: float,
) -> tuple[Polynomial, Polynomial, int]:
    """The fraction in lowest terms, and how many irrational numbers had to be rounded for it."""
    known: dict[Node, Gaussian] = {}
    roundings = 0
    for node in walk(*numerator, *denominator):
        value = _exact(node, known, values)
        if value is None:
            roundings += 1
            rounded = complex(evaluate(node, values, "complex"))
            value = Gaussian.as_typed(rounded * (1 + nudge * (2 + math.sin(roundings))))
        if value.bits > _MAX_BITS:
            raise OverflowError
        known[node] = value
    above, below = (trimmed([known[node] for node in side]) for side in (numerator, denominator))
    if not above or not below:
        raise ZeroDivisionError
    factor = common_factor(below, above)
    return divide(above, factor)[0], divide(below, factor)[0], roundings


def _exact(
    node: Node, known: Mapping[Node, Gaussian], values: Mapping[str, complex]
) -> Gaussian | None:
    match node:
        case Number(value):
            return Gaussian(value)
        case Name(name):
            return Gaussian.as_typed(values[name])
        case Call(function, arguments) if function in _ARITHMETIC:
            return _ARITHMETIC[function](*(known[part] for part in arguments))
        case Call(_, (base, _)) if (exponent := whole_exponent(node)) is not None:
            return known[base] ** exponent if known[base].bits * abs(exponent) < 10_000 else None
        case _:
            return Gaussian(imag=Fraction(1)) if node == IMAGINARY_UNIT else None


def _drifts(roots: Sequence[Root], nudged: Sequence[Root]) -> list[float]:
    return [min((abs(root - other) for other, _ in nudged), default=0) for root, _ in roots]


def _merged(roots: Sequence[Root], reaches: Sequence[float]) -> list[Root]:
    """Join the roots and poles (of negative multiplicity) that are within reach of each other."""

    def touch(m: int, n: int) -> bool:
        return abs(roots[m][0] - roots[n][0]) <= 4 * (reaches[m] + reaches[n])

    clusters: list[list[int]] = []
    for n in range(len(roots)):
        near = [cluster for cluster in clusters if any(touch(m, n) for m in cluster)]
        clusters = [cluster for cluster in clusters if cluster not in near]
        clusters.append([n, *(m for cluster in near for m in cluster)])
    merged = []
    for cluster in clusters:
        members = [roots[n] for n in cluster]
        if (order := sum(order for _, order in members)) > 0:
            first = members[0][0]
            offset = sum((point - first) * weight for point, weight in members) / order
            merged.append((first + offset, order))
    return merged
