"""The family of escape-time systems."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from gpufractal.color.legend import ColorKey
from gpufractal.color.scale import levels_of
from gpufractal.color.shading import Shading
from gpufractal.engines.pixels.attractors import surroundings_for
from gpufractal.engines.pixels.coloring_code import reads
from gpufractal.engines.pixels.escape_code import escape_kernel, escape_uniforms, kernel_numbers
from gpufractal.engines.pixels.escape_shading import FINEST, escape_shading, pictures_of
from gpufractal.engines.pixels.family import KernelFamily, relative_pixel, smooth
from gpufractal.engines.pixels.fate import (
    FATES,
    PERIOD_PALETTE,
    fate_field,
    fate_kernel,
    with_attractors,
    with_settling_time,
)
from gpufractal.engines.pixels.globe import turning_of
from gpufractal.engines.pixels.kernel import AT_LIMIT, NEVER, Kernel
from gpufractal.engines.pixels.leading import with_leader
from gpufractal.engines.pixels.legend import KeyMaker
from gpufractal.engines.pixels.samples import Arrays
from gpufractal.engines.task import Array, Task, Work
from gpufractal.errors import InputError
from gpufractal.formula.arithmetic import DOUBLE, DirectArithmetic
from gpufractal.formula.routines import layout_of
from gpufractal.formula.tree import names_in
from gpufractal.gpu.device import MAX_TARGETS
from gpufractal.scene.colorings import STEP_DERIVATIVES, Coloring, palette_for, range_of
from gpufractal.scene.named_colorings import coloring_named, program_names
from gpufractal.scene.scene import Scene
from gpufractal.scene.traps import KEYS_OF_PARAMS, trap_params
from gpufractal.scene.view import Frame
from gpufractal.schema.section import AUTO
from gpufractal.systems.pixels.attractors.surroundings import Surroundings
from gpufractal.systems.pixels.deep.forms import forms_of
from gpufractal.systems.pixels.deep.general.form import general_form
from gpufractal.systems.pixels.escape_time import EscapeTime
from gpufractal.systems.pixels.iteration import NO_PICTURE, PICTURE

_OUTPUTS: Mapping[str, tuple[str, ...]] = {
    "iterations": (),
    "smooth": ("fraction",),
    "distance": ("slope_x", "slope_y"),
    "pixel_distance": ("slope_x", "slope_y"),
}
_BEYOND_POLYNOMIALS = frozenset(("dz", "has_one_map", *STEP_DERIVATIVES))
_LIGHT_ON_VALUES = 0.6
# A trap with a threshold is brightest at its core, and fades into the background.
_GLOWING = ["#fff6dc", "#ffd27a", "#e8923a", "#a8431f", "#4a1626", "#04050a"]
_PICTURE_NAMES = frozenset((*NO_PICTURE, *PICTURE, "span"))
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

    def __init__(self, scene: Scene) -> None:
        super().__init__(scene)
        assert isinstance(scene.system, EscapeTime)
        self.system = scene.system
        self.relief, self.needs_doubles = self.system.relief, self.system.needs_doubles
        self.has_own_programs = bool(scene.color.programs)
        self._near: Surroundings | None = None
        self._quick_at_depth: dict[tuple[str, ...], bool] = {}
        self._programs = program_names(scene.color)
        color = scene.color
        self._has_inside = color.inside in self._programs
        self._lights_values = color.slopes == "coloring" and bool(color.lighting)
        self._lights_inside = self._has_inside and color.inside_lighting > 0

    def prepare(self, task: Task, fields: Sequence[str]) -> Work[None]:
        if "basin" in fields:
            self._near = yield from surroundings_for(task, self.system)

    def field_names(self) -> tuple[tuple[str, ...], tuple[str, ...]]:
        usual = self.system.usual_fields
        basins = ("basin", "attractors") if self.system.has_basins else ()
        programs = (*program_names(self.scene.color), *["inside"] * self._has_inside)
        others = ("distance", "pixel_distance", *programs, "lyapunov", "period", *basins)
        return usual, tuple(name for name in others if name not in usual)

    def color_defaults(self, by: str) -> dict[str, object]:
        defaults: dict[str, object] = {
            "outline_opacity": 0.72 if self.scene.color.outline == AUTO else 1
        }
        if by in FATES and self._has_inside:
            raise self.scene.color.fault("inside", f"color.by is {by}, which colors it; keep one")
        if self.scene.color.slopes == "coloring":
            if self.relief:
                raise self.scene.color.fault("slopes", "a relief has its own heights; keep one")
            defaults["lighting"] = _LIGHT_ON_VALUES
        if by in FATES:
            palette = {"lyapunov": "tidewater", "period": PERIOD_PALETTE, "basin": "jewels"}[by]
            return {"palette": palette, "outline": 0, "lighting": int(self.relief > 0)} | defaults
        if self.relief:
            return defaults | _RELIEF_COLORS
        if by == "trap" and trap_params(vars(self.scene.color))["trap_limited"]:
            defaults["palette"] = _GLOWING
        elif by not in self.scene.color.programs and (palette_of_its_own := palette_for(by)):
            defaults["palette"] = palette_of_its_own
        return (_MOSAIC_COLORS if self.system.is_mosaic else {}) | defaults

    def shows_bounded(self, fields: Sequence[str]) -> bool:
        return any(name in FATES for name in fields)

    def fate_kernel(
        self, fields: Sequence[str], frame: Frame, limit: int, arithmetic: DirectArithmetic
    ) -> Kernel | None:
        if not self.shows_bounded(fields):
            return None
        return fate_kernel(self.system, self._numbers(frame, ()), frame, limit, arithmetic)

    def shows_settling(self, leveled: bool = False) -> bool:
        color = self.scene.color
        lacking = leveled and color.inside_levels == AUTO
        return color.by == "basin" and color.settling > 0 and not lacking

    def timed_fate_kernel(self, task: Task, kernel: Kernel, limit: int) -> Work[Kernel]:
        near = yield from surroundings_for(task, self.system)
        return with_settling_time(kernel, task.device, near, limit) if len(near.places) else kernel

    def shows_only_counts(self, fields: Sequence[str]) -> bool:
        return super().shows_only_counts(fields) and "inside" not in self.outputs_for(fields)

    def follows_picture(self) -> bool:
        loops = [each.loop for each in self._colorings(self.outputs_for(self.fields_for_color()))]
        names = self.system.formula_names() | reads(loops)
        sized = self._lights_values or self.scene.color.by == "distance"
        return (
            super().follows_picture() or self._has_inside or sized or bool(names & _PICTURE_NAMES)
        )

    def _output_of(self, name: str) -> str:
        """Name the kernel output with a coloring's values for the orbits that end."""
        is_shown = name == self.scene.color.by
        return "outside" if is_shown else f"coloring{self._programs.index(name)}"

    def _colorings(self, outputs: Sequence[str]) -> list[Coloring]:
        color = self.scene.color
        names = {self._output_of(name): name for name in self._programs} | {"inside": color.inside}
        found = {n: coloring_named(color, names[n], f"@{n} ") for n in outputs if n in names}
        return [each.as_height() if f"{n}_rise" in outputs else each for n, each in found.items()]

    def _numbers(self, frame: Frame, colorings: Sequence[Coloring]) -> dict[str, complex]:
        numbers = kernel_numbers(self.system, frame, self.scene.image.size) | turning_of(self.scene)
        return numbers | {name: value for each in colorings for name, value in each.params}

    def settings_used(self) -> set[str]:
        color, colorings = (
            self.scene.color,
            self._colorings(self.outputs_for(self.fields_for_color())),
        )
        read = {name for coloring in colorings for name in coloring.names}
        return {
            "outline",
            "outline_opacity",
            "lighting",
            "light_angle",
            *("light_reach", "light_elevation", "slopes"),
            *("highlight", "highlight_sharpness") * (bool(color.lighting) or self._lights_inside),
            *["slope_height"] * (self._lights_values or self._lights_inside),
            *["trap"] * any(each.picture for each in colorings),
            *["hues", "settling", "inside_levels"] * (color.by == "basin"),
            *("inside", "programs", *["inside_levels", "inside_lighting"] * self._has_inside),
            *(KEYS_OF_PARAMS.get(name, name) for name in read - color.params.keys()),
            *["params"] * bool(read & color.params.keys() or color.programs),
        }

    def outputs_for(self, fields: Sequence[str]) -> tuple[str, ...]:
        wanted = (outputs for field, outputs in _OUTPUTS.items() if field in fields)
        inside = self._has_inside and not {"inside", self.scene.color.inside}.isdisjoint(fields)
        outputs = (
            *dict.fromkeys(("iterations", *(name for outputs in wanted for name in outputs))),
            *["inside"] * inside,
            *["inside_rise"] * ("inside_rise" in fields),
            *(self._output_of(name) for name in self._programs if name in fields),
            *["outside_rise"] * ("outside_rise" in fields),
        )
        if len(outputs) > MAX_TARGETS:
            raise InputError("too many colorings are asked for; compute up to three at a time")
        return outputs

    def fields_for_color(self) -> list[str]:
        color = self.scene.color
        sloped = bool(color.outline or color.lighting or self.relief)
        others = {"smooth": color.by in FATES, "distance": sloped, "inside": self._has_inside}
        others["outside_rise"] = self._lights_values and color.by in self._programs
        others["inside_rise"] = self._lights_inside
        return [color.by, *filter(others.get, others)]

    def kernels(
        self,
        outputs: tuple[str, ...],
        frame: Frame,
        arithmetic: DirectArithmetic,
        spare_double: bool,
    ) -> list[Kernel]:
        colorings = self._colorings(outputs)
        values, loops = self._numbers(frame, colorings), tuple(each.loop for each in colorings)
        uniforms = escape_uniforms(self.system, values, frame, arithmetic)
        given: dict[str, Any] = {"uniforms": uniforms, "pictures": pictures_of(colorings)}
        options = (outputs, loops, arithmetic, self.scene.engine.shortcuts)
        kernels = [
            replace(escape_kernel(orbit, layout_of(values), *options), **given)
            for orbit in self.system.orbits()
        ]
        if self.scene.engine.shortcuts and not colorings:
            kernels = [
                with_leader(kernel, orbit, layout_of(values))
                for kernel, orbit in zip(kernels, self.system.orbits(), strict=True)
            ]
        # The library's colorings do without a last point that overflows, and others may not.
        results = names_in(*(tree for loop in loops for tree in loop.results))
        if not (spare_double and self.has_own_programs and "z" in results):
            return kernels

        def in_double(index: int) -> Kernel:
            return self.kernels(outputs, frame, DOUBLE, False)[index]

        return [replace(each, fallback=partial(in_double, n)) for n, each in enumerate(kernels)]

    def _fits_polynomial_kernel(self, outputs: Sequence[str]) -> bool:
        """Whether the deep kernel of polynomials gives these outputs."""
        read = reads([each.loop for each in self._colorings(outputs)])
        if "inside" in outputs or "outside_rise" in outputs or read & _BEYOND_POLYNOMIALS:
            return False
        layout = layout_of(self.system.params.numbers())
        return all(forms_of(orbit, layout) for orbit in self.system.orbits())

    def is_quick_at_depth(self, fields: Sequence[str]) -> bool:
        if (key := tuple(fields)) not in self._quick_at_depth:
            plain = not (self.system.is_mosaic or self.system.sphere or self.shows_bounded(fields))
            is_quick = plain and self._fits_polynomial_kernel(self.outputs_for(fields))
            self._quick_at_depth[key] = is_quick
        return self._quick_at_depth[key]

    def obstacle_to_depth(self, fields: Sequence[str]) -> str | None:
        if self.system.is_mosaic:
            return "perturbation does not draw a mosaic"
        if self.is_quick_at_depth(fields):
            return None
        layout = layout_of(self.system.params.numbers())
        obstacles = (general_form(orbit, layout).obstacle for orbit in self.system.orbits())
        return next(filter(None, obstacles), None)

    def deep_kernels(
        self, task: Task, outputs: tuple[str, ...], frame: Frame, limit: int, checked: bool
    ) -> Work[list[Kernel]]:
        from gpufractal.engines.pixels.deep import families  # gmpy2 is slow to import

        colorings = self._colorings(outputs)
        loops, numbers = tuple(each.loop for each in colorings), self._numbers(frame, colorings)
        options = loops, numbers, self._fits_polynomial_kernel(outputs)
        work = families.escape_kernels(task, self.system, outputs, frame, limit, checked, *options)
        return [replace(each, pictures=pictures_of(colorings)) for each in (yield from work)]

    def deep_fate_kernel(
        self, task: Task, direct: Kernel, frame: Frame, limit: int
    ) -> Work[Kernel]:
        from gpufractal.engines.pixels.deep import families

        return families.fate_kernel(task, self.system, direct, frame, limit)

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
            inner = outputs["inside"] if name in ("inside", self.scene.color.inside) else np.nan
            if name in self._programs:
                outer = outputs[self._output_of(name)]
            elif name != "inside":
                unit = float(frame.pixel) if name == "distance" else 1
                outer = _pixel_distance(outputs, frame) * unit
            ended = outputs["iterations"] >= 0
            return np.where(ended, np.nan if name == "inside" else outer, inner).astype(np.float64)

        with np.errstate(all="ignore"):  # what a bounded orbit leaves in its outputs is arbitrary
            return {name: field(name) for name in fields}

    def colored_outputs(self) -> tuple[str, ...]:
        if self.scene.color.by == "distance":
            return "iterations", "inside", "slope_x", "slope_y"
        return (
            "iterations",
            "inside",
            "outside" if self.scene.color.by in self._programs else "fraction",
        )

    def lacks_levels(self) -> bool:
        return super().lacks_levels() or (
            self._has_inside and self.scene.color.inside_levels == AUTO
        )

    def levels(self, outputs: Arrays) -> dict[str, object]:
        color, found = self.scene.color, super().levels(outputs)
        if turn := self._range_of(color.by):
            found["color.levels"] = (0, turn / 2, turn)
        if "inside" not in outputs:
            return found
        values = outputs["inside"][np.isin(outputs["iterations"], (NEVER, AT_LIMIT))]
        low, *_, high = levels_of(values[np.abs(values) < 1e29])
        # One value alone takes the middle of the palette.
        ends = (low, high) if low < high else (low - max(abs(low), 1), low + max(abs(low), 1))
        turn = self._range_of(color.inside)
        return found | {"color.inside_levels": (0, turn) if turn else ends}

    def _range_of(self, name: str) -> float | None:
        return None if name in self.scene.color.programs else range_of(name)

    def colored_values(self, outputs: Arrays) -> Array:
        if self.scene.color.by in self._programs:
            values = outputs["outside"][outputs["iterations"] >= 0].astype(np.float64)
            return np.asarray(values.clip(-1e29, 1e29))
        if self.scene.color.by == "distance":
            steepness = (
                np.hypot(outputs["slope_x"], outputs["slope_y"]) * outputs["slope_x"].shape[1]
            )
            return np.asarray(np.log1p(np.minimum(steepness, FINEST))[outputs["iterations"] >= 0])
        return super().colored_values(outputs)

    def shading(self, lanes: int) -> Shading:
        timed = self.shows_settling(leveled=True)
        shading = escape_shading(self.scene, self.system, self.fields_for_color(), lanes, timed)
        return with_attractors(shading, self.scene, self._near) if self._near else shading

    def color_keys(self, make: KeyMaker, periods: Array | None) -> list[ColorKey]:
        color = self.scene.color
        if periods is not None:
            return make.periods(periods)
        if color.by == "basin":
            return make.basins(self.system.attractor_points(), self.shows_settling(leveled=True))
        if color.by == "lyapunov":
            return [make.exponents(), *make.escaping()]
        keys = []
        if color.by not in self._programs:
            keys.append(make.distances() if color.by == "distance" else make.counts())
        elif (color.by, color.trap) != ("trap", "picture"):
            keys.append(make.outside(bool(self._range_of(color.by))))
        if not self._has_inside:
            keys.append(make.bounded())
        elif (color.inside, color.trap) != ("trap", "picture"):
            keys.append(make.inside(bool(self._range_of(color.inside))))
        return keys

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
