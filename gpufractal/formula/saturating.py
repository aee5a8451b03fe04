"""Elementary trees in gmpy2, at the context's precision, with 1/0 merely huge as in `far.glsl`."""

from __future__ import annotations

import math
import operator
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import gmpy2
import numpy as np
from gmpy2 import mpc, mpfr

from gpufractal.formula.precise import precise
from gpufractal.formula.scaled import NOTHING, Array
from gpufractal.formula.tape import Operation, Tape
from gpufractal.formula.tree import Call, Name, Node, walk

HUGE = 2**22  # the exponent of 1/0
_LARGEST_POWER = HUGE * math.log(2)


def _inverse(_: Any, a: Any) -> Any:
    if a == 0:  # an mpc counts as true even then
        return gmpy2.exp2(HUGE)
    # mpc's own quotient and norm take very long to round where the parts differ vastly in size.
    return a.conjugate() * (1 / (a.real * a.real + a.imag * a.imag)) if a.imag else 1 / a.real


def _exp(a: Any) -> Any:
    size = gmpy2.exp(min(a.real, _LARGEST_POWER)) if a.real > -_LARGEST_POWER else _NO
    angle = a.imag
    # An angle with no digit left after the point means nothing, and would take long to reduce.
    if not angle or gmpy2.get_exp(angle) > angle.precision:
        return size
    sine, cosine = gmpy2.sin_cos(angle)
    return mpc(size * cosine, size * sine)


def _log(a: Any) -> Any:
    if a == 0:
        return mpfr(-_LARGEST_POWER)
    return mpc(gmpy2.log(gmpy2.hypot(a.real, a.imag)), gmpy2.atan2(a.imag + 0, a.real))


def _sqrt(a: Any) -> Any:
    x, y = a.real, a.imag
    larger = gmpy2.sqrt((abs(x) + gmpy2.hypot(x, y)) / 2)
    smaller = y / (2 * larger) if y else y
    return mpc(abs(smaller), -larger if y < 0 else larger) if x < 0 else mpc(larger, smaller)


_YES, _NO = mpfr(1), mpfr(0)
_FUNCTIONS: Mapping[str, Operation] = {
    **{name: getattr(operator, name) for name in ("add", "sub", "mul", "neg")},
    "conj": operator.methodcaller("conjugate"),
    "re": operator.attrgetter("real"),
    "im": operator.attrgetter("imag"),
    "div": _inverse,
    "exp": _exp,
    "log": _log,
    "sqrt": _sqrt,
    "floor": lambda a: gmpy2.rint_floor(a.real),
    "lt": lambda a, _: _YES if a.real < 0 else _NO,
    "eq": lambda a, _: _YES if a == 0 else _NO,
    "if": lambda test, yes, no: yes if test else no,
}


def exact_tape(inputs: Sequence[str], outputs: Sequence[Node], fixed: Mapping[str, Any]) -> Tape:
    def meaning(node: Node) -> tuple[Operation, Sequence[Node]]:
        if isinstance(node, Call) and node.arguments:
            return _FUNCTIONS[node.function], node.arguments
        value = fixed[node.name] if isinstance(node, Name) else precise(node)
        return partial(operator.pos, value if value.imag else value.real), ()

    return Tape([Name(name) for name in inputs], outputs, walk(*outputs), meaning)


def rounded(numbers: Sequence[Any]) -> tuple[Array, Array]:
    """Return complex mantissas, whose larger parts lie from 1 to 2, and their exponents."""
    values = np.fromiter(map(complex, numbers), np.complex128, len(numbers))
    exponents, sizes = np.zeros(len(values)), np.maximum(np.abs(values.real), np.abs(values.imag))
    for index in np.flatnonzero(~((sizes > 1e-250) & (sizes < 1e250))).tolist():
        if (number := numbers[index]) != 0:
            if not gmpy2.is_finite(number):
                values[index], exponents[index] = 1, HUGE
                continue
            exponent = gmpy2.get_exp(max(abs(number.real), abs(number.imag)))
            values[index] = complex(number * gmpy2.exp2(-exponent))
            exponents[index] = min(max(exponent, -2 * HUGE), 2 * HUGE)
    shifts = np.frexp(np.maximum(np.abs(values.real), np.abs(values.imag)))[1] - 1
    return values * np.exp2(-shifts), np.where(values == 0, NOTHING, exponents + shifts)
