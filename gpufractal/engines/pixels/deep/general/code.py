"""Writing an iteration's differences into the general deep kernel."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from gpufractal.engines.pixels.deep.skips import run_size
from gpufractal.formula.differences import GIVEN, either
from gpufractal.formula.glsl import literal
from gpufractal.formula.tree import ZERO, Call, Name, Node, Number, call, walk
from gpufractal.systems.pixels.deep.general.form import PIXEL_OFFSET, VALUE, GeneralForm, Transition
from gpufractal.systems.pixels.deep.general.network import HANDOVER
from gpufractal.systems.pixels.iteration import X, Y

_COST_OF_CALL = 30  # additions
_STEP = (
    "int texel, Offset offset, far pixel, far seeds[2], Offset tangents[TANGENTS + 1], "
    "far given, Offset value, out Step step"
)
Assignments = list[tuple[str, Sequence[Node]]]


class CarefulCode(NamedTuple):
    text: str
    defines: dict[str, int]
    cost: int


@lru_cache(maxsize=32)
def columns_of(form: GeneralForm, is_step: bool) -> list[Node]:
    """Return the subtrees that any kernel of the form may look up, in their table's order."""
    transition = form.step if is_step else form.start
    trees = [tree for _, trees in _outputs(form, transition, 1) for tree in trees]
    read = walk(*trees, *(_wide_step(form) if is_step else ()))
    return [
        transition.differences.columns[node]
        for node in read
        if node in transition.differences.columns
    ]


def entry_texels(form: GeneralForm) -> tuple[int, int, int]:
    """Return how many texels of a place hold its head and state, its linear map and its columns."""
    linear = form.may_cancel * run_size(form.size, analytic=False)
    return 1 + (form.point_size + 1) // 2, linear, len(columns_of(form, True))


@lru_cache(maxsize=32)
def careful_code(form: GeneralForm, tangents: int, wide: bool) -> CarefulCode:
    start, step = (_outputs(form, transition, tangents) for transition in (form.start, form.step))
    names = {GIVEN.name: "given", PIXEL_OFFSET.name: "pixel"}
    names |= _parts(form, "", "offset") | _parts(form, VALUE, "value")
    for axis in range(tangents):
        names |= _parts(form, f"@rate {axis} ", f"tangents[{axis}]")
        names[f"@seed {axis}"] = f"seeds[{axis}]"
    moved = (index for index, name in enumerate(form.real_names) if name in form.moving)
    lines = [
        '#include "pixels/deep/general/offset.glsl"',
        f"const int MOVED[MOVING] = int[]({', '.join(map(str, moved))});",
        "uniform sampler2D entries, links;",
        "void start_carefully(int texel, far pixel, far seeds[2], out Step step) {",
        *_body(form, start, names | _fetched(form, form.start, "links", "texel")),
        f"}}\nvoid step_carefully({_STEP}) {{",
        *_body(form, step, names | _fetched(form, form.step, "entries", "texel")),
        "}",
    ]
    if wide:
        lines += _wide_function(form)
    calls = sum(isinstance(node, Call) for node in walk(*(t for _, each in step for t in each)))
    defines = {
        "POINT": form.point_size,
        "MOVING": form.size,
        "MAP_TEXELS": run_size(form.size, analytic=False),
        "TANGENTS": tangents,
        "SPLIT": form.may_cancel,
        "JUMPS": dict(step)["step.jumped"] != [ZERO],
        "WIDE": wide,
        "HANDOVER": HANDOVER,
        "ENTRY_TEXELS": sum(entry_texels(form)),
        "START_TEXELS": 1 + len(columns_of(form, False)),
    }
    return CarefulCode("\n".join(lines), defines, _COST_OF_CALL * (calls + 30))


