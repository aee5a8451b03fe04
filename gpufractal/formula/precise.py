"""Trees at any precision: that of the current gmpy2 context."""

import operator
from collections.abc import Sequence
from fractions import Fraction
from functools import partial
from typing import Any

import gmpy2

from gpufractal.formula.evaluate import evaluate
from gpufractal.formula.tape import Operation, Tape
from gpufractal.formula.tree import IMAGINARY_UNIT, Call, Name, Node, Number, call, names_in, walk

_ANALYTIC = (
    *("exp", "log", "sqrt", "square"),
    *("sin", "cos", "tan", "asin", "acos", "atan"),
    *("sinh", "cosh", "tanh", "asinh", "acosh", "atanh"),
)
FUNCTIONS: dict[str, Any] = {
    **{name: getattr(gmpy2, name) for name in _ANALYTIC},
    **{name: getattr(operator, name) for name in ("add", "sub", "mul", "pow")},
    "div": operator.truediv,
    "norm": lambda z: gmpy2.square(z.real) + gmpy2.square(z.imag),
    "pi": gmpy2.const_pi,
    "e": lambda: gmpy2.exp(1),
    "i": lambda: 1j,
    "neg": lambda z: 0 - z,  # which leaves no negative zero to pick the wrong side of a cut
    "abs": abs,
    "sign": lambda z: z / abs(z) if z != 0 else 0,
    "floor": lambda z: gmpy2.mpc(gmpy2.rint_floor(z.real), gmpy2.rint_floor(z.imag)),
    "conj": lambda z: gmpy2.mpc(z.real, 0 - z.imag),
    "re": lambda z: z.real,
    "im": lambda z: z.imag,
    "arg": gmpy2.phase,
    "atan2": lambda y, x: gmpy2.atan2(y.real, x.real),
    "min": lambda a, b: b if b.real < a.real else a,
    "max": lambda a, b: b if b.real > a.real else a,
    "if": lambda condition, chosen, otherwise: chosen if condition != 0 else otherwise,
}


def precision(bits: int) -> Any:
    """Return a context. It belongs to the thread, so it must never be held across a yield."""
    return gmpy2.context(precision=bits)


def tree_of(value: Any) -> Node:
    """Return the constant that equals a complex number of gmpy2."""
    x, y = (Number(Fraction(*map(int, p.as_integer_ratio()))) for p in (value.real, value.imag))
    return call("add", x, call("mul", IMAGINARY_UNIT, y))


def precise(tree: Node) -> Any:
    """Return the value of a tree without names, as a `gmpy2.mpc`."""
    return precise_evaluator([tree], ())()[0]


def precise_evaluator(trees: Sequence[Node], names: Sequence[str]) -> Tape:
    """Return a function from one value per name to one `gmpy2.mpc` per tree."""

    def meaning(node: Node) -> tuple[Operation, Sequence[Node]]:
        if isinstance(node, Number):
            return partial(gmpy2.mpc, gmpy2.mpfr(gmpy2.mpq(node.value))), ()
        if isinstance(node, Call) and (function := FUNCTIONS.get(node.function)):
            return lambda *parts: gmpy2.mpc(function(*parts)), node.arguments
        used = sorted(names_in(node))  # of a truth value, which floats decide

        def truth(*values: Any) -> Any:
            rounded = dict(zip(used, map(complex, values), strict=True))
            return gmpy2.mpc(complex(evaluate(node, rounded, "complex")))

        return truth, [Name(name) for name in used]

    return Tape([Name(name) for name in names], trees, walk(*trees), meaning)
