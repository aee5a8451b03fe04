"""Solves f(z) = 0 by formula, for roots that must follow another variable.

The solutions are proposals: some may be poles or lie on another branch, so callers check them.
"""

import cmath
import math
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import accumulate

from gpufractal.formula.calculus import TWO, add, dependents, div, mul, neg, power, sub
from gpufractal.formula.evaluate import evaluator
from gpufractal.formula.polynomial import as_rational, factors, whole_exponent
from gpufractal.formula.tree import (
    IMAGINARY_UNIT,
    ONE,
    ZERO,
    Call,
    Name,
    Node,
    Number,
    call,
    number,
    walk,
)
from gpufractal.systems.pixels.solvers.exact import Gaussian

_MAX_NESTING = 4
_MAX_DEFLATED_DEGREE = 24
_ARITHMETIC = ("add", "sub", "mul", "div", "neg")
_PI = Call("pi")
_INVERSES = {
    "exp": "log",
    "log": "exp",
    **{name: f"a{name}" for name in ("sin", "cos", "tan", "sinh", "cosh", "tanh")},
}


def constant(value: complex) -> Node:
    """The tree of a complex number, with the digits of its repr."""
    typed = Gaussian.as_typed(value)
    imaginary = mul(Number(abs(typed.imag)), IMAGINARY_UNIT)
    if not typed.real:
        return mul(Number(typed.imag), IMAGINARY_UNIT)
    return (add if typed.imag > 0 else sub)(Number(typed.real), imaginary)


def solve(
    function: Node, variable: str, values: Mapping[str, complex], known: Sequence[Node]
) -> list[Node]:
    """Trees in the other names, whose `values` are generic. `known` roots lower the degree."""
    solver = _Solver(variable, values)
    # The bases of powers and the divisors are the likely repeated or cancelled factors.
    suspects = [
        node.arguments[node.function == "div"]
        for node in walk(function)
        if isinstance(node, Call) and node.function in ("pow", "div")
    ]
    simple = [root for factor in dict.fromkeys(suspects) for root in solver.linear_root(factor)]
    hints = [*known, *simple]
    return [*simple, *solver.solve(function, hints, _MAX_NESTING)]


class _Solver:
    def __init__(self, variable: str, values: Mapping[str, complex]) -> None:
        self.variable = variable
        self.values = values

    def numbers(self, trees: Sequence[Node]) -> list[complex]:
        run = evaluator(trees, list(self.values), "complex")
        return [complex(value) for value in run(*self.values.values())]

    def linear_root(self, function: Node) -> list[Node]:
        match as_rational(function, self.variable):
            case ([offset, slope], _):
                return [div(neg(offset), slope)]
            case _:
                return []

    def solve(self, function: Node, hints: Sequence[Node], nesting: int) -> Iterator[Node]:
        if not nesting:
            return
        for factor in factors(function, self.variable):
            if ratio := as_rational(factor, self.variable):
                yield from self.polynomial_roots(ratio[0], hints)
            else:
                yield from self.transcendental_roots(factor, hints, nesting - 1)

    def transcendental_roots(
        self, function: Node, hints: Sequence[Node], nesting: int
    ) -> Iterator[Node]:
        varying = dependents(function, [self.variable])
        calls = [n for n in walk(function) if n in varying and not _is_arithmetic(n)]
        if not calls:
            return
        outer = calls[-1]
        assert isinstance(outer, Call)
        unknown = "the outer call"  # which no parameter can be named
        simpler = _replaced(function, outer, Name(unknown))
        if dependents(simpler, [self.variable]):
            # It may be a common factor, as in exp(z) + (z - c) exp(z).
            yield from self.solve(_replaced(function, outer, ONE), hints, nesting)
        elif ratio := as_rational(simpler, unknown):
            for value in self.polynomial_roots(ratio[0], []):
                for argument, target in _inverted(outer, value, varying):
                    yield from self.solve(sub(argument, target), [], nesting)

    def polynomial_roots(self, terms: list[Node], hints: Sequence[Node]) -> Iterator[Node]:
        terms = self.cleaned(terms)
        if terms and terms[0] == ZERO:
            yield ZERO
            terms = terms[next(n for n, term in enumerate(terms) if term != ZERO) :]
        for root in hints:
            while 2 < len(terms) <= _MAX_DEFLATED_DEGREE and self.is_root(root, terms):
                terms = self.cleaned(_deflated(terms, root))
        # A polynomial in z^stride has a lower degree.
        if stride := math.gcd(*(n for n, term in enumerate(terms) if term != ZERO)):
            for value in _by_radicals(terms[::stride]):
                yield from _all_roots(value, stride)

    def cleaned(self, terms: list[Node]) -> list[Node]:
        """With the coefficients that cancel, such as c - c, made zero, and none such on top."""
        sizes = [_size(value) for value in self.numbers(terms)]
        kept = [n for n, size in enumerate(sizes) if size > 1e-13 * max(sizes)]
        return [terms[n] if n in kept else ZERO for n in range(max(kept, default=-1) + 1)]

    def is_root(self, root: Node, terms: list[Node]) -> bool:
        parts = self.numbers([mul(term, power(root, number(n))) for n, term in enumerate(terms)])
        return _size(sum(parts)) < 1e-11 * sum(map(_size, parts))


