"""Which values of a formula are pairs of floats, and how operations on those are written."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence

from gpufractal.formula.arithmetic import low_part
from gpufractal.formula.forms import Spelling, form_of
from gpufractal.formula.graph import Value


def _call(
    name: str, operands: int, cost: int, library: str = "basic", type: str = "multi"
) -> Spelling:
    return Spelling(
        f"multi_{name}({', '.join(['{}'] * operands)})", cost, 0, f"multi/{library}", type
    )


_FORMS: Mapping[str, Spelling] = {
    **{name: _call(name, 2, 4, type="mask") for name in ("lt", "le", "eq")},
    **{name: _call(name, 2, 8) for name in ("min", "max")},
    "isnan": Spelling("isnan({}.high)", type="mask"),
    "neg": _call("neg", 1, 2),
    "add": _call("add", 2, 16),
    "sub": _call("sub", 2, 16),
    "mul": _call("mul", 2, 24),
    "div": _call("div", 2, 36),
    "abs": _call("abs", 1, 4),
    "floor": _call("floor", 1, 12),
    "choose": _call("choose", 3, 4),
    "sign": _call("sign", 1, 6),
    "sqrt": _call("sqrt", 1, 40),
    "hypot": _call("hypot", 2, 110),
    "exp": _call("exp", 1, 360, "exp"),
    "log": _call("log", 1, 350, "log"),
    "log1p": _call("log1p", 1, 370, "log"),
    "log_hypot": _call("log_hypot", 2, 430, "log"),
    "pow": _call("pow", 2, 780, "power"),
    "sin": _call("sin", 1, 500, "circular"),
    "cos": _call("cos", 1, 500, "circular"),
    "atan2": _call("atan2", 2, 720, "circular"),
    "sinh": _call("sinh", 1, 460, "exp"),
    "cosh": _call("cosh", 1, 460, "exp"),
    "tanh": _call("tanh", 1, 500, "exp"),
    "asinh": _call("asinh", 1, 560, "log"),
    "acosh": _call("acosh", 1, 520, "log"),
    "atanh": _call("atanh", 1, 440, "log"),
}
TWINS: Mapping[tuple[str, str], Spelling] = {
    ("sin", "cos"): _call("sin_cos", 3, 500, "circular"),
    ("sinh", "cosh"): _call("sinh_cosh", 3, 480, "exp"),
}
_DOUBLED = Spelling("multi_scaled({}, real(2.0))", 2, 0, "multi/basic", "multi")
_SCALED = Spelling("multi_scaled({}, {}.high)", 2, 0, "multi/basic", "multi")
_WITH_FLOAT: Mapping[str, Spelling] = {
    "add": Spelling("multi_add({}, {}.high)", 15, 0, "multi/basic", "multi"),
    "mul": Spelling("multi_mul({}, {}.high)", 22, 0, "multi/basic", "multi"),
}
_SQUARED, _EXACT_QUOTIENT = _call("square", 1, 20), _call("exact_div", 2, 66)
_NEGATED_COMPARISONS = {name: _call(f"not_{name}", 2, 8, type="mask") for name in ("lt", "le")}


def paired(values: Sequence[Value], results: Iterable[Value]) -> set[Value]:
    """Return the values that must be worked out in pairs for the sake of these results."""
    found = {value for value in results if not _is_power_of_two(value)}
    for value in reversed(values):
        if value in found:
            found.update(each for each in value.operands if not _is_power_of_two(each))
    return found


def paired_form_of(value: Value) -> tuple[Spelling, tuple[Value, ...]]:
    """Return the form, and the values that fill it. Each real one among them is given as a pair."""
    operation, operands = value.operation, value.operands
    if operation == "not" and operands[0].operation in _NEGATED_COMPARISONS:
        return _NEGATED_COMPARISONS[operands[0].operation], operands[0].operands
    if operation in ("add", "mul"):
        if operands[0] is operands[1]:
            return _DOUBLED if operation == "add" else _SQUARED, operands[:1]
        for one, other in (operands, operands[::-1]):
            if operation == "mul" and _is_power_of_two(other):
                return _SCALED, (one, other)
            if other.constant is not None and not low_part(other.constant):
                return _WITH_FLOAT[operation], (one, other)
    if operation == "div" and value.graph.exact_quotients:
        return _EXACT_QUOTIENT, operands
    return (_FORMS[operation], operands) if operation in _FORMS else form_of(value)


def _is_power_of_two(value: Value) -> bool:
    """A float holds such a value exactly, and a product with it needs no rounding."""
    if value.constant is not None:
        return abs(math.frexp(value.constant)[0]) == 0.5
    if value.operation in ("min", "max", "mul"):
        return all(
            (each.operation != "mul" or value.operation != "mul") and _is_power_of_two(each)
            for each in value.operands
        )
    return value.operation == "inverse_scale"
