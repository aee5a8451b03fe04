"""Many independent walkers, each following a system's rule."""

from __future__ import annotations

import numpy as np

from gpufractal.engines.points.accumulator import Accumulator
from gpufractal.engines.points.projection import Projection
from gpufractal.engines.points.schedule import Schedule, round_keys, rounds_of, steps_in_round
from gpufractal.engines.task import Array, Task, Work
from gpufractal.gpu.device import Inputs
from gpufractal.systems.points.cloud import Rule

_FEWEST_MORTAL = 16  # more would shorten their lives, and a small picture would show their youth
_GPU_LANES = 2**15  # so many warm up in the time that fewer would take
_SHORTEST_WALK = 64


def swarm(
    task: Task, rule: Rule, projection: Projection, points: int, into: Accumulator, series: int = 0
) -> Work[None]:
    """Add so many points of independent walkers. Each `series` has random numbers of its own."""
    projection.check_rounding(task)
    walkers = min(walkers_for(task, rule, points), points)
    yield from walk(task, rule, projection, points, into, walkers, series)


def walkers_for(task: Task, rule: Rule, points: int) -> int:
    """Return how many walkers to use: few enough that warming up is a small part of the work."""
    if rule.lifetime:
        return int(np.clip(points // rule.lifetime, _FEWEST_MORTAL, task.tuning.walkers))
    fewest = 1024
    if task.for_gpu:
        fewest = min(max(points // _SHORTEST_WALK, fewest), _GPU_LANES)
    return min(max(points // (2 * max(rule.warm_up, 64)), fewest), task.tuning.walkers)


def walk(
    task: Task,
    rule: Rule,
    projection: Projection,
    points: int,
    into: Accumulator,
    walkers: int,
    series: int = 0,
    inputs: Inputs | None = None,
) -> Work[None]:
    fine = "DOUBLE" in rule.defines or "MULTIFLOAT" in rule.defines
    uniforms = projection.fine_uniforms if fine else projection.uniforms
    steps, points = steps_in_round(rule, into.band.has_payload), task.revealed(points)
    idle = -(-rule.warm_up // steps)
    # Few points are spread over as many rounds as warming up takes.
    counted = -(-points // (walkers * idle)) if rule.creeps and idle else steps
    full = walkers * min(max(counted, 1), steps)
    counting = -(-points // full)
    # Lives are of one length, so that none is cut short at the end.
    lives = max(1, round(counting * steps / rule.lifetime)) if rule.lifetime else 1
    life = idle + -(-counting // lives)

    def rounds(first: int, end: int) -> Array:
        indices = np.arange(first, end)
        lived, ages = np.divmod(indices, life)
        left = points - (lived * (life - idle) + ages - idle) * full
        keys = round_keys(task.scene.image.seed, indices + (series << 48))
        return rounds_of(walkers, left.clip(0, full) * (ages >= idle), ages == 0, keys)

    schedule = Schedule(walkers, lives * life, rounds)
    for share in into.run(task, rule, schedule, uniforms, inputs):
        # Drafts are exposed and chosen by progress, so rounds that only warm up make none.
        lived, age = divmod(round(share * schedule.length), life)
        yield min((lived * (life - idle) + max(age - idle, 0)) / max(counting, 1), 1)