def _size(value: complex) -> float:
    return max(abs(value.real), abs(value.imag)) if cmath.isfinite(value) else math.inf


def _is_arithmetic(node: Node) -> bool:
    if not isinstance(node, Call):
        return True
    return node.function in _ARITHMETIC or whole_exponent(node) is not None


def _replaced(tree: Node, old: Node, new: Node) -> Node:
    done = {old: new}
    for node in walk(tree):
        if isinstance(node, Call) and node != old:
            done[node] = Call(node.function, tuple(done.get(p, p) for p in node.arguments))
    return done.get(tree, tree)


def _inverted(outer: Call, value: Node, varying: set[Node]) -> list[tuple[Node, Node]]:
    """Pairs of an argument and what it may be for `outer` to have `value`, within one period."""
    match outer:
        case Call("sqrt", (argument,)):
            return [(argument, power(value, TWO))]
        case Call("pow", (base, exponent)) if exponent not in varying:
            return [(base, power(value, div(ONE, exponent)))]
        case Call("pow", (base, exponent)) if base not in varying:
            return [(exponent, div(call("log", value), call("log", base)))]
        case Call(function, (argument,)) if function in _INVERSES:
            principal = call(_INVERSES[function], value)
            mirrors = {"sin": _PI, "sinh": mul(_PI, IMAGINARY_UNIT), "cos": ZERO, "cosh": ZERO}
            mirrored = [sub(mirrors[function], principal)] if function in mirrors else []
            return [(argument, target) for target in (principal, *mirrored)]
        case _:
            return []


def _deflated(terms: list[Node], root: Node) -> list[Node]:
    """Divided by z - root."""
    return list(accumulate(terms[:0:-1], lambda carry, term: add(term, mul(root, carry))))[::-1]


def _all_roots(value: Node, degree: int) -> list[Node]:
    root = call("sqrt", value) if degree == 2 else power(value, number(Fraction(1, degree)))
    turns = [cmath.rect(1, math.tau * n / degree) for n in range(degree)]
    return [mul(constant(complex(round(t.real, 15), round(t.imag, 15))), root) for t in turns]


def _by_radicals(terms: list[Node]) -> list[Node]:
    three = number(3)
    match terms:
        case [b, a]:
            return [div(neg(b), a)]
        case [c, b, a]:
            root = call("sqrt", sub(power(b, TWO), mul(mul(number(4), a), c)))
            return [div(sub(signed, b), mul(TWO, a)) for signed in (root, neg(root))]
        case [d, c, b, a]:
            # Cardano: z + shift is a root of t^3 + 3pt - 2q.
            shift = div(b, mul(three, a))
            p = sub(div(c, mul(three, a)), power(shift, TWO))
            q = sub(div(sub(mul(shift, c), d), mul(TWO, a)), power(shift, three))
            # The root of the discriminant takes the sign of q, so that the sum cannot cancel.
            ratio = div(power(p, three), power(q, TWO))
            cube = mul(q, add(ONE, call("sqrt", add(ONE, ratio))))
            return [sub(sub(u, div(p, u)), shift) for u in _all_roots(cube, 3)]
        case _:
            return []
