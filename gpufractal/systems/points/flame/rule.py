"""A flame as a rule for walkers: see `shaders/points/rules/flame.glsl`."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from gpufractal.formula.routines import Routines, layout_of, packed
from gpufractal.formula.tree import Domain, Node
from gpufractal.systems.base import Points
from gpufractal.systems.points.alias import alias_table
from gpufractal.systems.points.cloud import MOST_SHARED, Rule
from gpufractal.systems.points.flame.transform import IDENTITY, Transform
from gpufractal.systems.points.flame.variations import FORMULA, PRE_BLUR, VARIATIONS

LIFETIME, _WARM_UP = 10_000, 14  # steps, about as in flam3, whose pictures show these transients
_VISIBILITY = math.log2(10)  # an opacity of a half shows a tenth of the points
_VARIATION_COST = 40
_UNUSED = Transform()
Reader = Callable[[Transform], tuple[Domain, list[Node]]]  # parses its own formula


class _Stage:
    """Transforms that share one function. Each has a row of numbers, which the function reads."""

    def __init__(self, transforms: Sequence[Transform], name: str) -> None:
        self.transforms, self.name = transforms, name
        self.columns: list[tuple[float, ...]] = []
        self.variations = sorted({v for t in transforms for v in t.used} - {FORMULA})

    def number(self, values: Sequence[float]) -> str:
        """Add a column, and return its expression."""
        self.columns.append(tuple(values))
        return f"n[{len(self.columns) - 1}]"

    def _affine(self, maps: Sequence[Sequence[float]]) -> str:
        a, b, c, d, e, f = (self.number(column) for column in zip(*maps, strict=True))
        return f"mat3x2({a}, {c}, {b}, {d}, {e}, {f})"

    def _weighted(self, weights: Sequence[float], statement: str) -> str:
        # A weight of 0 must hide a result that is not a number.
        weight = self.number(weights)
        return ("" if all(weights) else f"if ({weight} != 0.0) ") + statement.format(weight)

    def _variation(self, name: str, target: str) -> str:
        params = (
            self.number([t.params.get(key, default) for t in self.transforms])
            for key, default in VARIATIONS[name].params.items()
        )
        call = f"vary_{name.lower()}({', '.join(['spot', '{}', *params, 'random'])})"
        weights = [t.variations.get(name, 0) for t in self.transforms]
        return self._weighted(weights, f"{target} += {call};")

    def code(self, formulas: Sequence[object], visibility: Sequence[float]) -> str:
        transforms = self.transforms
        lines = [
            f"mat3x2 map = {self._affine([t.map for t in transforms])};",
            "vec2 at = map * vec3(point.xy, 1.0), sum = vec2(0);",
            "Spot spot = spot_at(at, map);",
        ]
        if PRE_BLUR in self.variations:
            lines += [self._variation(PRE_BLUR, "at"), "spot = spot_at(at, map);"]
        lines += [self._variation(name, "sum") for name in self.variations if name != PRE_BLUR]
        for index, formula in enumerate(formulas):
            weights = [t.variations.get(FORMULA, 0) * (t.formula == formula) for t in transforms]
            if any(weights):
                lines.append(self._weighted(weights, f"sum += {{}} * own_{index}(at);"))
        if any(t.post != IDENTITY for t in transforms):
            lines.append(f"sum = {self._affine([t.post for t in transforms])} * vec3(sum, 1.0);")
        kept = self.number([1 - t.color_speed for t in transforms])
        gained = self.number([t.color_speed * t.color for t in transforms])
        shown = self.number(visibility) if min(visibility) < 1 else "1.0"
        lines.append(f"return vec4(sum, {kept} * point.z + {gained}, {shown});")
        size = f"{self.name.upper()}_NUMBERS"
        head = f"vec4 apply_{self.name}(vec3 point, float n[{size}], inout Stream random) {{"
        return "\n".join([f"#define {size} {len(self.columns)}", head, *lines, "}"])

    def table(self) -> NDArray[np.float32]:
        rows = np.zeros((len(self.transforms), -(-len(self.columns) // 4) * 4), np.float32)
        rows.T[: len(self.columns)] = self.columns
        return rows.reshape(len(rows), -1, 4)


def flame_rule(
    played: Sequence[Transform],
    last: Transform | Literal[False],
    chances: Points,
    numbers: Mapping[str, complex],
    read: Reader,
    blended: bool,
) -> Rule:
    """`last` is the final transform. To paint, the rule needs one more table: `colors`."""
    main, final = _Stage(played, "transform"), _Stage([last or _UNUSED], "final")
    by_formula = {t.formula: t for t in (*played, *final.transforms) if FORMULA in t.used}
    used = sorted({*main.variations, *(final.variations if last else ())})
    families = sorted({VARIATIONS[name].family for name in used})
    formulas, cost = _own_formulas(by_formula.values(), numbers, read)
    text = [
        *(f"#define USES_{name.upper()}" for name in used),
        *(f'#include "points/variations/{family}.glsl"' for family in families),
        formulas,
        main.code(list(by_formula), [t.opacity**_VISIBILITY for t in played]),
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