def _outputs(form: GeneralForm, transition: Transition, tangents: int) -> Assignments:
    """Return each member of a `Step`, with one tree or with one for each moving variable."""
    found, is_step = transition.differences, transition is form.step
    splits = is_step and form.may_cancel

    def of_results(trees: Mapping[Node, Node]) -> list[Node]:
        return [trees[tree] for tree in transition.results]

    outputs: Assignments = [
        ("step.change", of_results(found.change)),
        ("step.value", of_results(found.value)),
        ("step.jumped", [either(*of_results(found.jumped))]),
    ]
    if is_step:
        ended, closing = (found.value[tree] for tree in transition.trees[-2:])
        outputs += [("step.ended", [ended]), ("step.closing", [closing])]
    if splits:
        rough = either(*of_results(found.rough))
        outputs += [("step.rest", of_results(found.rest)), ("step.rough", [rough])]
    for axis in range(tangents):
        seeds: dict[str, Node] = {name: Name(f"@rate {axis} {name}") for name in transition.inputs}
        seeds[(X, Y)[axis].name] = call(("re", "im")[axis], Name(f"@seed {axis}"))
        rates, rests = found.rates(seeds)
        outputs.append((f"step.rates[{axis}]", of_results(rates)))
        outputs += [(f"step.rate_rests[{axis}]", of_results(rests))] * splits
    return outputs


def _wide_step(form: GeneralForm) -> list[Node]:
    """Return the step itself, with a column in place of each part that does not move."""
    found, done = form.step.differences, dict[Node, Node]()
    for node in walk(*form.step.results):
        if not found.moves(node):
            done[node] = found.column(node)
        elif isinstance(node, Call):
            done[node] = Call(node.function, tuple(done[part] for part in node.arguments))
        else:
            done[node] = node
    return [done[tree] for tree in form.step.results]


def _wide_function(form: GeneralForm) -> list[str]:
    """Its constants are alike at every place, so they are read once, from the first."""
    trees, first = _wide_step(form), str(sum(entry_texels(form)[:2]))
    fetched = _fetched(form, form.step, "entries", first)
    used = [node.name for node in walk(*trees) if isinstance(node, Name) and node.name in fetched]
    held = {name: f"held_columns[{index}]" for index, name in enumerate(used)}
    return [
        f"far held_columns[{len(used) + 1}];",
        "void hold_columns() {",
        *(f"{held[name]} = {fetched[name]};" for name in used),
        "}\nvoid step_widely(inout Offset value) {",
        *_body(form, [("value", trees)], held | _parts(form, "", "value")),
        "}",
    ]


def _parts(form: GeneralForm, prefix: str, offset: str) -> dict[str, str]:
    """Name each moving variable's share of an `Offset`."""
    found, first = {}, 0
    for name in form.moving:
        y = f"{offset}.parts[{first + 1}]" if form.parts(name) == 2 else "0.0"
        whole = f"vec2({offset}.parts[{first}], {y}), {offset}.exponent"
        is_alone = len(form.moving) == 1  # and so has the exponent to itself
        found[prefix + name] = f"far({whole})" if is_alone else f"distant({whole})"
        first += form.parts(name)
    return found


def _fetched(form: GeneralForm, transition: Transition, table: str, first: str) -> dict[str, str]:
    return {
        transition.differences.column(tree).name: f"fetch({table}, {first} + {index}).xyz"  # type: ignore[union-attr]
        for index, tree in enumerate(columns_of(form, transition is form.step))
    }


def _body(form: GeneralForm, outputs: Assignments, names: Mapping[str, str]) -> Iterable[str]:
    text: dict[Node, str] = {}
    for node in walk(*(tree for _, trees in outputs for tree in trees)):
        text[node] = f"t{len(text)}"
        yield f"far {text[node]} = {_expression(node, text, names)};"
    for target, trees in outputs:
        if target.endswith(("jumped", "rough", "ended", "closing")):
            yield f"{target} = {text[trees[0]]};"
            continue
        parts = (
            f"{text[tree]}.{part}z"
            for name, tree in zip(form.moving, trees, strict=True)
            for part in "xy"[: form.parts(name)]
        )
        yield f"{target} = gathered(wide[]({', '.join(parts)}));"


def _expression(node: Node, text: Mapping[Node, str], names: Mapping[str, str]) -> str:
    if isinstance(node, Name):
        return names[node.name]
    if isinstance(node, Number):
        if not node.value:
            return "FAR_ZERO"
        exponent = node.value.numerator.bit_length() - node.value.denominator.bit_length()
        mantissa, shift = np.frexp(np.float32(node.value / Fraction(2) ** exponent))
        return f"far({literal(2 * float(mantissa), double=False)}, 0, {exponent + shift - 1})"
    if node.function == "div":
        return f"far_inverse({text[node.arguments[1]]})"
    return f"far_{node.function}({', '.join(text[part] for part in node.arguments)})"
