"""How each real operation is written in GLSL, and what it costs, in additions."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

from gpufractal.formula.graph import Value


class Spelling(NamedTuple):
    template: str
    float_cost: int = 1
    double_cost: int = 1
    library: str | None = None  # its file, under `shaders/lib`
    type: str = "real"


_FORMS: Mapping[str, Spelling] = {
    "neg": Spelling("-{}"),
    "add": Spelling("{} + {}"),
    "sub": Spelling("{} - {}"),
    "mul": Spelling("{} * {}"),
    "div": Spelling("{} / {}", 6, 8),
    "abs": Spelling("abs({})"),
    "min": Spelling("min({}, {})"),
    "max": Spelling("max({}, {})"),
    "floor": Spelling("floor({})", 2, 2),
    "choose": Spelling("choose({}, {}, {})", 2, 2),
    "lt": Spelling("lt({}, {})", type="mask"),
    "le": Spelling("le({}, {})", type="mask"),
    "eq": Spelling("eq({}, {})", type="mask"),
    "isnan": Spelling("isnan({})", type="mask"),
    "not": Spelling("negate({})", type="mask"),
    "and": Spelling("both({}, {})", type="mask"),
    "or": Spelling("either({}, {})", type="mask"),
    "sign": Spelling("real_sign({})", 6, 6, "math/basic"),
    "sqrt": Spelling("real_sqrt({})", 9, 15, "math/basic"),
    "hypot": Spelling("real_hypot({}, {})", 26, 34, "math/basic"),
    "inverse_scale": Spelling("inverse_scale({})", 1, 6, "math/basic"),
    "exp": Spelling("real_exp({})", 24, 50, "math/exp"),
    "log": Spelling("real_log({})", 36, 60, "math/log"),
    "log1p": Spelling("real_log1p({})", 58, 90, "math/log"),
    "log_hypot": Spelling("real_log_hypot({}, {})", 56, 80, "math/log"),
    "pow": Spelling("real_pow({}, {})", 80, 130, "math/power"),
    "sin": Spelling("real_sin({})", 28, 38, "math/circular"),
    "cos": Spelling("real_cos({})", 30, 40, "math/circular"),
    "atan2": Spelling("real_atan2({}, {})", 50, 68, "math/angle"),
    "sinh": Spelling("real_sinh({})", 48, 82, "math/hyperbolic"),
    "cosh": Spelling("real_cosh({})", 34, 62, "math/hyperbolic"),
    "tanh": Spelling("real_tanh({})", 60, 96, "math/hyperbolic"),
    "asinh": Spelling("real_asinh({})", 86, 126, "math/area"),
    "acosh": Spelling("real_acosh({})", 80, 124, "math/area"),
    "atanh": Spelling("real_atanh({})", 72, 106, "math/area"),
    "opacity": Spelling("picture_opacity({}, {})", 120, 120, "picture"),
    # Only procedures have these. A word is a whole number of 32 bits, which wraps round.
    "trunc": Spelling("trunc({})", 2, 2),
    "rint": Spelling("roundEven({})", 2, 2),
    "quick_sin": Spelling("real_sin({})", 14, 38, "math/circular"),
    "quick_cos": Spelling("real_cos({})", 14, 40, "math/circular"),
    "unword": Spelling("real({})"),
    "word": Spelling("int({})", type="int"),
    "word_add": Spelling("{} + {}", type="int"),
    "word_sub": Spelling("{} - {}", type="int"),
    "word_mul": Spelling("{} * {}", type="int"),
    "word_choose": Spelling("choose({}, {}, {})", type="int"),
    "bit_and": Spelling("{} & {}", type="int"),
    "bit_or": Spelling("{} | {}", type="int"),
    "bit_xor": Spelling("{} ^ {}", type="int"),
    "shift_left": Spelling("{} << ({} & 31)", type="int"),
    "shift_right": Spelling("{} >> ({} & 31)", type="int"),
    "lookup": Spelling("{}[clamp(int({}), 0, {})]", 8, 8),
}
_UNGUARDED_SQRT = Spelling("sqrt({})", 6, 12)
# Drivers rewrite !(a < b) as a >= b, which differs for a NaN.
_NEGATED_COMPARISONS: Mapping[str, Spelling] = {
    "lt": Spelling("either(le({1}, {0}), either(isnan({0}), isnan({1})))", 5, 5, type="mask"),
    "le": Spelling("either(lt({1}, {0}), either(isnan({0}), isnan({1})))", 5, 5, type="mask"),
}
# Functions that share most of their work when both are wanted of one argument.
TWINS: Mapping[tuple[str, str], Spelling] = {
    ("sin", "cos"): Spelling("real_sin_cos({}, {}, {})", 44, 56, "math/circular"),
    ("sinh", "cosh"): Spelling("real_sinh_cosh({}, {}, {})", 49, 83, "math/hyperbolic"),
}


def form_of(value: Value) -> tuple[Spelling, tuple[Value, ...]]:
    first = value.operands[0]
    if value.operation == "sqrt" and first.never_negative:
        return _UNGUARDED_SQRT, value.operands
    if value.operation == "not" and first.operation in _NEGATED_COMPARISONS:
        return _NEGATED_COMPARISONS[first.operation], first.operands
    return _FORMS[value.operation], value.operands
