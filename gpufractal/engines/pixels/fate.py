"""The fields of bounded orbits, and how they are colored: see `shaders/pixels/fate.frag`."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np

from gpufractal.color.shading import Shading
from gpufractal.engines.pixels.escape_code import State
from gpufractal.engines.pixels.kernel import Kernel
from gpufractal.engines.pixels.samples import Arrays
from gpufractal.engines.task import Array
from gpufractal.formula.calculus import differentials
from gpufractal.formula.routines import Layout, layout_of, packed
from gpufractal.formula.tree import Name, Node, number
from gpufractal.scene.view import Frame
from gpufractal.systems.pixels.attractors.surroundings import Surroundings
from gpufractal.systems.pixels.escape_time import EscapeTime
from gpufractal.systems.pixels.iteration import Iteration

FATES = ("lyapunov", "period", "basin")
_NEEDED = {"lyapunov": ("lyapunov",), "period": ("period", "lyapunov"), "basin": ("end_x", "end_y")}
_OUTPUTS = ("period", "lyapunov", "end_x", "end_y")


def outputs_of_fates(fields: Sequence[str]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(name for field in fields for name in _NEEDED.get(field, ())))


def fate_kernel(
    system: EscapeTime, values: Mapping[str, complex], frame: Frame, limit: int, double: bool
) -> Kernel:
    kernel = _kernel(system.orbits()[0], layout_of(values), double)
    block, width = kernel.defines["BLOCK"], float(frame.pixel) * frame.size[0]
    uniforms = {
        "numbers": packed(values),
        "settling": limit // (2 * block) * block,
        "closeness": np.clip(width, 1e-12 if double else 1e-5, 1e-4),
    }
    return replace(kernel, uniforms=uniforms)


@lru_cache(maxsize=32)
def _kernel(iteration: Iteration, layout: Layout, double: bool) -> Kernel:
    state = State(iteration, layout, double)
    varying = (name for name in iteration.variables if name not in iteration.counters)
    tangents: dict[str, Node] = {name: Name(f"@tangent {name}") for name in varying}
    steps, orbit = differentials(iteration.step, tangents, iteration.domain), state.orbit
    for index, (name, following) in enumerate(zip(iteration.variables, steps, strict=True)):
        first = number(0.75 - index / 8 if name in tangents else 0)
        state.carry(Name(f"@tangent {name}"), first, following, iteration.is_complex(name))
    cost = state.write("advance") + 20
    defines = {"ORBIT": orbit, "STATE": 2 * orbit, "BLOCK": 2}
    return Kernel(
        "pixels/fate.frag", state.routines.text(), defines, _OUTPUTS, 3 * orbit + 2, cost, double
    )


def fate_field(near: Surroundings | None, outputs: Arrays, name: str) -> Array:
    bounded = outputs["iterations"] < 0
    if name == "basin":
        assert near is not None
        indices = near.index_at(outputs["end_x"], outputs["end_y"])
        return np.where(bounded, indices, -1)
    if name == "period":
        return np.where(bounded, outputs[name], -1)
    return np.where(bounded, outputs[name].astype(np.float64), np.nan)


def with_attractors(shading: Shading, near: Surroundings) -> Shading:
    """Add what `shaders/color/fate.glsl` needs to tell the basins apart."""
    uniforms = {
        "grid_corner": near.corner,
        "grid_cell": near.cell,
        "attractors": max(near.count, 1),
    }
    tables = {**shading.tables, "attractor_near": near.labels}
    return replace(shading, uniforms={**shading.uniforms, **uniforms}, tables=tables)
