"""Transforms as one GLSL function, and the table of their numbers."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from gpufractal.systems.points.flame.transform import IDENTITY, Transform
from gpufractal.systems.points.flame.variations import FORMULA, PRE_BLUR, VARIATIONS


class Stage:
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

    def _affine_in_space(self, key: str) -> str:
        entries = np.transpose([t.in_space(key).T.ravel() for t in self.transforms])
        return f"mat4x3({', '.join(self.number(entry.tolist()) for entry in entries)})"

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
            "vec2 at = map * vec3(point.place.xy, 1.0), sum = vec2(0);",
            "Spot spot = spot_at(at, map);",
        ]
        if maps_z := any(t.maps_z for t in transforms):
            lines.append(f"point.place = {self._affine_in_space('map')} * vec4(point.place, 1.0);")
            lines.append("at = point.place.xy, spot = spot_at(at, map);")
        if PRE_BLUR in self.variations:
            lines += [self._variation(PRE_BLUR, "at"), "spot = spot_at(at, map);"]
        lines += [self._variation(name, "sum") for name in self.variations if name != PRE_BLUR]
        for index, formula in enumerate(formulas):
            weights = [t.variations.get(FORMULA, 0) * (t.formula == formula) for t in transforms]
            if any(weights):
                lines.append(self._weighted(weights, f"sum += {{}} * own_{index}(at);"))
        if maps_z:
            post = self._affine_in_space("post")
            lines.append(f"point.place = {post} * vec4(sum, point.place.z, 1.0);")
            lines.append("sum = point.place.xy;")
        elif any(t.post != IDENTITY for t in transforms):
            lines.append(f"sum = {self._affine([t.post for t in transforms])} * vec3(sum, 1.0);")
        kept = self.number([1 - t.color_speed for t in transforms])
        gained = self.number([t.color_speed * t.color for t in transforms])
        shown = self.number(visibility) if min(visibility) < 1 else "1.0"
        lines.append(f"float color = {kept} * point.color + {gained};")
        lines.append(f"return Point(vec3(sum, point.place.z), color, {shown}, point.memory);")
        size = f"{self.name.upper()}_NUMBERS"
        head = f"Point apply_{self.name}(Point point, float n[{size}], inout Stream random) {{"
        return "\n".join([f"#define {size} {len(self.columns)}", head, *lines, "}"])

    def table(self) -> NDArray[np.float32]:
        rows = np.zeros((len(self.transforms), -(-len(self.columns) // 4) * 4), np.float32)
        rows.T[: len(self.columns)] = self.columns
        return rows.reshape(len(rows), -1, 4)
