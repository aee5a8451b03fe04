"""Evaluates formulas in NumPy, in float64 or complex128, with the meaning they have in shaders."""

import math
import operator
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from functools import lru_cache, partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gpufractal.errors import InputError, quoted
from gpufractal.formula.calculus import by_squaring
from gpufractal.formula.tape import Operation, Tape
from gpufractal.formula.tree import Call, Domain, Name, Node, Number, names_in, walk

Array = NDArray[Any]

_LARGEST_MULTIPLIED_POWER = 2**64


def evaluate(tree: Node, values: Mapping[str, ArrayLike], domain: Domain) -> Array:
    """The value of `tree`, in the shape that all `values` broadcast to."""
    return evaluator([tree], list(values), domain)(*values.values())[0]


def evaluator(
    trees: Sequence[Node], names: Sequence[str], domain: Domain, single: bool = False
) -> Callable[..., tuple[Array, ...]]:
    """A function from one value per name to one new array per tree. It never warns.

    With `single`, a complex formula is rounded to floats after each operation.
    """
    return _evaluator(tuple(trees), tuple(names), domain, single)


def to_float(value: Fraction) -> float:
    """The nearest float, which may be infinite."""
    try:
        return float(value)
    except OverflowError:
        return math.inf if value > 0 else -math.inf


@lru_cache(maxsize=64)
def _evaluator(
    trees: tuple[Node, ...], names: tuple[str, ...], domain: Domain, single: bool
) -> Callable[..., tuple[Array, ...]]:
    if missing := names_in(*trees).difference(names):
        raise InputError(f"{quoted(min(missing))} has no value; give it one under system.params")
    dtype: Any = np.float64 if domain == "real" else np.complex64 if single else np.complex128
    convert = _real_array if domain == "real" else partial(np.asarray, dtype=dtype)

    def meaning(node: Node) -> tuple[Operation, Sequence[Node]]:
        if isinstance(node, Call) and node.arguments:
            operation = _operation(node, domain)
            return _converted(operation, dtype) if single else operation, node.arguments
        value = to_float(node.value) if isinstance(node, Number) else _CONSTANTS[domain][node]
        return partial(dtype, value), ()

    with np.errstate(all="ignore"):
        tape = Tape([Name(name) for name in names], trees, walk(*trees), meaning)

    def run(*values: Any) -> tuple[Array, ...]:
        if len(values) != len(names):
            raise TypeError(f"expected {len(names)} values, one per name, but got {len(values)}")
        shape: tuple[int, ...] = ()
        inputs = []
        with np.errstate(all="ignore"):
            for value in values:
                # NumPy scalars are several times quicker than arrays without dimensions.
                if isinstance(value, float):
                    inputs.append(dtype(value))
                    continue
                if type(value) is not np.ndarray or value.dtype != dtype:
                    value = convert(value)
                if value.shape != shape and value.ndim:
                    shape = np.broadcast_shapes(shape, value.shape) if shape else value.shape
                inputs.append(value if value.ndim else value[()])
            outputs = tape.iterated(inputs, 1)
        results = tuple([np.empty(shape, dtype) for _ in outputs])
        for result, output in zip(results, outputs, strict=True):
            result[...] = output
        return results

    return run


def _operation(node: Call, domain: Domain) -> Operation:
    match node:
        case Call("pow", (_, Number(exponent))) if (
            exponent.denominator == 1 and abs(exponent) <= _LARGEST_MULTIPLIED_POWER
        ):
            return partial(_whole_power, int(exponent))
        case _:
            return (_REAL if domain == "real" else _COMPLEX)[node.function]


def _real_array(value: ArrayLike) -> Array:
    array = np.asarray(value)
    if array.dtype.kind == "c":
        array = np.where(array.imag == 0, array.real, np.nan)
    return array.astype(np.float64, copy=False)


def _whole_power(exponent: int, base: Any, _: Any) -> Any:
    if exponent == 0:
        return np.ones_like(base)
    result = by_squaring(base, abs(exponent), operator.mul)
    return result if exponent > 0 else 1 / result


def _complex(real: Any, imaginary: Any) -> Array:
    """Unlike real + 1j*imaginary, this keeps an infinite part from spoiling the other."""
    result = np.array(real, dtype=np.complex128)
    result.imag = imaginary
    return result


def _from_above(function: Operation) -> Operation:
    """Adding zero turns -0.0 into 0.0, so a point on a branch cut takes its positive side."""
    return lambda z, *rest: function(z + 0j, *rest)


def _angle(y: Any, x: Any) -> Any:
    return np.arctan2(y.real + 0.0, x.real + 0.0)


def _converted(function: Operation, dtype: type[np.generic]) -> Operation:
    return lambda *arguments: function(*arguments).astype(dtype)


_CONSTANTS: Mapping[str, Mapping[Node, complex]] = {
    domain: {Call("pi"): math.pi, Call("e"): math.e, Call("i"): unit}
    for domain, unit in (("real", math.nan), ("complex", 1j))
}
_WITH_CUTS = ("log", "sqrt", "pow", "asin", "acos", "atan", "asinh", "acosh", "atanh")
_TESTS: Mapping[str, Operation] = {
    "lt": lambda a, b: a.real < b.real,
    "le": lambda a, b: a.real <= b.real,
    "gt": lambda a, b: a.real > b.real,
    "ge": lambda a, b: a.real >= b.real,
    "eq": np.equal,
    "ne": np.not_equal,
    "and": lambda a, b: (a != 0) & (b != 0),
    "or": lambda a, b: (a != 0) | (b != 0),
    "not": lambda a: a == 0,
}
_REAL_VALUED: Mapping[str, Operation] = {
    **_TESTS,
    "abs": np.abs,
    "re": np.real,
    "im": np.imag,
    "arg": lambda z: _angle(z.imag, z.real),
    "norm": lambda z: z.real * z.real + z.imag * z.imag,
    "atan2": _angle,
}
_SHARED: Mapping[str, Operation] = {
    "add": operator.add,
    "sub": operator.sub,
    "mul": operator.mul,
    "div": operator.truediv,
    "neg": operator.neg,
    "conj": np.conj,
    "sign": np.sign,
    "min": lambda a, b: np.where(a.real <= b.real, a, b),
    "max": lambda a, b: np.where(a.real >= b.real, a, b),
    "if": lambda condition, a, b: np.where(condition != 0, a, b),
    **{name: getattr(np, name) for name in ("exp", "sin", "cos", "tan", "sinh", "cosh", "tanh")},
}
_REAL: Mapping[str, Operation] = {
    **_SHARED,
    **_REAL_VALUED,
    **{name: _converted(test, np.float64) for name, test in _TESTS.items()},
    **{name: getattr(np, name) for name in (*_WITH_CUTS, "floor")},
}
_COMPLEX: Mapping[str, Operation] = {
    **_SHARED,
    **{name: _converted(function, np.complex128) for name, function in _REAL_VALUED.items()},
    **{name: _from_above(getattr(np, name)) for name in _WITH_CUTS},
    "floor": lambda z: _complex(np.floor(z.real), np.floor(z.imag)),
}
