"""A graph of real operations that simplifies as it is built and holds no operation twice."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass

import numpy as np

# The float64 meaning of each operation, for operands that are all constant.
FOLD: Mapping[str, Callable[..., float]] = {
    **{name: getattr(np, name) for name in ("exp", "log", "log1p", "sqrt", "abs", "sign")},
    **{name: getattr(np, name) for name in ("floor", "hypot", "sin", "cos", "sinh", "cosh")},
    **{name: getattr(np, name) for name in ("tanh", "asinh", "acosh", "atanh", "atan2", "pow")},
    "add": np.add,
    "sub": np.subtract,
    "mul": np.multiply,
    "div": np.divide,
    "neg": np.negative,
    "lt": np.less,
    "le": np.less_equal,
    "eq": np.equal,
    "isnan": np.isnan,
    "not": np.logical_not,
    "and": np.logical_and,
    "or": np.logical_or,
    "choose": lambda condition, yes, no: yes if condition else no,
    "min": np.fmin,
    "max": np.fmax,
    "trunc": np.trunc,
    "rint": np.rint,
    "quick_sin": np.sin,
    "quick_cos": np.cos,
    "log_hypot": lambda x, y: np.log(np.hypot(x, y)),
}
_COMMUTATIVE = frozenset(("add", "mul", "eq", "and", "or", "hypot", "log_hypot"))
_EVEN = frozenset(("abs", "cos", "cosh", "hypot", "log_hypot"))
_ODD = frozenset(("sin", "sinh", "tanh"))
_NEVER_NEGATIVE = frozenset(("abs", "sqrt", "exp", "cosh", "hypot"))


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class Value:
    """A real number or a truth value. Equal values of one graph are the same object."""

    graph: OperationGraph
    index: int
    operation: str
    operands: tuple[Value, ...] = ()
    constant: float | None = None  # 1 or 0 for a truth value
    expression: str = ""  # of an input
    never_negative: bool = False

    def __neg__(self) -> Value:
        if self.operation == "neg":
            return self.operands[0]
        return self.graph.apply("neg", self)

    def __abs__(self) -> Value:
        return self if self.never_negative else self.graph.apply("abs", self)

    def __add__(self, term: Value | float) -> Value:
        other = self.graph.value(term)
        if self.constant == 0 or other.constant == 0:
            return other if self.constant == 0 else self
        if other.operation == "neg":
            return self - -other
        if self.operation == "neg":
            return other - -self
        return self.graph.apply("add", self, other)

    def __sub__(self, term: Value | float) -> Value:
        other = self.graph.value(term)
        if other.constant is not None or other.operation == "neg":
            return self + -other
        if self.operation == "neg":
            return -(-self + other)
        return -other if self.constant == 0 else self.graph.apply("sub", self, other)

    def __mul__(self, factor: Value | float) -> Value:
        other = self.graph.value(factor)
        if self.constant is not None and other.constant is None:
            return other * self
        if other.constant == 0:
            return other
        if other.constant in (1, -1):
            return self if other.constant == 1 else -self
        # Signs move outward, where a sum or a constant absorbs them.
        if self.operation == "neg":
            return -self * -other if other.constant is not None else -(-self * other)
        if other.operation == "neg":
            return -(self * -other)
        if other.constant == 2:
            return self + self
        if self is other and self.operation in ("abs", "hypot"):
            squares = [part * part for part in self.operands]
            return sum(squares[1:], squares[0])
        return self.graph.apply("mul", self, other)

    def __truediv__(self, divisor: Value | float) -> Value:
        other = self.graph.value(divisor)
        if self.constant is None and other.constant and 1e-37 < abs(other.constant) < 1e37:
            power_of_two = abs(math.frexp(other.constant)[0]) == 0.5
            if power_of_two or not self.graph.exact_quotients:
                return self * (1 / other.constant)
        return self.graph.apply("div", self, other)

    __radd__ = __add__
    __rmul__ = __mul__

    def __rsub__(self, other: float) -> Value:
        return self.graph.value(other) - self

    def __rtruediv__(self, other: float) -> Value:
        return self.graph.value(other) / self

    def __lt__(self, other: Value | float) -> Value:
        if self.never_negative and self.graph.value(other).constant == 0:
            return self.graph.value(0)
        return self.graph.apply("lt", self, other)

    def __gt__(self, other: Value | float) -> Value:
        return self.graph.value(other) < self

    def __invert__(self) -> Value:
        return self.operands[0] if self.operation == "not" else self.graph.apply("not", self)

    def __and__(self, other: Value) -> Value:
        return self._connect("and", other, neutral=1)

    def __or__(self, other: Value) -> Value:
        return self._connect("or", other, neutral=0)

    def _connect(self, operation: str, other: Value, neutral: int) -> Value:
        for known, rest in ((self, other), (other, self)):
            if known.constant is not None:
                return rest if known.constant == neutral else known
        return self if self is other else self.graph.apply(operation, self, other)

    def equals(self, other: Value | float) -> Value:
        if self.graph.value(other).constant == 0 and self.operation == "choose":
            condition, yes, no = self.operands
            if (yes.constant, no.constant) == (1, 0):
                return ~condition  # a truth value that was turned into a number
        return self.graph.apply("eq", self, other)

    def choose(self, yes: Value | float, no: Value | float) -> Value:
        """`yes` where this truth value holds, and `no` elsewhere."""
        yes, no = self.graph.value(yes), self.graph.value(no)
        if self.constant is not None or yes is no:
            return yes if self.constant else no
        return self.graph.apply("choose", self, yes, no)

    def apply(self, operation: str, *others: Value | float) -> Value:
        return self.graph.apply(operation, self, *others)


class OperationGraph:
    """Values in an order in which they can be computed.

    Unless `exact_quotients` is set, x / 3 becomes a product, which may differ in its last bit.
    """

    def __init__(self, *, exact_quotients: bool = False) -> None:
        self.exact_quotients = exact_quotients
        self.conditions: set[Value] = set()  # those that a formula's own `if` tests
        self._values: dict[tuple[object, ...], Value] = {}

    def value(self, number: Value | float) -> Value:
        if isinstance(number, Value):
            return number
        number = float(number) + 0.0  # zero has no sign, so that it picks no side of a cut
        fresh = Value(self, len(self._values), "constant", (), number, "", number >= 0)
        return self._values.setdefault(("constant", repr(number)), fresh)

    def input(self, expression: str) -> Value:
        fresh = Value(self, len(self._values), "input", expression=expression)
        return self._values.setdefault(("input", expression), fresh)

    def apply(self, operation: str, *arguments: Value | float) -> Value:
        operands = [self.value(argument) for argument in arguments]
        if all(operand.constant is not None for operand in operands):
            with np.errstate(all="ignore"):
                return self.value(FOLD[operation](*(operand.constant for operand in operands)))
        if operation in _ODD and operands[0].operation == "neg":
            return -self.apply(operation, -operands[0])
        if operation in _EVEN:
            operands = [_without_sign(operand) for operand in operands]
        if operation in _COMMUTATIVE:
            operands.sort(key=lambda operand: operand.index)
        never_negative = _never_negative(operation, operands)
        fresh = Value(self, len(self._values), operation, tuple(operands), None, "", never_negative)
        return self._values.setdefault((operation, *operands), fresh)

    def needed_for(self, results: Iterable[Value]) -> list[Value]:
        """The results and all that they depend on, operands first."""
        needed = set(results)
        for value in reversed(self._values.values()):
            if value in needed:
                needed.update(value.operands)
        return [value for value in self._values.values() if value in needed]


def _without_sign(value: Value) -> Value:
    while value.operation in ("neg", "abs"):
        value = value.operands[0]
    return value


def _never_negative(operation: str, operands: list[Value]) -> bool:
    if operation == "mul" and operands[0] is operands[1]:
        return True
    if operation in ("add", "mul"):
        return all(operand.never_negative for operand in operands)
    if operation == "max":
        return any(operand.never_negative for operand in operands)
    return operation in _NEVER_NEGATIVE
