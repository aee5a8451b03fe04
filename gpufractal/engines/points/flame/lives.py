"""Sharing a flame's points among walkers.

In flam3 an orbit is 10,000 steps long, and its first steps show in the picture. That leaves a GPU
too few walkers. But once a flame has forgotten where an orbit began, all ages look alike. So many
walkers may warm up for that long and then lead short lives, while a few stand for flam3's youth.
"""

from __future__ import annotations

import math
from functools import lru_cache

import numpy as np

from gpufractal.engines.points.accumulator import Accumulator
from gpufractal.engines.points.flame.orbits import steps_to_forget
from gpufractal.engines.points.projection import Projection
from gpufractal.engines.points.schedule import Schedule, round_keys, rounds_of, steps_in_round
from gpufractal.engines.points.swarm import swarm
from gpufractal.engines.task import Task, Work
from gpufractal.systems.points.cloud import Rule
from gpufractal.systems.points.flame.rule import LIFETIME
from gpufractal.systems.points.flame.system import Flame

_SHORTEST_LIFE = 256
_WARM_UPS = (64, 128, 256, 512, 1024, 2048)  # few, so that a drag seldom changes the noise
_ENOUGH_WALKERS = 2**15
_DRIFT = 1e-4  # the share of the walkers that xaos may still move after the warm-up


def play(
    task: Task, rule: Rule, projection: Projection, points: int, into: Accumulator, series: int
) -> Work[None]:
    """Yield the share of the points that has been added. Each `series` has its own randomness."""
    if (warm_up := _warm_up(task, rule, points)) is None:
        yield from swarm(task, rule, projection, points, into, series)
        return
    projection.check_rounding(task)
    walkers = min(points // max(warm_up, _SHORTEST_LIFE), task.tuning.walkers)
    steps = steps_in_round(rule, has_payload=True)
    idle = math.ceil(warm_up / steps)
    # As many as flam3 has orbits are born again, just in time to warm up as those do.
    rebirth = idle - math.ceil(rule.warm_up / steps), round(points / LIFETIME)
    randomness = task.scene.image.seed, series
    schedule = _one_life(walkers, steps, idle, task.revealed(points), rebirth, randomness)
    for share in into.run(task, rule, schedule, projection.uniforms):
        yield max(share * schedule.length - idle, 0) / max(schedule.length - idle, 1)


@lru_cache(maxsize=4)
def _one_life(
    walkers: int,
    steps: int,
    idle: int,
    points: int,
    rebirth: tuple[int, int],
    randomness: tuple[int, int],
) -> Schedule:
    """`rebirth` is a round and a count of walkers, and `randomness` a seed and a series."""
    full, (seed, series) = walkers * steps, randomness
    ages = np.arange(idle + math.ceil(points / full))
    counted = (points - (ages - idle) * full).clip(0, full) * (ages >= idle)
    rounds = rounds_of(walkers, counted, ages == 0, round_keys(seed, ages + (series << 48)))
    rounds["cues"][rebirth[0], 0] = rebirth[1]
    return Schedule(walkers, len(rounds), lambda first, end: rounds[first:end])


def _warm_up(task: Task, rule: Rule, points: int) -> int | None:
    """Return the steps that come before a short life, or None if lives should be long."""
    flame = task.scene.system
    assert isinstance(flame, Flame)
    if not task.for_gpu or not 1 <= points // LIFETIME < _ENOUGH_WALKERS:
        return None
    needed = steps_to_forget(task.device, flame.cloud(), _WARM_UPS[-1])  # without a camera
    for steps in _WARM_UPS:
        if steps >= needed and (not rule.defines["XAOS"] or _has_settled(flame, steps)):
            return steps
    return None


@lru_cache(maxsize=16)
def _has_settled(flame: Flame, steps: int) -> bool:
    """Xaos can have a way out that is too rare for the twins to find."""
    chances = flame.chances()
    chances /= chances.sum(axis=1, keepdims=True)
    early, late = (chances[0] @ np.linalg.matrix_power(chances[1:], n) for n in (steps, LIFETIME))
    return bool(np.abs(early - late).sum() / 2 < _DRIFT)
