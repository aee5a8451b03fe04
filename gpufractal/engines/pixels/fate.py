"""The fields of bounded orbits, and how they are colored: see `shaders/pixels/fate.frag`."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np

from gpufractal.color.hues import hue_table
from gpufractal.color.shading import Shading
from gpufractal.engines.pixels.escape_code import State
from gpufractal.engines.pixels.kernel import Kernel, LookupTables
from gpufractal.engines.pixels.samples import Arrays
from gpufractal.engines.task import Array, Task
from gpufractal.formula.arithmetic import DirectArithmetic
from gpufractal.formula.calculus import differentials
from gpufractal.formula.routines import Layout, layout_of, packed
from gpufractal.formula.tree import Name, Node, number
from gpufractal.gpu.device import Device
from gpufractal.scene.scene import Scene
from gpufractal.scene.view import Frame
from gpufractal.schema.section import AUTO
from gpufractal.systems.pixels.attractors.surroundings import Surroundings
from gpufractal.systems.pixels.escape_time import EscapeTime
from gpufractal.systems.pixels.iteration import Iteration

FATES = ("lyapunov", "period", "basin")
_NEEDED = {**dict.fromkeys(FATES[:2], ("period", "lyapunov")), "basin": ("end_x", "end_y")}
SETTLING_TIME = "settling_time"
_LONGEST_TRANSIENT = 256
_UNEXPLAINED = 0.05  # of the bounded orbits
_LINES = 1.25  # of samples, which may well lie on a line that holds its orbits, such as x = y
_LEAST_SETTLING_RANGE = 1  # step
_HALF_REMOTE = 8  # cells from an attractor, at which a step counts as a half
_OUTPUTS = ("period", "lyapunov", "end_x", "end_y")
_CLOSEST = {"float": 1e-5, "multifloat": 1e-11, "double": 1e-12}  # that a cycle surely returns
# Of the periods 1 to 16. Hues alone cannot tell so many apart, so the later ones are pale or deep.
_PERIOD_COLORS = (
    *("#2f7fd0", "#d0303c", "#3f9a36", "#7445cc", "#ec7014", "#109c98", "#cc34ac", "#e0c410"),
    *("#bcb4f4", "#f4a898", "#a4ecc0", "#f4a8e8", "#704418", "#94dcf4", "#701840", "#a8dc48"),
)
_HUE_STEP = 0.381966  # from one period to the next, in `shaders/color/fate.glsl`
PERIOD_PALETTE = [
    *sorted([round(k * _HUE_STEP % 1, 3), color] for k, color in enumerate(_PERIOD_COLORS)),
    [1, _PERIOD_COLORS[0]],
]


def outputs_of_fates(fields: Sequence[str], kernel: Kernel) -> tuple[str, ...]:
    needed = dict.fromkeys(name for field in fields for name in _NEEDED.get(field, ()))
    return *needed, *[SETTLING_TIME] * (SETTLING_TIME in kernel.outputs)


def fate_kernel(
    system: EscapeTime,
    values: Mapping[str, complex],
    frame: Frame,
    limit: int,
    arithmetic: DirectArithmetic,
) -> Kernel:
    kernel = _kernel(system.orbits()[0], layout_of(values), arithmetic)
    block, width = kernel.defines["BLOCK"], float(frame.pixel) * frame.size[0]
    uniforms = {
        "numbers": packed(values, arithmetic),
        "settling": limit // (2 * block) * block,
        "closeness": np.clip(width, _CLOSEST[arithmetic.name], 1e-4),
    }
    return replace(kernel, uniforms=uniforms)


@lru_cache(maxsize=32)
def _kernel(iteration: Iteration, layout: Layout, arithmetic: DirectArithmetic) -> Kernel:
    state = State(iteration, layout, arithmetic)
    varying = (name for name in iteration.variables if name not in iteration.counters)
    tangents: dict[str, Node] = {name: Name(f"@tangent {name}") for name in varying}
    steps, orbit = differentials(iteration.step, tangents, iteration.domain), state.orbit
    for index, (name, following) in enumerate(zip(iteration.variables, steps, strict=True)):
        first = number(0.75 - index / 8 if name in tangents else 0)
        state.carry(Name(f"@tangent {name}"), first, following, iteration.is_complex(name))
    cost = state.write("advance") + 20
    defines = {
        "ORBIT": orbit,
        "STATE": state.slots.count,
        "SIZE": state.slots.count - orbit,
        "BLOCK": 2,
    }
    kept = state.slots.count + orbit + 3 + arithmetic.lows
    return Kernel(
        "pixels/fate.frag", state.routines.text(), defines, _OUTPUTS, kept, cost, arithmetic
    )


def with_settling_time(kernel: Kernel, device: Device, near: Surroundings, limit: int) -> Kernel:
    cells, corner, cell = near.distances
    uniforms = {
        "distance_corner": corner,
        "distance_cell": cell,
        "half_remote": _HALF_REMOTE,
        "transient": min(limit, _LONGEST_TRANSIENT),
    }
    return replace(
        kernel,
        outputs=(*kernel.outputs, SETTLING_TIME),
        uniforms={**kernel.uniforms, **uniforms},
        tables=LookupTables({"attractor_distance": device.upload(cells)}),
    )


def settling_levels(times: Array) -> tuple[float, float]:
    """Return the settling times that are lightest and darkest."""
    times = times[np.isfinite(times) & (times > 0)]  # orbits that escape have 0
    low, median, high = np.quantile(times if times.size else [0], (0.005, 0.5, 0.99)).tolist()
    # The median keeps a middling shade, even if a row of samples lies on a line that never settles.
    width = float(np.clip(high - low, 4 * (median - low), 8 * (median - low)))
    high = low + max(width, _LEAST_SETTLING_RANGE)
    return round(low, 3), round(high, 3)


def fate_field(near: Surroundings | None, outputs: Arrays, name: str) -> Array:
    bounded = outputs["iterations"] < 0
    if name == "basin":
        assert near is not None
        indices = near.index_at(outputs["end_x"], outputs["end_y"])
        return np.where(bounded, indices, -1)
    if name == "period":
        return np.where(bounded, outputs[name], -1)
    return np.where(bounded, outputs[name].astype(np.float64), np.nan)


def check_basins(task: Task, counts: Array, basins: Array) -> None:
    """Warn of bounded orbits without a basin, unless the system has no attractor at all."""
    bounded, system = np.count_nonzero(counts < 0), task.scene.system
    lost = np.count_nonzero((counts < 0) & (basins < 0))
    is_many = lost > max(_UNEXPLAINED * bounded, _LINES * counts.size**0.5)
    if is_many and isinstance(system, EscapeTime) and system.attractors:
        task.caution(
            f"{lost / bounded:.0%} of the bounded orbits reach no known attractor, and are left "
            "blank; raise system.iterations, or add a point to system.attractors"
        )


def with_attractors(shading: Shading, scene: Scene, near: Surroundings) -> Shading:
    """Add what `shaders/color/fate.glsl` needs to tell the basins apart."""
    levels = scene.color.inside_levels
    uniforms = {
        "grid_corner": near.corner,
        "grid_cell": near.cell,
        "settling": scene.color.settling,
        "settling_levels": (0, 1) if levels == AUTO else levels,
    }
    tables = {**shading.tables, "attractor_near": near.labels, "hues": hue_table(scene, near.count)}
    return replace(shading, uniforms={**shading.uniforms, **uniforms}, tables=tables)
