"""The color keys of per-pixel pictures."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from gpufractal.color.legend import ColorKey, Quantity, shaded
from gpufractal.color.scale import levels_of
from gpufractal.color.shading import Shading
from gpufractal.engines.task import Array
from gpufractal.gpu.device import Device
from gpufractal.gpu.images import DeviceImage
from gpufractal.scene.scene import Scene
from gpufractal.schema.section import settled
from gpufractal.systems.tints import MOST_CLASSES, point_names

_WHOLE = ("iterations", "basin", "period")
_FIELDS = (
    *(*_WHOLE, "fraction", "outside", "inside", "slope_x", "slope_y", "root_x", "root_y"),
    *("lyapunov", "end_x", "end_y", "settling_time"),
)
_BOUNDED = {"iterations": -1, "inside": np.nan}
_FIRMEST = 0.975  # of `shaders/color/fate.glsl`: that of an exponent of 3
_MOST_PERIODS, _FEWEST_SAMPLES = 12, 2
_NO_LIMIT = 2**31 - 1
MadeUp = Callable[[Array, Array], Mapping[str, Any]]  # fields, from classes and values


def unlit(scene: Scene) -> Scene:
    """Leave out what does not follow from a pixel's value."""
    lights = dict.fromkeys(("lighting", "outline", "inside_lighting", "highlight"), 0.0)
    return replace(scene, color=replace(scene.color, fill="none", **lights))  # type: ignore[arg-type]


def count_fields(counts: Array, smooth: bool) -> dict[str, Array]:
    whole = np.maximum(np.ceil(counts) if smooth else np.rint(counts), 1).clip(max=_NO_LIMIT)
    return {"iterations": whole, "fraction": counts - (whole - 1)}


