"""The family of Newton's method."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np

from gpufractal.color.hues import hue_table
from gpufractal.color.legend import ColorKey
from gpufractal.color.scale import Scale
from gpufractal.color.shading import NIGHT, Shading
from gpufractal.engines.pixels.family import KernelFamily, relative_pixel, smooth, tone_uniforms
from gpufractal.engines.pixels.globe import turning_of
from gpufractal.engines.pixels.kernel import PLACE_LOWS, Kernel
from gpufractal.engines.pixels.legend import KeyMaker
from gpufractal.engines.pixels.samples import Arrays
from gpufractal.engines.task import Array, Task, Work
from gpufractal.formula.arithmetic import DOUBLE, DirectArithmetic, split
from gpufractal.formula.routines import Layout, Routines, Slots, layout_of, packed
from gpufractal.scene.scene import Scene
from gpufractal.scene.view import Frame
from gpufractal.schema.section import settled
from gpufractal.systems.pixels.deep.general.form import general_form
from gpufractal.systems.pixels.iteration import X, Y
from gpufractal.systems.pixels.newton import Method, Newton

_FEW_ROOTS = 8
_NOWHERE = complex(1e18, 1e18)  # a shader's array cannot be empty


class NewtonFamily(KernelFamily):
    system: Newton
    fewest_steps = 64

    def __init__(self, scene: Scene) -> None:
        super().__init__(scene)
        assert isinstance(scene.system, Newton)
        self.system = scene.system
        self.open = not self.system.found().complete

    def field_names(self) -> tuple[tuple[str, ...], tuple[str, ...]]:
        return ("basin", "iterations", "roots"), ("smooth",)

    def color_defaults(self, by: str) -> dict[str, object]:
        return {"ink": NIGHT} if self.system.marks() else {}

    def can_end_late(self) -> bool:
        return self.system.has_attracting_root

    def settings_used(self) -> set[str]:
        return {"hues"}

    def outputs_for(self, fields: Sequence[str]) -> tuple[str, ...]:
        basin = "basin" in fields or "roots" in fields
        return (
            *["iterations"] * ("iterations" in fields or "smooth" in fields),
            *["basin"] * basin,
            *["fraction"] * ("smooth" in fields),
            *["root_x", "root_y"] * (basin and self.open),
        )

    def fields_for_color(self) -> list[str]:
        return ["basin", self.scene.color.by]

    def _listed_roots(self) -> Array:
        roots = self.system.root_values()
        return roots if len(roots) else np.array([_NOWHERE])

    def kernels(
        self,
        outputs: tuple[str, ...],
        frame: Frame,
        arithmetic: DirectArithmetic,
        spare_double: bool,
    ) -> list[Kernel]:
        method, values = self.system.method()
        values |= turning_of(self.scene)
        roots = self._listed_roots()
        # Plain division overflows sooner, which matters little if double can take over.
        wide = not (spare_double and not self.open and len(roots) <= _FEW_ROOTS)
        kernel = _kernel(method, layout_of(values), outputs, len(roots), arithmetic, wide)
        uniforms = {
            "numbers": packed(values, arithmetic),
            "listed_roots": roots.view(np.float64),
            "roots_low": split(roots.view(np.float64))[:, 1],
            "tolerance": self.system.tolerance,
        }

        def in_double() -> Kernel:
            return self.kernels(outputs, frame, DOUBLE, False)[0]

        return [replace(kernel, uniforms=uniforms, fallback=in_double if spare_double else None)]

    def obstacle_to_depth(self, fields: Sequence[str]) -> str | None:
        return general_form(self.system.iteration, layout_of(self.system.params.numbers())).obstacle

    def deep_kernels(
        self, task: Task, outputs: tuple[str, ...], frame: Frame, limit: int, checked: bool
    ) -> Work[list[Kernel]]:
        from gpufractal.engines.pixels.deep import families  # gmpy2 is slow to import

        (direct,) = self.kernels(outputs, frame, task.best_arithmetic, spare_double=False)
        return families.newton_kernels(task, self.system, direct, frame, limit, checked)

    def colored_outputs(self) -> tuple[str, ...]:
        return "iterations", "fraction", *["basin"] * (self._slowness() is not None)

    def colored_values(self, outputs: Arrays) -> Array:
        values, slowness = super().colored_values(outputs), self._slowness()
        if slowness is None or "basin" not in outputs:
            return values
        return np.asarray(values / slowness[outputs["basin"][outputs["iterations"] >= 0]])

    def _slowness(self) -> Array | None:
        """Return what evens out each basin's counts, or those of repeated roots would be dark."""
        slowness = self.system.slowness()
        uneven = self.scene.color.by == "smooth" and slowness.max(initial=1) > 1
        return np.append(slowness, 1) if uneven else None

    def rounding_needed(self, frame: Frame) -> float:
        reach = float(np.abs(frame.extent).max())
        return min(relative_pixel(frame) / 4, self.system.rounding_needed(reach))

    def publish(self, outputs: Arrays, fields: Sequence[str], frame: Frame) -> Arrays:
        published = {**outputs, "roots": self.system.root_values()}
        if "smooth" in fields:
            with np.errstate(invalid="ignore"):
                published["smooth"] = smooth(outputs)
        if "root_x" in outputs:
            published["basin"], published["roots"] = self._with_met_roots(outputs)
        return {name: published[name] for name in fields}

    def _with_met_roots(self, outputs: Arrays) -> tuple[Array, Array]:
        """Add the unlisted roots that pixels reached, in order, but after any that were given."""
        known, basin = self.system.root_values(), outputs["basin"]
        strays = basin == len(self._listed_roots())
        places = outputs["root_x"][strays] + 1j * outputs["root_y"][strays].astype(np.float64)
        cell = settled(self.system.tolerance)
        _, first, members = np.unique(
            np.round(places / cell), return_index=True, return_inverse=True
        )
        # Guesses at one root can fall into neighboring cells; once polished, they coincide.
        found = np.concatenate([known, self.system.polish(places[first])])
        rounded = np.round(found / cell + (0.318 + 0.318j))
        _, first, numbers = np.unique(rounded, return_index=True, return_inverse=True)
        if not np.array_equal(known, self.system.found().points):
            order = np.argsort(np.minimum(first, len(known)), kind="stable")
            first, numbers = first[order], np.argsort(order)[numbers]
        basin[strays] = len(known) + members
        return np.append(numbers, -1).astype(np.int32)[basin], found[first]

    def shading(self, lanes: int) -> Shading:
        color, roots = self.scene.color, len(self._listed_roots())
        scale = Scale.fit(settled(color.levels), color.scale, {1.0: 0.42}, 4)
        uniforms = {
            **tone_uniforms(scale, self.system),
            "listed_roots": roots,
            "root_spacing": self.system.spacing(),
        }
        slowness = self._slowness()
        defines = {
            "LANES": lanes,
            "SMOOTH": color.by == "smooth",
            "OPEN": self.open,
            "UNEVEN": slowness is not None,
        }
        shading = Shading.of(self.scene, scale, "color/newton.frag", defines, uniforms)
        tables = {**shading.tables, "hues": hue_table(self.scene, roots)}
        if slowness is not None:
            tables["slowness"] = slowness[None].astype(np.float32)
        return replace(shading, tables=tables)

    def color_keys(self, make: KeyMaker, periods: Array | None) -> list[ColorKey]:
        roots = self.system.root_values()
        return [*[make.roots(roots)] * bool(len(roots)), make.bounded("no root")]

    def why_empty(self) -> str:
        if not len(self.system.root_values()):
            return "the function seems to have no root; change system.formula"
        return (
            f"no orbit in view reaches a root within {self.system.iterations:,} iterations; "
            "raise system.iterations, or check system.relaxation and system.roots"
        )


