"""Write formula trees as GLSL statements over the types of `shaders/lib/lanes.glsl`."""

import math
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import reduce
from typing import NamedTuple

import numpy as np

from gpufractal.formula.branches import WORTH_A_BRANCH, Guard, guards_of, in_runs
from gpufractal.formula.graph import Value
from gpufractal.formula.lower import lower
from gpufractal.formula.tree import Domain, Node

# Trusted GLSL expressions of type `real`: one for a real value, two for a complex one.
Slot = tuple[str, ...]


@dataclass(frozen=True)
class Code:
    """Statements for the body of a function."""

    text: str
    cost: int  # roughly, in additions of the same precision
    includes: tuple[str, ...] = ("lib/math.glsl",)  # the least of the library that `text` needs
    # What never changes from call to call: global variables, and statements that fill them once.
    declarations: str = ""
    preparation: str = ""


class _Form(NamedTuple):
    template: str
    float_cost: int = 1
    double_cost: int = 1
    library: str | None = None
    type: str = "real"


_FORMS: Mapping[str, _Form] = {
    "neg": _Form("-{}"),
    "add": _Form("{} + {}"),
    "sub": _Form("{} - {}"),
    "mul": _Form("{} * {}"),
    "div": _Form("{} / {}", 6, 8),
    "abs": _Form("abs({})"),
    "min": _Form("min({}, {})"),
    "max": _Form("max({}, {})"),
    "floor": _Form("floor({})", 2, 2),
    "choose": _Form("choose({}, {}, {})", 2, 2),
    "lt": _Form("lt({}, {})", type="mask"),
    "le": _Form("le({}, {})", type="mask"),
    "eq": _Form("eq({}, {})", type="mask"),
    "isnan": _Form("isnan({})", type="mask"),
    "not": _Form("negate({})", type="mask"),
    "and": _Form("both({}, {})", type="mask"),
    "or": _Form("either({}, {})", type="mask"),
    "sign": _Form("real_sign({})", 6, 6, "basic"),
    "sqrt": _Form("real_sqrt({})", 9, 15, "basic"),
    "hypot": _Form("real_hypot({}, {})", 26, 34, "basic"),
    "inverse_scale": _Form("inverse_scale({})", 1, 6, "basic"),
    "exp": _Form("real_exp({})", 24, 50, "exp"),
    "log": _Form("real_log({})", 36, 60, "log"),
    "log1p": _Form("real_log1p({})", 58, 90, "log"),
    "log_hypot": _Form("real_log_hypot({}, {})", 56, 80, "log"),
    "pow": _Form("real_pow({}, {})", 80, 130, "power"),
    "sin": _Form("real_sin({})", 28, 38, "circular"),
    "cos": _Form("real_cos({})", 30, 40, "circular"),
    "atan2": _Form("real_atan2({}, {})", 50, 68, "angle"),
    "sinh": _Form("real_sinh({})", 48, 82, "hyperbolic"),
    "cosh": _Form("real_cosh({})", 34, 62, "hyperbolic"),
    "tanh": _Form("real_tanh({})", 60, 96, "hyperbolic"),
    "asinh": _Form("real_asinh({})", 86, 126, "area"),
    "acosh": _Form("real_acosh({})", 80, 124, "area"),
    "atanh": _Form("real_atanh({})", 72, 106, "area"),
}
_UNGUARDED_SQRT = _Form("sqrt({})", 6, 12)
# Drivers rewrite !(a < b) as a >= b, which differs for a NaN.
_NEGATED_COMPARISONS: Mapping[str, _Form] = {
    "lt": _Form("either(le({1}, {0}), either(isnan({0}), isnan({1})))", 5, 5, type="mask"),
    "le": _Form("either(lt({1}, {0}), either(isnan({0}), isnan({1})))", 5, 5, type="mask"),
}
# Functions that share most of their work when both are wanted of one argument.
_TWINS: Mapping[tuple[str, str], _Form] = {
    ("sin", "cos"): _Form("real_sin_cos({}, {}, {})", 44, 56, "circular"),
    ("sinh", "cosh"): _Form("real_sinh_cosh({}, {}, {})", 49, 83, "hyperbolic"),
}


