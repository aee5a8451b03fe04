"""Which values of a formula are real, and the sign of the zero that is their imaginary part.

That sign picks the side of a branch cut: in Fractint, log(-1) is -πi and log(0 - 1) is πi.
"""

from __future__ import annotations

from collections.abc import Mapping

from gpufractal.formats.foreign.fractint.frm.statements import Statements, flattened
from gpufractal.formula.tree import COMPARISONS, ZERO, Call, Name, Node

COMPLEX, ABOVE, BELOW = 0, 1, -1
_MADE_REAL = frozenset((*COMPARISONS, "and", "or", "norm", "cabs", "real", "imag", "zero", "one"))
_KEEPING = frozenset(("ident", "floor", "sinh", "tanh", "tan"))
_FLIPPING = frozenset(("neg", "conj", "recip"))
_STAYING_REAL = frozenset(
    "sqr exp abs sin cos cosxx cosh cotan cotanh atan asinh trunc round ceil".split()  # noqa: SIM905
)


def side_of(tree: Node, sides: Mapping[str, int]) -> int:
    """Return COMPLEX, or on which side of the real axis the value lies when it is negative."""
    if not isinstance(tree, Call):
        return sides.get(tree.name, ABOVE) if isinstance(tree, Name) else ABOVE
    if tree.function in _MADE_REAL:
        return ABOVE
    if tree.function == "pair":
        return ABOVE if tree.arguments[1] == ZERO else COMPLEX
    first, *rest = (side_of(argument, sides) for argument in tree.arguments)
    match tree.function, rest:
        case _ if COMPLEX in (first, *rest):
            return COMPLEX
        case "add", [second]:
            return max(first, second)
        case "sub", [second]:
            return max(first, -second)
        case "mul", [second]:  # the negated factor is taken to be the negative one
            return first * second
        case "div", [_]:
            return first if rest == [ABOVE] else ABOVE
        case function, _ if function in _KEEPING | _FLIPPING:
            return -first if function in _FLIPPING else first
    return ABOVE if tree.function in _STAYING_REAL else COMPLEX


def sides_of(statements: Statements, given: Mapping[str, int]) -> dict[str, int]:
    """Return what holds for each variable throughout. `given` have values from the start."""
    sides, order = dict(given), (BELOW, ABOVE, COMPLEX)
    assignments = [each for each in flattened(statements) if each.name]
    while True:
        before = dict(sides)
        for name, value in assignments:
            sides[name] = max(side_of(value, sides), sides.get(name, BELOW), key=order.index)
        if sides == before:
            return sides