@lru_cache(maxsize=64)
def _kernel(
    method: Method,
    layout: Layout,
    outputs: tuple[str, ...],
    roots: int,
    arithmetic: DirectArithmetic,
    wide: bool,
) -> Kernel:
    routines, slots = Routines(layout, "complex", arithmetic, wide=wide), Slots("s[{}]")
    z = routines.names["z"] = slots.take(is_complex=True)
    routines.give_lows([z], slots)
    routines.lows |= PLACE_LOWS | {"m[0]": "", "m[1]": "", "m[2]": ""}
    state = f"real s[{slots.count}]"
    cost = routines.add(f"advance(inout {state})", [(z, method.step)]) + 8
    if method.start:
        routines.names |= {X.name: ("x",), Y.name: ("y",)}
        routines.add(f"map_pixel(real x, real y, out {state})", [(z, method.start)])
    if method.miss and method.is_root:
        estimates = [(("m[0]", "m[1]"), method.miss), (("m[2]",), method.is_root)]
        cost += routines.add(f"estimate({state}, out real m[3])", estimates)
    else:
        cost += 6 * roots
    defines = {
        "ROOTS": roots,
        "MAPPED": method.start is not None,
        "OPEN": method.miss is not None,
        "BLOCK": 4 if cost <= 80 else 2 if cost <= 160 else 1,
    }
    rounds = 1 if method.miss else roots
    return Kernel(
        "pixels/newton.frag",
        routines.text(),
        defines,
        outputs,
        slots.count,
        cost,
        arithmetic,
        rounds,
    )
