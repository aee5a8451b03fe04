"""One transform on NumPy arrays, as `transform_code.py` applies it on the device."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from gpufractal.formula.procedure_arrays import Draw, Inputs
from gpufractal.systems.base import Points
from gpufractal.systems.points.flame.definition import MEMORY, PHASES
from gpufractal.systems.points.flame.transform import Transform
from gpufractal.systems.points.flame.variation_code import KEPT, VariationCode, applied
from gpufractal.systems.points.flame.variations import FORMULA, Own, variation_named

COLOR, VISIBILITY_ROW, ROWS = 3, 4, 5 + MEMORY  # a point's rows are x, y, z, these two, and memory
Formula = Callable[[Points, Points], tuple[Points, Points]]
Cells = dict[tuple[str, str], int]  # the row in which a variation keeps each of its numbers
_Use = tuple[VariationCode, Inputs, dict[str, int]]  # with its parameters, and its rows of memory
_POLAR: dict[str, Callable[[Points, Points], Points]] = {
    "polar_r2": lambda x, y: x * x + y * y,
    "polar_r": lambda x, y: np.sqrt(x * x + y * y),
    "polar_theta": lambda x, y: np.arctan2(y, x),
    "polar_phi": np.arctan2,
}


class HostTransform:
    def __init__(
        self, transform: Transform, own: Own, is_deep: bool, cells: Cells, formula: Formula | None
    ) -> None:
        self._transform, self._formula = transform, formula
        self._map, self._post = transform.in_space("map"), transform.in_space("post")
        self._phases: dict[str, list[_Use]] = {phase: [] for phase in PHASES}
        for name in (name for name in transform.used if name != FORMULA):
            variation, weight = variation_named(name, own), transform.variations[name]
            code = applied(variation, weight, transform, is_deep).code
            numbers = (weight, *transform.map, *transform.values_for(variation).values())
            given = {f"given{index}": np.float64(number) for index, number in enumerate(numbers)}
            rows = {
                cell: cells.setdefault((name, cell), ROWS - MEMORY + len(cells) % MEMORY)
                for cell in KEPT
                if cell in code.writes
            }
            self._phases[variation.turn].append((code, given | dict.fromkeys(KEPT, 0.0), rows))

    def __call__(self, points: Points, draw: Draw) -> Points:
        """Return the points after it. Their visibility is 0 if a variation hid them, or else 1."""
        transform, points = self._transform, points.copy()
        color = points[COLOR] + transform.color_speed * (transform.color - points[COLOR])
        state: Inputs = {"painted": color, "visibility": 1.0}
        for axis, part in zip("xyz", _mapped(self._map, points), strict=True):
            state |= {f"at.{axis}": part, f"sum.{axis}": 0.0}
        for phase, uses in self._phases.items():
            for code, given, rows in uses:
                for name in (_POLAR.keys() & code.procedure.reads) - state.keys():
                    state[name] = _POLAR[name](state["at.x"], state["at.y"])
                kept = {cell: points[row].copy() for cell, row in rows.items()}
                state |= code.on_arrays({**state, **given, **kept}, draw)
                for cell, row in rows.items():
                    points[row] = state[cell]
            if phase == "normal" and self._formula:
                for axis, part in zip(
                    "xy", self._formula(state["at.x"], state["at.y"]), strict=True
                ):
                    state[f"sum.{axis}"] = (
                        state[f"sum.{axis}"] + transform.variations[FORMULA] * part
                    )
        points[0], points[1], points[2] = (state[f"sum.{axis}"] for axis in "xyz")
        points[2] = _finite(points[2])  # or a z that is lost would take x and y along
        points[:3] = _mapped(self._post, points)
        points[COLOR], points[VISIBILITY_ROW] = color, state["visibility"]
        if state["painted"] is not color:
            points[COLOR] += transform.direct_color * _finite(state["painted"] - color)
        return points


def _finite(numbers: Points) -> Points:
    return np.where(np.isfinite(numbers), numbers, 0)


def _mapped(matrix: Points, points: Points) -> Points:
    return np.asarray(matrix[:, :3] @ points[:3] + matrix[:, 3:])
