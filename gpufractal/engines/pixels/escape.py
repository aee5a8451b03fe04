"""The family of escape-time systems."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from gpufractal.color.scale import Scale
from gpufractal.color.shading import Shading
from gpufractal.engines.pixels import escape_code
from gpufractal.engines.pixels.attractors import surroundings_for
from gpufractal.engines.pixels.family import KernelFamily, relative_pixel, smooth, tone_uniforms
from gpufractal.engines.pixels.fate import FATES, fate_field, fate_kernel, with_attractors
from gpufractal.engines.pixels.kernel import Kernel
from gpufractal.engines.pixels.relief import sun
from gpufractal.engines.pixels.samples import Arrays
from gpufractal.engines.task import Array, Task, Work
from gpufractal.formula.routines import layout_of, packed
from gpufractal.scene.scene import Scene
from gpufractal.scene.view import Frame
from gpufractal.schema.section import AUTO, settled
from gpufractal.systems.pixels.attractors.surroundings import Surroundings
from gpufractal.systems.pixels.deep.forms import Forms, forms_of
from gpufractal.systems.pixels.escape_time import EscapeTime

_OUTPUTS: Mapping[str, tuple[str, ...]] = {
    "iterations": (),
    "smooth": ("fraction",),
    "distance": ("slope_x", "slope_y"),
    "pixel_distance": ("slope_x", "slope_y"),
    "trap": ("trap",),
    "stripes": ("stripes",),
}
_MEASURED = ("trap", "stripes")
# Hundreds of small sets read best as light shapes on a calm, dark ground.
_MOSAIC_COLORS = {"palette": "glacier", "background": "#ffe2a0", "outline": 0.1, "lighting": 0}
# Meadow, sand and rock around water: all light enough for the shading to show the form.
_RELIEF_COLORS = {
    "palette": ["#56703f", "#667c46", "#8f9a58", "#d2bd88", "#dca873", "#c08560", "#d9c3a5"],
    "background": "#2a7096",
    "outline": 0,
    "lighting": 1,
}


class EscapeFamily(KernelFamily):
    system: EscapeTime
    fewest_steps = 1024
    depth_settings = frozenset({"engine.tolerance", "engine.reference"})

    def __init__(self, scene: Scene) -> None:
        super().__init__(scene)
        assert isinstance(scene.system, EscapeTime)
        self.system = scene.system
        self.relief = self.system.relief
        self._near: Surroundings | None = None

    def prepare(self, task: Task, fields: Sequence[str]) -> Work[None]:
        if "basin" in fields:
            self._near = yield from surroundings_for(task, self.system)

    def field_names(self) -> tuple[tuple[str, ...], tuple[str, ...]]:
        usual = self.system.usual_fields
        basins = ("basin", "attractors") if self.system.has_basins else ()
        others = ("distance", "pixel_distance", *_MEASURED, "lyapunov", "period", *basins)
        return usual, tuple(name for name in others if name not in usual)

    def color_defaults(self, by: str) -> dict[str, object]:
        defaults: dict[str, object] = {
            "outline_opacity": 0.72 if self.scene.color.outline == AUTO else 1
        }
        if by in FATES:
            palette = "tidewater" if by == "lyapunov" else "jewels"
            return defaults | {"palette": palette, "outline": 0, "lighting": int(self.relief > 0)}
        if self.relief:
            return defaults | _RELIEF_COLORS
        return defaults | (_MOSAIC_COLORS if self.system.is_mosaic else {})

    def shows_bounded(self, fields: Sequence[str]) -> bool:
        return any(name in FATES for name in fields)

    def fate_kernel(
        self, fields: Sequence[str], frame: Frame, limit: int, double: bool
    ) -> Kernel | None:
        return (
            fate_kernel(self.system, frame, limit, double) if self.shows_bounded(fields) else None
        )

    def settings_used(self) -> set[str]:
        own = {"trap": {"trap", "trap_center", "trap_radius"}, "stripes": {"stripes"}}
        return {
            "outline",
            "outline_opacity",
            "lighting",
            "light_angle",
            "light_reach",
            *own.get(self.scene.color.by, ()),
        }

    def outputs_for(self, fields: Sequence[str]) -> tuple[str, ...]:
        wanted = (outputs for field, outputs in _OUTPUTS.items() if field in fields)
        return ("iterations", *dict.fromkeys(name for outputs in wanted for name in outputs))

    def fields_for_color(self) -> list[str]:
        color = self.scene.color
        sloped = bool(color.outline or color.lighting or self.relief)
        return [color.by, *["smooth"] * (color.by in FATES), *["distance"] * sloped]

    def kernels(
        self, outputs: tuple[str, ...], frame: Frame, double: bool, spare_double: bool
    ) -> list[Kernel]:
        color = self.scene.color
        values = self.system.params.numbers() | escape_code.trap_numbers(color)
        values[escape_code.PIXEL_SIZE.name] = float(frame.pixel)
        uniforms = {
            "numbers": packed(values),
            "bailout_squared": self.system.bailout**2,
            "pixel_shape": frame.shape,
        }
        options = (outputs, color.trap, color.stripes, double, self.scene.engine.shortcuts)
        return [
            replace(
                escape_code.escape_kernel(orbit, layout_of(values), *options), uniforms=uniforms
            )
            for orbit in self.system.orbits()
        ]

    def _forms(self) -> list[Forms | None]:
        layout = layout_of(self.system.params.numbers())
        return [forms_of(orbit, layout) for orbit in self.system.orbits()]

    def obstacle_to_depth(self, fields: Sequence[str]) -> str | None:
        if self.system.is_mosaic:
            return "perturbation does not draw a mosaic"
        if not all(self._forms()):
            return "perturbation needs a polynomial in the plane, with or without conj and abs"
        fates = [name for name in fields if name in FATES]
        return f"perturbation does not give {fates[0]}" if fates else None

    def deep_kernels(
        self, task: Task, outputs: tuple[str, ...], frame: Frame, limit: int, checked: bool
    ) -> Work[list[Kernel]]:
        from gpufractal.engines.pixels.deep.kernels import deep_kernels  # gmpy2 is slow to import

        starts = [forms for forms in self._forms() if forms]
        return deep_kernels(task, self.system, starts, outputs, frame, limit, checked)

    def rounding_needed(self, frame: Frame) -> float:
        orbit, values = self.system.orbits()[0], self.system.params.numbers()
        step = orbit.stepper(values)

        def first_step(x: Array, y: Array) -> Array:
            return np.array(np.broadcast_arrays(x, *step(x, y, *orbit.begin(x, y, values)))[1:])

        return relative_pixel(frame, first_step) / 4

    def publish(self, outputs: Arrays, fields: Sequence[str], frame: Frame) -> Arrays:
        def field(name: str) -> Array:
            if name == "iterations":
                return outputs[name]
            if name == "smooth":
                return smooth(outputs)
            if name == "attractors":
                return np.array(self.system.attractor_points()).reshape(-1, self.system.dimensions)
            if name in FATES:
                return fate_field(self._near, outputs, name)
            values = outputs[name] if name in outputs else _pixel_distance(outputs, frame)
            values = values * float(frame.pixel) if name == "distance" else values
            return np.where(outputs["iterations"] < 0, np.nan, values.astype(np.float64))

        with np.errstate(all="ignore"):  # what a bounded orbit leaves in its outputs is arbitrary
            return {name: field(name) for name in fields}

    def colored_outputs(self) -> tuple[str, ...]:
        by = self.scene.color.by
        return "iterations", by if by in _MEASURED else "fraction"

    def colored_values(self, outputs: Arrays) -> Array:
        if (by := self.scene.color.by) in _MEASURED:
            return outputs[by][outputs["iterations"] >= 0].astype(np.float64)
        return super().colored_values(outputs)

    def shading(self, lanes: int) -> Shading:
        color, width = self.scene.color, self.scene.image.size[0]
        measured = color.by in _MEASURED
        middles, narrowest = ({1.0: 0.5}, 0) if measured else ({0.005: 0.15, 0.05: 0.34}, 8)
        if self.system.is_mosaic and not measured:
            middles = {1.0: 0.08}
        scale = Scale.fit(settled(color.levels), color.scale, middles, narrowest)
        defines = {
            "LANES": lanes,
            "SMOOTH": color.by in ("smooth", *FATES),
            "INTERIOR": color.by in FATES,
            "BASIN": color.by == "basin",
            "PERIOD": color.by == "period",
            "RELIEF": bool(self.relief),
            "TRAP": color.by == "trap",
            "STRIPES": color.by == "stripes",
            "SLOPES": "distance" in self.fields_for_color(),
        }
        depth = self.relief * self.scene.image.size[1]
        uniforms = {
            **tone_uniforms(scale, self.system),
            "outline_width": settled(color.outline) * width / 1000,
            "outline_opacity": color.outline_opacity,
            "flank_width": color.light_reach * width / 1000,
            "steepening": depth / (settled(self.system.iterations) * math.log(2)),
            "lighting": color.lighting,
            "sun": sun(self.scene),
        }
        shading = Shading.of(self.scene, scale, "color/escape.frag", defines, uniforms)
        return with_attractors(shading, self._near) if self._near else shading

    def why_empty(self) -> str:
        return (
            f"no orbit in view escapes within {self.system.iterations:,} iterations; "
            "move view.center out of the set, widen view.span or raise system.iterations"
        )


def _pixel_distance(outputs: Arrays, frame: Frame) -> Array:
    slopes = np.stack([outputs["slope_x"], outputs["slope_y"]], axis=-1) @ np.linalg.inv(
        frame.shape
    )
    return np.asarray(1 / np.hypot(slopes[..., 0], slopes[..., 1]))
