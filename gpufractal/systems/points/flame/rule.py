"""A flame as a rule for walkers: see `shaders/points/rules/flame.glsl`."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping, Sequence

import numpy as np

from gpufractal.errors import InputError
from gpufractal.formula.routines import Routines, layout_of, packed
from gpufractal.formula.tree import Domain, Node
from gpufractal.systems.base import Points
from gpufractal.systems.dynamics import LOOP_LIMIT
from gpufractal.systems.points.alias import alias_table
from gpufractal.systems.points.cloud import MOST_SHARED, Rule
from gpufractal.systems.points.flame.definition import MEMORY
from gpufractal.systems.points.flame.transform import Transform
from gpufractal.systems.points.flame.transform_code import (
    VARIATION_COST,
    TransformCode,
    transform_codes,
)
from gpufractal.systems.points.flame.variation_code import KEPT
from gpufractal.systems.points.flame.variations import FORMULA, Own

LIFETIME, _WARM_UP = 10_000, 14  # steps, about as in flam3, whose pictures show these transients
VISIBILITY = math.log2(10)  # an opacity of a half shows a tenth of the points
MOST_ROUNDS, _FEW_ROUNDS = 4000, 250  # at the most, 14 steps still fit into LOOP_LIMIT
Reader = Callable[[Transform], tuple[Domain, list[Node]]]  # parses its own formula


def flame_rule(
    played: Sequence[Transform],
    finals: Sequence[Transform],
    chances: Points,
    numbers: Mapping[str, complex],
    read: Reader,
    blended: bool,
    shows_z: bool,
    own: Own,
) -> Rule:
    """`shows_z` tells whether the camera sees the z of points, and `own` are its variations.

    To paint, the rule needs one more table: `colors`.
    """
    groups = {"transform": played} | {f"final{k}": [final] for k, final in enumerate(finals)}
    main, *lasts = every = transform_codes(groups, own, shows_z)
    writes, cells = {name for code in every for name in code.writes}, iter(range(MEMORY))
    if (rounds := sum(code.rounds for code in every)) > MOST_ROUNDS:
        raise InputError(
            f"this flame's variations repeat up to {rounds:,} times for a point, and the limit is "
            f"{MOST_ROUNDS:,}; lower the parameters that count their rounds"
        )
    by_formula = {t.formula: t for t in (*played, *finals) if FORMULA in t.used}
    formulas, cost = _own_formulas(by_formula.values(), numbers, read)
    text = [
        formulas,
        main.text(list(by_formula), [t.opacity**VISIBILITY for t in played], cells),
        *(code.text(list(by_formula), [1], cells) for code in lasts),
        _in_turn(lasts),
    ]
    tables = {
        "transforms": main.table(),
        "choices": np.array([np.transpose(alias_table(row)) for row in chances], np.float32),
    }
    defines = {
        "TRANSFORMS": len(played),
        "TRANSFORM_NUMBERS": len(main.columns),
        "FINAL_NUMBERS": sum(1 + len(code.columns) for code in lasts),
        "XAOS": len(chances) > 1,
        "FINAL": bool(finals),
        "DEEP": main.is_deep or not writes.isdisjoint(KEPT),
        "BLENDED": blended,
        "FADED": "visibility" in writes or any(transform.opacity < 1 for transform in played),
        "FORMULAS": bool(by_formula),
        "SINKS": (any if len(chances) > 1 else all)(0 in t.map[4:] for t in played),
    }
    uniforms: dict[str, object] = {"numbers": packed(numbers)}
    # On llvmpipe a fetch costs as much as picking among dozens of numbers.
    shared = np.append(np.array(main.columns).T, np.cumsum(chances[0]) / chances[0].sum())
    is_picked = len(shared) <= MOST_SHARED
    defines["PICKED"] = len(played) * len(main.columns) * is_picked
    uniforms["shared_numbers"] = shared
    if finals:
        row = [n for s in lasts for n in (s.transforms[0].opacity, *np.ravel(s.columns))]
        uniforms["final_numbers"] = np.pad(np.array(row, np.float32), (0, -len(row) % 4))
    return Rule(
        "points/rules/flame.glsl",
        kept=1 + defines["DEEP"],
        shared=len(shared) * is_picked,
        warm_up=_WARM_UP,
        lifetime=LIFETIME,
        cost=cost + VARIATION_COST + sum(code.cost for code in every),
        most_moves=LOOP_LIMIT // (rounds + 2) if rounds > _FEW_ROUNDS else 0,
        formula="\n".join(text),
        defines=defines,
        uniforms=uniforms,
        tables=tables,
    )


def _in_turn(finals: Sequence[TransformCode]) -> str:
    """The numbers of each final transform are the chance that it applies, and then its row."""
    lines, first = [], 0
    for code in finals:
        end = first + 1 + len(code.columns)
        row = ", ".join(f"n[{index}]" for index in range(first + 1, end))
        lines.append(f"shown = apply_{code.name}(point, float[]({row}), random);")
        lines.append(f"point = after_final(point, shown, n[{first}], random);")
        first = end
    head = [
        "Point after_final(Point point, Point shown, float chance, inout Stream random);",
        "Point apply_finals(Point point, float n[FINAL_NUMBERS], inout Stream random) {",
    ]
    return "\n".join([*head, "Point shown;", *lines, "return point;", "}"]) if finals else ""


def _own_formulas(
    transforms: Iterable[Transform], numbers: Mapping[str, complex], read: Reader
) -> tuple[str, int]:
    texts, cost = [], 0
    for index, transform in enumerate(transforms):
        domain, trees = read(transform)
        routines = Routines(layout_of(numbers), domain)
        routines.names |= {"z": ("at.x", "at.y"), "x": ("at.x",), "y": ("at.y",)}
        slots = [("to.x", "to.y")] if domain == "complex" else [("to.x",), ("to.y",)]
        assignments = list(zip(slots, trees, strict=True))
        cost += routines.add(f"move_{index}(vec2 at, out vec2 to)", assignments)
        wrapper = f"vec2 own_{index}(vec2 at) {{ vec2 to; move_{index}(at, to); return to; }}"
        texts += [routines.text(), wrapper]
    return "\n".join(texts), cost
