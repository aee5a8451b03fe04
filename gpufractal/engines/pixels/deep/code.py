"""Writing an iteration's perturbed forms into the deep kernel."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache

from gpufractal.engines.pixels import escape_code
from gpufractal.engines.pixels.kernel import Kernel
from gpufractal.formula.glsl import literal
from gpufractal.formula.graph import Value
from gpufractal.formula.perturbation import Perturbation
from gpufractal.formula.plane_map import PIXEL, POINT
from gpufractal.formula.routines import Routines
from gpufractal.formula.tree import ZERO, Name, Node, call, number
from gpufractal.systems.pixels.deep.forms import Forms
from gpufractal.systems.pixels.escape_time import X, Y

ROW_BITS = 12  # tables are textures with rows of 4096
LONGEST_BLOCK = 4
# Loop rounds in a pass. Mesa 22 counts those of 16 samples together, and stops at 65,535.
_LOOP_BUDGET = 4000
_TRAP_NUMBERS = (escape_code.TRAP_X, escape_code.TRAP_Y, escape_code.TRAP_RADIUS)


def is_simple(forms: Forms) -> bool:
    return forms.has_one_chart and not forms.folds


def known_count(forms: Forms) -> int:
    return max(1, *(len(form.known) for form in forms.local))


def watched(outputs: Sequence[str], trap: str, stripes: int) -> tuple[Node, Node] | None:
    """Return a point's squared distance from the trap and its stripe, if either is wanted."""
    if "trap" not in outputs and "stripes" not in outputs:
        return None
    return (
        escape_code.trap_gap(trap, X, Y) if "trap" in outputs else number(1e37),
        escape_code.sine_of_multiple(stripes, X, Y) if "stripes" in outputs else ZERO,
    )


@lru_cache(maxsize=32)
def deep_kernel(forms: Forms, outputs: tuple[str, ...], watch: tuple[Node, Node] | None) -> Kernel:
    tangents = 0 if "slope_x" not in outputs else 1 if forms.iteration.holomorphic else 2
    routines = Routines(tuple((name.name, False) for name in _TRAP_NUMBERS), "real", double=False)
    routines.names |= {X.name: ("x",), Y.name: ("y",), "@least": ("m[0]",), "@total": ("m[1]",)}
    least, total = Name("@least"), Name("@total")
    trees = () if watch is None else (call("min", least, watch[0]), call("add", total, watch[1]))
    slots = [("m[0]",), ("m[1]",)]
    cost = routines.add(
        "watch(real x, real y, inout real m[2])", list(zip(slots, trees, strict=False))
    )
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
        "WATCHING": watch is not None,
        "REBASE_RATIO": max(1, forms.degree // 4),
        "ROW_BITS": ROW_BITS,
        "BLOCK": block,
        "LOOP_BUDGET": _LOOP_BUDGET,
    }
    text = "\n".join([routines.text(), *(_advance(steps, kind) for kind in ("wide", "float"))])
    kept, round_cost = 14 + 3 * tangents, 6 * cost
    return Kernel(
        "pixels/deep.frag", text, defines, outputs, kept, round_cost, False, budget=_LOOP_BUDGET
    )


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
