"""The family of flows, and of maps with angles or with other coordinates than the picture's."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from gpufractal.color.hues import hue_table
from gpufractal.color.shading import Shading
from gpufractal.engines.pixels.attractors import habitats_for
from gpufractal.engines.pixels.escape import EscapeFamily
from gpufractal.engines.pixels.escape_shading import escape_shading
from gpufractal.engines.pixels.family import relative_pixel
from gpufractal.engines.pixels.fate import FATES, SETTLING_TIME, settling_levels
from gpufractal.engines.pixels.kernel import Kernel
from gpufractal.engines.pixels.samples import Arrays
from gpufractal.engines.pixels.trajectory_code import trajectory_kernel
from gpufractal.engines.task import Task, Work
from gpufractal.formula.arithmetic import DirectArithmetic
from gpufractal.formula.routines import layout_of, packed
from gpufractal.scene.scene import Scene
from gpufractal.scene.view import Frame
from gpufractal.schema.section import AUTO, settled
from gpufractal.systems.pixels.attractors.habitats import Signposts, signposts_of
from gpufractal.systems.pixels.basin import Basin

_BUDGET, _MOST_ADDITIONS = 2**14, 2**23  # of a pass, for Mesa's limit on loops and for watchdogs
_RETURNS, _RETURNS_IN_CHART = 400, 200  # the automatic limits of a flow
_LONGEST_CLOCKED = 2**11  # steps, after which a float no longer tells the time well enough
_POST_COST = 12
_REACH, _HALF_REMOTE = 0.05, 0.12  # of the attractors' size
_CLOSENESS = {True: 3e-4, False: 1e-4}  # for a flow and a map
_QUICKEST = 0.04  # of the orbits
_FIRM = 1.6  # the exponent that shows as firm as an end of `color.inside_levels`


class TrajectoryFamily(EscapeFamily):
    system: Basin
    shares_kernels = False

    def __init__(self, scene: Scene) -> None:
        super().__init__(scene)
        system, color = self.system, scene.color
        if self._has_inside:
            raise color.fault("inside", "colors only a map of x and y without angles; remove it")
        if system.flow:
            self.fewest_steps = _RETURNS_IN_CHART if system.varying else _RETURNS
        long = system.iterations != AUTO and system.iterations > _LONGEST_CLOCKED
        self.needs_doubles |= system.dynamics.clocked and long
        self._timed = color.by == "basin" and color.settling > 0
        self._scaled = system.flow and color.by in ("lyapunov", "period")
        self._posts: Signposts | None = None

    def prepare(self, task: Task, fields: Sequence[str]) -> Work[None]:
        if "basin" in fields:
            self._posts = signposts_of((yield from habitats_for(task, self.system)))

    def field_names(self) -> tuple[tuple[str, ...], tuple[str, ...]]:
        usual = self.system.usual_fields
        others = ("lyapunov", "period", *("basin", "attractors") * self.system.has_basins)
        return usual, tuple(name for name in others if name not in usual)

    def color_defaults(self, by: str) -> dict[str, object]:
        return super().color_defaults(by) | {"outline": 0, "lighting": 0}

    def settings_used(self) -> set[str]:
        by_basin = self.scene.color.by == "basin"
        return {*("hues", "settling") * by_basin, *["inside_levels"] * (by_basin or self._scaled)}

    def fields_for_color(self) -> list[str]:
        by = self.scene.color.by
        return [by, *["smooth"] * (by in FATES), *[SETTLING_TIME] * self._timed]

    def outputs_for(self, fields: Sequence[str]) -> tuple[str, ...]:
        watched = not {"period", "lyapunov"}.isdisjoint(fields)
        others = (name for name in ("basin", SETTLING_TIME) if name in fields)
        return (
            "iterations",
            *["fraction"] * ("smooth" in fields),
            *("period", "lyapunov") * watched,
            *others,
        )

    def surveyed(self, fields: Sequence[str]) -> list[str]:
        return [] if self.system.flow else super().surveyed(fields)

    def can_end_late(self) -> bool:
        return not self.system.flow

    def fate_kernel(
        self, fields: Sequence[str], frame: Frame, limit: int, arithmetic: DirectArithmetic
    ) -> None:
        """The one kernel does it all."""

    def shows_settling(self, leveled: bool = False) -> bool:
        return self._timed and leveled

    def kernels(
        self,
        outputs: tuple[str, ...],
        frame: Frame,
        arithmetic: DirectArithmetic,
        spare_double: bool,
    ) -> list[Kernel]:
        system, dynamics = self.system, self.system.dynamics
        values = self._numbers(frame, ()) | dict(dynamics.values) | system.first_values
        options = layout_of(values), outputs, arithmetic, self.scene.engine.shortcuts
        kernel = trajectory_kernel(system.orbits()[0], dynamics.angles, *options)
        budget = min(_BUDGET, _MOST_ADDITIONS // kernel.cost)
        uniforms = {
            "numbers": packed(values, arithmetic),
            "bailout_squared": system.radius**2,
            "most_substeps": dynamics.most_substeps,
            "closeness": _CLOSENESS[system.flow],
            "budget": max(budget, dynamics.usual_substeps),
        }
        pictures = {}
        if "basin" in outputs:
            assert self._posts is not None
            pictures["signposts"], coarse, size = self._posts
            count = self._posts.table.shape[1]
            step = kernel.cost * dynamics.usual_substeps
            uniforms["look_every"] = math.ceil(2 * (count - coarse) * _POST_COST / step) or 1
            uniforms["post_counts"] = (coarse, count)
            uniforms |= {"reach": _REACH * size, "half_remote": _HALF_REMOTE * size}
        budget = max(budget, dynamics.usual_substeps)
        return [replace(kernel, uniforms=uniforms, pictures=pictures, budget=budget, in_lanes=True)]

    def is_quick_at_depth(self, fields: Sequence[str]) -> bool:
        return False

    def obstacle_to_depth(self, fields: Sequence[str]) -> str:
        return "perturbation takes only a map of x and y without angles"

    def rounding_needed(self, frame: Frame) -> float:
        # An orbit's coordinates do not stay as small as the view's, and each substep rounds them.
        share = min(relative_pixel(frame), float(np.hypot(*frame.basis).min()))
        return share / (4 * math.sqrt(self.system.dynamics.usual_substeps))

    def publish(self, outputs: Arrays, fields: Sequence[str], frame: Frame) -> Arrays:
        others = super().publish(outputs, [name for name in fields if name != "basin"], frame)
        return {name: others[name] if name in others else outputs[name] for name in fields}

    def colored_outputs(self) -> tuple[str, ...]:
        return *super().colored_outputs(), SETTLING_TIME, "lyapunov"

    def lacks_levels(self) -> bool:
        inner = (self._timed or self._scaled) and self.scene.color.inside_levels == AUTO
        return inner or super().lacks_levels()

    def levels(self, outputs: Arrays) -> dict[str, object]:
        found = super().levels(outputs)
        if not (self._timed or self._scaled):
            return found
        values = outputs[SETTLING_TIME if self._timed else "lyapunov"][outputs["iterations"] < 0]
        values = values[np.isfinite(values)]
        if self._timed:
            # Starts beside a flow's attractor settle so much sooner that all others would be dark.
            least = np.quantile(values, _QUICKEST) if self.system.flow and values.size else 0
            return found | {"color.inside_levels": settling_levels(values.clip(least))}
        end = float(f"{np.quantile(np.abs(values), 0.9):.2g}") if values.any() else 1
        return found | {"color.inside_levels": (-(end or 1), end or 1)}

    def shading(self, lanes: int) -> Shading:
        scene, levels = self.scene, self.scene.color.inside_levels
        shading = escape_shading(scene, self.system, self.fields_for_color(), lanes, self._timed)
        uniforms, tables = dict(shading.uniforms), dict(shading.tables)
        if self._scaled:
            uniforms["exponent_scale"] = _FIRM / max(map(abs, settled(levels)))
        if scene.color.by == "basin":
            tables["hues"] = hue_table(scene, len(settled(self.system.attractors)))
            uniforms["settling"] = scene.color.settling
            uniforms["settling_levels"] = (0, 1) if levels == AUTO else levels
        return replace(shading, uniforms=uniforms, tables=tables)
