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
from gpufractal.formula.tree import Call, Domain, Name, Node, Number, names_in, walk

Array = NDArray[Any]
_Operation = Callable[..., Any]

_LARGEST_MULTIPLIED_POWER = 2**64


def evaluate(tree: Node, values: Mapping[str, ArrayLike], domain: Domain) -> Array:
    """The value of `tree`, in the shape that all `values` broadcast to."""
    return evaluator([tree], list(values), domain)(*values.values())[0]


def evaluator(
    trees: Sequence[Node], names: Sequence[str], domain: Domain
) -> Callable[..., tuple[Array, ...]]:
    """A function from one value per name to one new array per tree. It never warns."""
    return _plan_for(tuple(trees), tuple(names), domain).run


def to_float(value: Fraction) -> float:
    """The nearest float, which may be infinite."""
    try:
        return float(value)
    except OverflowError:
        return math.inf if value > 0 else -math.inf


class _Plan:
    """Operations on numbered slots: the inputs first, then constants and intermediate values."""

    def __init__(self, trees: Sequence[Node], names: Sequence[str], domain: Domain) -> None:
        if missing := names_in(*trees).difference(names):
            remedy = "give it one under system.params"
            raise InputError(f"{quoted(min(missing))} has no value; {remedy}")
        self.dtype = np.float64 if domain == "real" else np.complex128
        self.convert = _real_array if domain == "real" else partial(np.asarray, dtype=self.dtype)
        self.inputs = len(names)
        self.initial: list[Any] = []
        self.steps: list[tuple[_Operation, list[int], int]] = []
        nodes = list(walk(*trees))
        last_reader: dict[Node, Node | None] = {
            part: node for node in nodes if isinstance(node, Call) for part in node.arguments
        }
        last_reader.update(dict.fromkeys(trees))
        slots: dict[Node, int] = {Name(name): slot for slot, name in enumerate(names)}
        constants: dict[Node, Any] = {}
        free: list[int] = []  # reusing slots bounds the memory that a long formula takes
        for node in nodes:
            if isinstance(node, Name):
                continue
            if isinstance(node, Number):
                constants[node] = self.dtype(to_float(node.value))
            elif all(part in constants for part in node.arguments):
                with np.errstate(all="ignore"):
                    value = _operation(node, domain)(*(constants[part] for part in node.arguments))
                constants[node] = self.dtype(value)
            else:
                read = dict.fromkeys(node.arguments)
                free += [slots[p] for p in read if last_reader[p] is node and p not in constants]
            if free and node not in constants:
                slots[node] = free.pop()
            else:
                slots[node] = len(names) + len(self.initial)
                self.initial.append(constants.get(node))
            if isinstance(node, Call) and node not in constants:
                sources = [slots[part] for part in node.arguments]
                self.steps.append((_operation(node, domain), sources, slots[node]))
        self.outputs = [slots[tree] for tree in trees]

    def run(self, *values: ArrayLike) -> tuple[Array, ...]:
        if len(values) != self.inputs:
            raise TypeError(f"expected {self.inputs} values, one per name, but got {len(values)}")
        dtype = self.dtype
        shape: tuple[int, ...] = ()
        slots: list[Any] = []
        with np.errstate(all="ignore"):
            for value in values:
                # NumPy scalars are several times quicker than arrays without dimensions.
                if isinstance(value, float):
                    slots.append(dtype(value))
                    continue
                array: Any = value
                if type(array) is not np.ndarray or array.dtype != dtype:
                    array = self.convert(value)
                if array.shape != shape and array.ndim:
                    shape = np.broadcast_shapes(shape, array.shape) if shape else array.shape
                slots.append(array if array.ndim else array[()])
            slots += self.initial
            for operation, sources, target in self.steps:
                if len(sources) == 2:
                    slots[target] = operation(slots[sources[0]], slots[sources[1]])
                else:
                    slots[target] = operation(*[slots[source] for source in sources])
        results = []
        for slot in self.outputs:
            results.append(np.empty(shape, dtype))
            results[-1][...] = slots[slot]
        return tuple(results)


_plan_for = lru_cache(maxsize=64)(_Plan)


def _operation(node: Call, domain: Domain) -> _Operation:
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
    result = base
    for bit in bin(abs(exponent))[3:]:
        result = result * result * base if bit == "1" else result * result
    return result if exponent > 0 else 1 / result


def _complex(real: Any, imaginary: Any) -> Array:
    """Unlike real + 1j*imaginary, this keeps an infinite part from spoiling the other."""
    result = np.array(real, dtype=np.complex128)
    result.imag = imaginary
    return result


def _from_above(function: _Operation) -> _Operation:
    """Adding zero turns -0.0 into 0.0, so a point on a branch cut takes its positive side."""
    return lambda z, *rest: function(z + 0j, *rest)


def _angle(y: Any, x: Any) -> Any:
    return np.arctan2(y.real + 0.0, x.real + 0.0)


def _widened(function: _Operation, dtype: type[np.generic]) -> _Operation:
    return lambda *arguments: function(*arguments).astype(dtype)


_WITH_CUTS = ("log", "sqrt", "pow", "asin", "acos", "atan", "asinh", "acosh", "atanh")
_TESTS: Mapping[str, _Operation] = {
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
_REAL_VALUED: Mapping[str, _Operation] = {
    **_TESTS,
    "abs": np.abs,
    "re": np.real,
    "im": np.imag,
    "arg": lambda z: _angle(z.imag, z.real),
    "norm": lambda z: z.real * z.real + z.imag * z.imag,
    "atan2": _angle,
}
_SHARED: Mapping[str, _Operation] = {
    "pi": lambda: math.pi,
    "e": lambda: math.e,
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
_REAL: Mapping[str, _Operation] = {
    **_SHARED,
    **_REAL_VALUED,
    **{name: _widened(test, np.float64) for name, test in _TESTS.items()},
    **{name: getattr(np, name) for name in (*_WITH_CUTS, "floor")},
    "i": lambda: math.nan,
}
_COMPLEX: Mapping[str, _Operation] = {
    **_SHARED,
    **{name: _widened(function, np.complex128) for name, function in _REAL_VALUED.items()},
    **{name: _from_above(getattr(np, name)) for name in _WITH_CUTS},
    "floor": lambda z: _complex(np.floor(z.real), np.floor(z.imag)),
    "i": lambda: 1j,
}