def emit(
    assignments: Sequence[tuple[Slot, Node]],
    names: Mapping[str, Slot],
    domain: Domain,
    *,
    double: bool,
    wide_division: bool = True,
    prefix: str = "t",
    is_steady: Callable[[str], bool] | None = None,
) -> Code:
    """Compute every tree, then assign each to its slot; a slot of one part takes the real part.

    Without `wide_division`, a complex divisor's squared modulus has to be representable.
    Temporaries are named `prefix` and a number. What follows from the inputs that `is_steady`
    accepts is left to the preparation.
    """
    trees = [tree for _, tree in assignments]
    graph, results = lower(trees, names, domain, wide_division=wide_division)
    stores = [
        store
        for (slot, _), result in zip(assignments, results, strict=True)
        for store in zip(slot, (result.x, result.y), strict=False)
    ]
    needed = graph.needed_for(value for _, value in stores)
    computed = [value for value in needed if value.constant is None]
    text = {value: f"{prefix}{index}" for index, value in enumerate(computed)}
    text |= {
        value: f"real({literal(value.constant, double=double)})"
        for value in needed
        if value.constant is not None
    }
    outputs = [value for _, value in stores]
    steady = _steady(computed, is_steady) if is_steady else []
    # Inputs cost nothing, so both parts read them.
    held = {value for value in steady if value.operands}
    moving = [value for value in computed if value not in held]
    guards = guards_of(
        needed, outputs, graph.conditions, lambda v: _float_cost(v) * (v not in held)
    )
    held &= {*outputs, *(operand for value in moving for operand in _read_by(value))}
    preparation, once = _statements(steady if held else [], text, held)
    lines: list[str] = []
    forms: list[_Form] = []
    for guard, run in in_runs({value: guards[value] for value in moving}):
        more, used = _guarded(guard, run, text)
        lines += more
        forms += used
    lines += [f"{target} = {text[value]};" for target, value in stores]
    libraries = sorted({f"lib/math/{form.library}.glsl" for form in forms + once if form.library})
    return Code(
        "".join(f"{line}\n" for line in lines),
        sum(form.double_cost if double else form.float_cost for form in forms),
        ("lib/lanes.glsl", *libraries),
        "".join(f"{_type_of(value)} {text[value]};\n" for value in steady if value in held),
        "".join(f"{line}\n" for line in preparation),
    )


def _steady(values: Sequence[Value], is_steady: Callable[[str], bool]) -> list[Value]:
    found: dict[Value, None] = {}
    for value in values:
        follows = all(part in found or part.constant is not None for part in value.operands)
        if follows if value.operands else is_steady(value.expression):
            found[value] = None
    return list(found)


def _guarded(
    guard: Guard, run: Sequence[Value], text: Mapping[Value, str]
) -> tuple[list[str], list[_Form]]:
    """Skip a costly run where no lane takes its side. Its values are then chosen by none."""
    if not guard or sum(map(_float_cost, run)) < WORTH_A_BRANCH:
        return _statements(run, text)
    sides = (text[condition] if side else f"negate({text[condition]})" for condition, side in guard)
    test = reduce("both({}, {})".format, sides)
    lines, forms = _statements(run, text, declared=run)
    blanks = [f"{_type_of(value)} {text[value]} = {_type_of(value)}(0);" for value in run]
    return [*blanks, f"if (some({test})) {{", *lines, "}"], forms


def _float_cost(value: Value) -> int:
    return _form_of(value)[0].float_cost if value.operands else 0


def _type_of(value: Value) -> str:
    return _form_of(value)[0].type if value.operands else "real"


def _read_by(value: Value) -> tuple[Value, ...]:
    return (*value.operands, *_form_of(value)[1]) if value.operands else ()


def literal(number: float, *, double: bool) -> str:
    """The nearest number of the precision, as a scalar expression."""
    with np.errstate(over="ignore", under="ignore"):
        rounded = number if double else float(np.float32(number))
    if math.isfinite(rounded):
        return f"{rounded!r}lf" if double else repr(float(f"{rounded:.9g}"))
    pattern = "7fc00000" if math.isnan(rounded) else "7f800000" if rounded > 0 else "ff800000"
    return f"uintBitsToFloat(0x{pattern}u)"


def _statements(
    values: Sequence[Value], text: Mapping[Value, str], declared: Collection[Value] = ()
) -> tuple[list[str], list[_Form]]:
    """Work out each value; also return the form of every operation that this takes."""
    lines: list[str] = []
    forms: list[_Form] = []
    twins, known, done = _twins(values), set(declared), set[Value]()
    for value in values:
        target = text[value] if value in known else f"{_type_of(value)} {text[value]}"
        if value.operation == "input":
            lines.append(f"{target} = {value.expression};")
        elif value not in twins:
            form, operands = _form_of(value)
            forms.append(form)
            lines.append(f"{target} = {form.template.format(*(text[each] for each in operands))};")
        elif value not in done:
            first, second = twins[value]
            done |= {first, second}
            forms.append(_TWINS[first.operation, second.operation])
            lines += [f"real {text[twin]};" for twin in (first, second) if twin not in known]
            arguments = [text[part] for part in (*value.operands, first, second)]
            lines.append(forms[-1].template.format(*arguments) + ";")
    return lines, forms


def _form_of(value: Value) -> tuple[_Form, tuple[Value, ...]]:
    first = value.operands[0]
    if value.operation == "sqrt" and first.never_negative:
        return _UNGUARDED_SQRT, value.operands
    if value.operation == "not" and first.operation in _NEGATED_COMPARISONS:
        return _NEGATED_COMPARISONS[first.operation], first.operands
    return _FORMS[value.operation], value.operands


def _twins(values: Sequence[Value]) -> dict[Value, tuple[Value, Value]]:
    calls = {(value.operation, value.operands): value for value in values}
    twins = {}
    for first, second in _TWINS:
        for value in values:
            if value.operation == first and (twin := calls.get((second, value.operands))):
                twins[value] = twins[twin] = (value, twin)
    return twins
