"""Writing an iteration's perturbed forms into the deep kernel."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache

from gpufractal.engines.pixels.coloring_code import ColoringCode
from gpufractal.engines.pixels.deep.skips import LOOP_BUDGET, ROW_BITS, Reduction, write_skip
from gpufractal.engines.pixels.escape_code import PIXEL_SIZE, kernel_routines
from gpufractal.engines.pixels.kernel import Kernel
from gpufractal.formula.arithmetic import FLOAT
from gpufractal.formula.calculus import add, mul
from gpufractal.formula.glsl import literal
from gpufractal.formula.graph import Value
from gpufractal.formula.loops import Loop
from gpufractal.formula.perturbation import Perturbation
from gpufractal.formula.plane_map import PIXEL, POINT
from gpufractal.formula.routines import Layout, Slots
from gpufractal.formula.tree import ZERO, Name, substitute_all
from gpufractal.systems.pixels.deep.forms import Forms
from gpufractal.systems.pixels.iteration import X, Y

LONGEST_BLOCK = 4
_POINT_AND_SLOPE = 4  # floats of the state that come before the colorings' own
ORIGIN = {X: Name("@reference x"), Y: Name("@reference y")}


def is_simple(forms: Forms) -> bool:
    return forms.has_one_chart and not forms.folds


def known_count(forms: Forms) -> int:
    return max(1, *(len(form.known) for form in forms.local))


@lru_cache(maxsize=32)
def deep_kernel(
    forms: Forms, layout: Layout, outputs: tuple[str, ...], colorings: tuple[Loop, ...]
) -> tuple[Kernel, tuple[Reduction, ...] | None]:
    """Also return what a skip must know for the colorings; None if they need every point."""
    tangents = 0 if "slope_x" not in outputs else 1 if forms.iteration.holomorphic else 2
    routines, slots = kernel_routines(layout, "complex", FLOAT), Slots("s[{}]")
    slots.count = _POINT_AND_SLOPE
    # In this kernel x and y count pixels from the reference.
    places = {axis.name: add(zero, mul(axis, PIXEL_SIZE)) for axis, zero in ORIGIN.items()}
    c, pixel = substitute_all((forms.iteration.c, forms.iteration.pixel), places)
    code = ColoringCode(routines, {"c": c, "pixel": pixel, "ended": ZERO})
    for loop in colorings:
        code.add(loop, slots)
    cost = code.write()
    reductions = write_skip(code, layout)
    watched = max(1, slots.count - _POINT_AND_SLOPE)
    steps = [(form, _next_state(form, tangents)) for form in forms.local]
    cost += sum(len(form.graph.needed_for(state)) for form, state in steps) + 20
    simple = is_simple(forms)
    block = LONGEST_BLOCK if simple and cost <= 200 else 2
    defines = {
        "TANGENTS": tangents,
        "SIMPLE": simple,
        "COLUMNS": 2 + forms.folds,
        "KNOWN": known_count(forms),
        "CRITICAL_POINTS": max(1, len(forms.coefficients) - 2),
        "ANALYTIC": forms.iteration.holomorphic,
        "WATCHING": bool(reductions),
        "BENT": forms.is_unicritical and reductions == (),  # colorings need smaller offsets
        "WATCHED": watched,
        "STATE": _POINT_AND_SLOPE + watched,
        "COLORINGS": len(colorings),
        "REBASE_RATIO": max(1, forms.degree // 4),
        "ROW_BITS": ROW_BITS,
        "BLOCK": block,
        "LOOP_BUDGET": LOOP_BUDGET,
    }
    text = "\n".join([routines.text(), *(_advance(steps, kind) for kind in ("wide", "float"))])
    kept, round_cost = 12 + watched + 3 * tangents, 6 * cost
    kernel = Kernel(
        "pixels/deep.frag", text, defines, outputs, kept, round_cost, FLOAT, budget=LOOP_BUDGET
    )
    return kernel, reductions


def _next_state(form: Perturbation, tangents: int) -> list[Value]:
    def pair(names: Sequence[str], array: str, first: int) -> dict[str, Value]:
        return {name: form.graph.input(f"{array}[{first + k}]") for k, name in enumerate(names)}

    differences = form.differences(pair(POINT, "s", 0) | pair(PIXEL, "pixel", 0))
    state = form.results(differences)
    for axis in range(tangents):
        seeds = pair(POINT, "s", 2 + 2 * axis) | pair([PIXEL[axis]], "pixel", 2)
        state += form.results(form.tangents(seeds, differences))
    return state


def _advance(steps: Sequence[tuple[Perturbation, list[Value]]], kind: str) -> str:
    arguments = f"{kind} at[COLUMNS], {kind} known[KNOWN], {kind} pixel[3], inout {kind} s[MOVING]"
    lines = [f"void advance(int form, {arguments}) {{"]
    for index, (form, state) in enumerate(steps):
        lines.append(f"if (form == {index}) {{" if len(steps) > 1 else "{")
        names: dict[Value, str] = {}
        for value in form.graph.needed_for(state):
            names[value] = f"t{len(names)}"
            lines.append(f"{kind} {names[value]} = {_expression(value, names, kind)};")
        lines += [*(f"s[{k}] = {names[value]};" for k, value in enumerate(state)), "}"]
    return "\n".join([*lines, "}"])


def _expression(value: Value, names: dict[Value, str], kind: str) -> str:
    if value.constant is not None:
        text = literal(value.constant, double=False)
        return text if kind == "float" else f"widened({text}, 0.0)"
    if value.operation == "input":
        return value.expression
    function = "magnitude" if value.operation == "abs" else value.operation
    return f"{function}({', '.join(names[operand] for operand in value.operands)})"
