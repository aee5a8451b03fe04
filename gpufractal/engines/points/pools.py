"""Finding the pool that a formula's walkers set out from: see `shaders/points/pilots.frag`."""

from __future__ import annotations

import numpy as np

from gpufractal.engines.caches import DeviceCache
from gpufractal.engines.pacing import paced
from gpufractal.engines.points.serial import Serial
from gpufractal.engines.task import Task, Work, portion
from gpufractal.formula.arithmetic import FLOAT
from gpufractal.gpu.device import Inputs
from gpufractal.gpu.programs import Shader
from gpufractal.systems.dynamics import bounded
from gpufractal.systems.points.orbits.iterated import POOL_MOMENTS, Pool, Pooled
from gpufractal.systems.points.orbits.rounding import cancels, least_dip
from gpufractal.systems.points.orbits.walkers import POOL_ROW

_FEWEST_PILOTS = 2**13
_POOLS = DeviceCache[object, Pool](16)
_LONGEST_PASS = 2**12  # steps, for the sake of Mesa's limit on loops
_LANES = 2**15  # a GPU takes no less time for fewer pilots


def pool_of(task: Task, cloud: Pooled) -> Work[Pool]:
    """Return points on the attractor, from pilot orbits that the device or the host follows.

    The host does it for a software renderer, which would take longer to compile the shader, and
    where floats cannot follow an orbit down to 0.
    """
    dynamics = cloud.system.dynamics()
    if dynamics.most_substeps == 1 and (not task.for_gpu or cancels(dynamics)):
        return cloud.system.pool()
    kept = _POOLS.on(task.device)
    if (pool := kept.get(cloud.system)) is None:
        work = _flown(task, cloud) if dynamics.is_small else _followed(task, cloud)
        kept.put(cloud.system, pool := (yield from portion(work, 0, 0)))
    sinks = dynamics.floored and pool.dip < least_dip(dynamics, FLOAT)
    return cloud.system.pool() if sinks else pool


def _followed(task: Task, cloud: Pooled) -> Work[Pool]:
    """Follow the host's own pilots, for the states and steps that the quicker shader lacks."""
    system = cloud.system
    states, owners = system.pilots(np.random.default_rng(0))
    skip, stride, _ = system.pilot_steps()
    serial = Serial(task, system.dynamics(), states)
    yield from serial.skip(skip)
    history = yield from serial.states(POOL_MOMENTS, stride)
    return Pool.of(history, owners, bounded(history[-1]))


def _flown(task: Task, cloud: Pooled) -> Work[Pool]:
    device, system = task.device, cloud.system
    dynamics, starts = system.dynamics(), system.start_points()
    (code, cost), (skip, stride, steps) = dynamics.code(), system.pilot_steps()
    shader = Shader.of("points/pilots.frag", {"BRANCHES": cloud.branches}, {"formula": code})
    pilots = max(_FEWEST_PILOTS, len(starts) * POOL_MOMENTS)
    last, spare = (
        [device.image((POOL_ROW, pilots // POOL_ROW), 4, np.float32) for _ in range(2)]
        for _ in range(2)
    )
    table = np.zeros((1, len(starts), 4), np.float32)
    table[0, :, : dynamics.size] = starts
    uniforms = {"numbers": dynamics.numbers, "start_count": len(starts), "moments": POOL_MOMENTS}
    uniforms["noting"] = (skip, stride)

    def fly(first: int, end: int) -> None:
        nonlocal last, spare
        for start in range(first, end, _LONGEST_PASS):
            stretch = {"stretch": (start, min(start + _LONGEST_PASS, end))}
            inputs: Inputs = {"starts": table, "earlier": last[0], "noted": last[1]}
            device.shade(shader, uniforms | stretch, inputs, spare)
            last, spare = spare, last

    rate = task.tuning.additions_per_second / (max(pilots, _LANES) * (cost + 20))
    yield from paced(task, (shader, pilots), steps, fly, rate)
    notes = device.read(last[1]).reshape(-1, 4)
    if not (alive := notes[:, 3] >= 0).all():
        notes = notes[alive]
    points = np.asfortranarray(notes[:, : dynamics.size], np.float64)
    moments = np.flatnonzero(alive) // len(starts) % POOL_MOMENTS
    return Pool(points, notes[:, 3].astype(np.intp), moments, len(notes) / pilots, len(starts))
