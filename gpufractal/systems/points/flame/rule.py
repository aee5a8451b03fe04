"""A flame as a rule for walkers: see `shaders/points/rules/flame.glsl`."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Literal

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
_UNUSED = Transform()
Reader = Callable[[Transform], tuple[Domain, list[Node]]]  # parses its own formula


def flame_rule(
    played: Sequence[Transform],
    last: Transform | Literal[False],
    chances: Points,
    numbers: Mapping[str, complex],
    read: Reader,
    blended: bool,
    shows_z: bool = False,
) -> Rule:
    """`last` is the final transform, and `shows_z` tells whether the camera sees the z of points.

    To paint, the rule needs one more table: `colors`.
    """
    main, final = Stage(played, "transform"), Stage([last or _UNUSED], "final")
    by_formula = {t.formula: t for t in (*played, *final.transforms) if FORMULA in t.used}
    used = sorted({*main.variations, *(final.variations if last else ())})
    families = sorted({VARIATIONS[name].family for name in used})
    formulas, cost = _own_formulas(by_formula.values(), numbers, read)
    text = [
        *(f"#define USES_{name.upper()}" for name in used),
        *(f'#include "points/variations/{family}.glsl"' for family in families),
        formulas,
        main.code(list(by_formula), [t.opacity**VISIBILITY for t in played]),
        final.code(list(by_formula), [1]) if last else "",
    ]
    tables = {
        "transforms": main.table(),
        "choices": np.array([np.transpose(alias_table(row)) for row in chances], np.float32),
    }
    defines = {
        "TRANSFORMS": len(played),
        "XAOS": len(chances) > 1,
        "FINAL": bool(last),
        "DEEP": shows_z,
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
    if last:
        uniforms |= {"final_numbers": final.table(), "final_chance": last.opacity}
    cost += _VARIATION_COST * (len(main.variations) + len(final.variations) * bool(last))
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