class KeyMaker:
    """Makes keys that are colored by a shading with one lane."""

    def __init__(self, device: Device, scene: Scene, shading: Shading) -> None:
        self._device, self._scene = device, scene
        self._shading = replace(shading, uniforms={**shading.uniforms, "limit": _NO_LIMIT})

    def key(
        self, fields: MadeUp, quantity: Quantity | None, title: str = "", names: Sequence[str] = ()
    ) -> ColorKey:
        def shade(classes: Array, values: Array) -> DeviceImage:
            given = fields(classes, values)
            inputs = {"ground": np.ones((*values.shape, 4), np.float32)}
            for name in _FIELDS:
                field = np.broadcast_to(given.get(name, 0), values.shape)
                typed = field.astype(np.int32 if name in _WHOLE else np.float32, order="C")
                inputs[name] = typed.view(np.uint32)
            return shaded(self._device, self._shading, inputs, values)

        return ColorKey(shade, quantity, title, names)

    def levels(self, title: str, whole: bool = False, closed: bool = False) -> Quantity:
        return Quantity(title, self._shading.scale.value_at, (not closed, not closed), whole)

    def steps(self, title: str) -> Quantity:
        """No count exceeds the limit, so a bar that would is cut short."""
        scale, limit = self._shading.scale, settled(self._scene.system.iterations)  # type: ignore[attr-defined]
        places = np.linspace(0, 1, 1025)
        end = max(float(np.interp(limit, scale.value_at(places), places)), 0.01)
        goes_on, whole = (scale.low > 1, end == 1), self._scene.color.by == "iterations"
        return Quantity(title, lambda place: scale.value_at(place * end), goes_on, whole)

    def counts(self) -> ColorKey:
        smooth = self._scene.color.by == "smooth"
        return self.key(lambda _, values: count_fields(values, smooth), self.steps("iterations"))

    def distances(self) -> ColorKey:
        levels, width = self.levels("span / distance"), self._scene.image.size[0]
        quantity = levels._replace(
            value_at=lambda places: np.expm1(levels.value_at(places).clip(0, 60))
        )
        return self.key(lambda _, ratios: {"iterations": 1, "slope_x": ratios / width}, quantity)

    def outside(self, closed: bool) -> ColorKey:
        quantity = self.levels(self._scene.color.by.replace("_", " "), closed=closed)
        return self.key(lambda _, values: {"iterations": 1, "outside": values}, quantity)

    def inside(self, closed: bool) -> ColorKey:
        color = self._scene.color
        title = f"inside: {color.inside.replace('_', ' ')}"
        quantity = Quantity.even(title, settled(color.inside_levels), not closed)
        return self.key(lambda _, values: {**_BOUNDED, "inside": values}, quantity)

    def bounded(self, name: str = "bounded") -> ColorKey:
        return self.key(lambda *_: _BOUNDED, None, "", [name])

    def escaping(self) -> list[ColorKey]:
        """Leave it out if the survey for the levels met no such orbit."""
        middle = self._shading.scale.value_at(np.array(0.5))
        key = self.key(lambda *_: count_fields(middle, True), None, "", ["escapes"])
        return [key] * (list(settled(self._scene.color.levels)) != levels_of(np.zeros(0)))

    def _exponents(self, title: str, highest: float) -> Quantity:
        """Space exponents as their colors are, up to a firmness of `highest`."""

        def value_at(places: Array) -> Array:
            firmness = ((highest + _FIRMEST) * places - _FIRMEST).clip(-0.9999, 0.9999)
            scale = self._shading.uniforms["exponent_scale"]
            return np.asarray(-np.sign(firmness) * np.log1p(-(firmness**2)) / scale)

        power = self._shading.uniforms["per_cycle"]
        factor = " × period" + f"^{power:.2g}" * (power < 1) if power else ""
        return Quantity(title + factor, value_at, (True, highest > 0))

    def exponents(self) -> ColorKey:
        quantity = self._exponents("Lyapunov exponent λ", _FIRMEST)
        return self.key(lambda _, values: {**_BOUNDED, "lyapunov": values}, quantity)

    def periods(self, survey: Array) -> list[ColorKey]:
        found, counts = np.unique(survey[survey > 0], return_counts=True)
        order = np.argsort(-counts, kind="stable")[:_MOST_PERIODS]
        periods = np.sort(
            found[order[counts[order] >= min(_FEWEST_SAMPLES, counts.max(initial=0))]]
        )

        def fields(index: Array, values: Array) -> dict[str, Any]:
            each = values / periods[index] ** self._shading.uniforms["per_cycle"]
            return {**_BOUNDED, "period": periods[index], "lyapunov": each}

        title = "commonest periods" if len(found) > len(periods) else "period"
        key = self.key(fields, self._exponents("λ", 0), title, [f"{n}" for n in periods])
        escaping = self.escaping() * bool((survey < 0).any())
        return [*[key] * bool(len(periods)), self.bounded("no period"), *escaping]

    def basins(self, attractors: Sequence[Sequence[float]], timed: bool) -> list[ColorKey]:
        # In place of the grid round the attractors, one in which x is an attractor's index.
        grid = {"attractor_near": np.arange(len(attractors), dtype=np.int32)[:, None]}
        uniforms = {**self._shading.uniforms, "grid_corner": (0, 0), "grid_cell": 1}
        shading = replace(self._shading, uniforms=uniforms, tables={**self._shading.tables, **grid})
        levels = self._scene.color.inside_levels
        key = KeyMaker(self._device, self._scene, shading).key(
            lambda k, times: {**_BOUNDED, "end_x": k + 0.5, "basin": k, "settling_time": times},
            Quantity.even("steps to settle", settled(levels), True) if timed else None,
            "attractor through",
            point_names(attractors),
        )
        return [*[key] * bool(attractors), *self.escaping()]

    def roots(self, roots: Array) -> ColorKey:
        smooth, order = self._scene.color.by == "smooth", np.arange(len(roots))
        if len(roots) > MOST_CLASSES:  # not all can be listed
            middle = complex(*self._scene.view.frame(self._scene.image.size).origin)
            order = np.argsort(np.abs(roots - middle), kind="stable")
        return self.key(
            lambda row, counts: {**count_fields(counts, smooth), "basin": order[row]},
            self.steps("iterations"),
            "root",
            [_complex_name(root) for root in roots[order].tolist()],
        )


def _complex_name(value: complex) -> str:
    real, imaginary = (part * (abs(part) > 1e-9 * abs(value)) for part in (value.real, value.imag))
    turned = f"{abs(imaginary):.4g}i" if f"{abs(imaginary):.4g}" != "1" else "i"
    if not imaginary or not real:
        return "-" * (imaginary < 0) + turned if imaginary else f"{real + 0:.4g}"
    return f"{real:.4g} {'-' if imaginary < 0 else '+'} {turned}"
