"""A flame as a rule for walkers: see `shaders/points/rules/flame.glsl`."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping, Sequence

import numpy as np

from gpufractal.formula.routines import Routines, layout_of, packed
from gpufractal.formula.tree import Domain, Node
from gpufractal.systems.base import Points
from gpufractal.systems.points.alias import alias_table
from gpufractal.systems.points.cloud import MOST_SHARED, Rule
from gpufractal.systems.points.flame.stage import Stage
from gpufractal.systems.points.flame.transform import Transform
from gpufractal.systems.points.flame.variations import FORMULA, VARIATIONS

LIFETIME, _WARM_UP = 10_000, 14  # steps, about as in flam3, whose pictures show these transients
VISIBILITY = math.log2(10)  # an opacity of a half shows a tenth of the points
_VARIATION_COST = 40
Reader = Callable[[Transform], tuple[Domain, list[Node]]]  # parses its own formula


def flame_rule(
    played: Sequence[Transform],
    finals: Sequence[Transform],
    chances: Points,
    numbers: Mapping[str, complex],
    read: Reader,
    blended: bool,
    shows_z: bool = False,
) -> Rule:
    """`shows_z` tells whether the camera sees the z of points.

    To paint, the rule needs one more table: `colors`.
    """
    main = Stage(played, "transform")
    lasts = [Stage([final], f"final{index}") for index, final in enumerate(finals)]
    by_formula = {t.formula: t for t in (*played, *finals) if FORMULA in t.used}
    used = sorted({name for stage in (main, *lasts) for name in stage.variations})
    families = sorted({VARIATIONS[name].family for name in used})
    formulas, cost = _own_formulas(by_formula.values(), numbers, read)
    text = [
        *(f"#define USES_{name.upper()}" for name in used),
        *(f'#include "points/variations/{family}.glsl"' for family in families),
        formulas,
        main.code(list(by_formula), [t.opacity**VISIBILITY for t in played]),
        *(stage.code(list(by_formula), [1]) for stage in lasts),
        _in_turn(lasts),
    ]
    tables = {
        "transforms": main.table(),
        "choices": np.array([np.transpose(alias_table(row)) for row in chances], np.float32),
    }
    defines = {
        "TRANSFORMS": len(played),
        "XAOS": len(chances) > 1,
        "FINAL": bool(finals),
        "DEEP": shows_z or any(t.maps_z for t in (*played, *finals)),
        "BLENDED": blended,
        "FADED": any(transform.opacity < 1 for transform in played),
        "FORMULAS": bool(by_formula),
        "SINKS": (any if len(chances) > 1 else all)(0 in t.map[4:] for t in played),
    }
    uniforms: dict[str, object] = {"numbers": packed(numbers)}
    # On llvmpipe a fetch costs as much as picking among dozens of numbers.
    shared = np.append(np.array(main.columns).T, np.cumsum(chances[0]) / chances[0].sum())
    defines["PICKED"] = len(shared) <= MOST_SHARED
    uniforms["shared_numbers"] = shared
    if finals:
        row = [n for s in lasts for n in (s.transforms[0].opacity, *np.ravel(s.columns))]
        uniforms["final_numbers"] = np.pad(np.array(row, np.float32), (0, -len(row) % 4))
    cost += _VARIATION_COST * sum(len(stage.variations) for stage in (main, *lasts))
    return Rule(
        "points/rules/flame.glsl",
        kept=1 + defines["DEEP"],
        shared=len(shared) * defines["PICKED"],
        warm_up=_WARM_UP,
        lifetime=LIFETIME,
        cost=cost + _VARIATION_COST,
        formula="\n".join(text),
        defines=defines,
        uniforms=uniforms,
        tables=tables,
    )


def _in_turn(finals: Sequence[Stage]) -> str:
    """The numbers of each final transform are the chance that it applies, and then its row."""
    lines, first = [], 0
    for stage in finals:
        end = first + 1 + len(stage.columns)
        row = ", ".join(f"n[{index}]" for index in range(first + 1, end))
        lines.append(f"shown = apply_{stage.name}(point, float[]({row}), random);")
        lines.append(f"point = after_final(point, shown, n[{first}], random);")
        first = end
    head = [
        f"#define FINAL_NUMBERS {first}",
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
