"""Letting a sweep's orbits settle near its forks: see `shaders/points/settle.frag`."""

from __future__ import annotations

import math

import numpy as np

from gpufractal.engines.pacing import shade_paced
from gpufractal.engines.points.schedule import ROW
from gpufractal.engines.task import Task, Work
from gpufractal.formula.arithmetic import DirectArithmetic
from gpufractal.gpu.device import Inputs
from gpufractal.gpu.programs import Shader
from gpufractal.systems.dynamics import Dynamics
from gpufractal.systems.points.cloud import Rule

MOST_STEPS = 2**21
_BLOCK = 8  # steps
_LONGEST_PASS, _PASS_COST = 2**14, 2**20  # for the sake of Mesa's limit on loops, and of watchdogs
_FIRST_PASS = 1024
_FEW_COLUMNS = 0.02
_EARLIER = ("earlier_a", "earlier_b", "arrows")  # the last pass's images, as the shader names them


def skip_transients(
    task: Task, dynamics: Dynamics, rule: Rule, arithmetic: DirectArithmetic, steps: float
) -> Work[Inputs]:
    """Follow an orbit for each column and start, for up to about so many `steps`."""
    device, (code, cost) = task.device, dynamics.tangent_code(arithmetic)
    defines = {**arithmetic.defines, "BLOCK": _BLOCK}
    shader = Shader.of("points/settle.frag", defines, {"formula": code})
    pilots = rule.uniforms["columns"] * rule.uniforms["pool_size"]
    last, spare = (
        [device.image((ROW, -(-pilots // ROW)), 4, np.uint32) for _ in range(3)] for _ in range(2)
    )
    length = min(max(_PASS_COST // (cost + 8), 256), _LONGEST_PASS)
    total = min(steps, MOST_STEPS)
    passes = math.ceil(total / length)
    for index, some in enumerate([min(_FIRST_PASS, length), *[total / passes] * passes]):
        blocks = math.ceil(some / _BLOCK)
        uniforms = {**rule.uniforms, "first": index == 0, "blocks": blocks}
        inputs: Inputs = {**rule.tables, **dict(zip(_EARLIER, last, strict=True))}
        additions = length * (cost + 8)
        yield from shade_paced(
            task, shader, uniforms, inputs, spare, additions, double=arithmetic.double
        )
        last, spare = spare, last
    if steps > 4 * MOST_STEPS:
        growth = device.read(last[2]).reshape(-1, 4)[:pilots, 3].view(np.float32)
        if ((growth < -1) & (growth > -10)).mean() > _FEW_COLUMNS:
            task.caution(
                f"orbits have not settled after {MOST_STEPS:,} steps, so a fork may open too "
                "early; give a larger system.skip"
            )
    return {"settled_a": last[0], "settled_b": last[1]}


def stagger(
    task: Task,
    dynamics: Dynamics,
    rule: Rule,
    arithmetic: DirectArithmetic,
    settled: Inputs,
    walkers: int,
    stride: int,
    window: int,
) -> Work[Inputs]:
    """Set a column's walkers out `stride` steps apart: see `shaders/points/stagger.frag`."""
    device, (code, cost) = task.device, dynamics.code(arithmetic)
    defines = {**arithmetic.defines, "SETTLED": bool(settled)}
    shader = Shader.of("points/stagger.frag", defines, {"formula": code})
    # A power of 2, so that going round it keeps a walker's phase in the cycles of a cascade.
    window = (
        1 << min(window, 2 * _LONGEST_PASS, max(4 * _PASS_COST // (cost + 8), 256)).bit_length() - 1
    )
    places = [device.image((ROW, -(-walkers // ROW)), 4, np.uint32) for _ in range(2)]
    uniforms, inputs = (
        {**rule.uniforms, "stride": stride, "window": window},
        {**rule.tables, **settled},
    )
    additions = window * (cost + 8)
    yield from shade_paced(
        task, shader, uniforms, inputs, places, additions, double=arithmetic.double
    )
    return {"settled_a": places[0], "settled_b": places[1]}
