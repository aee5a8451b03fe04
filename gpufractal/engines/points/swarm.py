"""Many independent walkers, each following a system's rule."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from gpufractal.engines.points.choice import choose_driver
from gpufractal.engines.points.drivers import DRIVERS, Driver, Round, steps_in_round
from gpufractal.engines.points.histogram import Histogram
from gpufractal.engines.points.projection import Projection
from gpufractal.engines.task import Task, Work
from gpufractal.systems.cloud import Rule, Sweep

_MASK = 2**64 - 1
_FEWEST_MORTAL = 16  # more would shorten their lives, and a small picture would show their youth


class Tally:
    """A histogram that is being filled, and can be brought up to date at any time."""

    def __init__(self, histogram: Histogram) -> None:
        self.histogram = histogram
        self.copies = 1  # the counts that stand for one of the scene's points
        self._driver: Driver | None = None

    def current(self) -> Histogram:
        if self._driver is not None:
            self._driver.collect()
        return self.histogram

    def run(
        self,
        task: Task,
        rule: Rule,
        uniforms: Mapping[str, Any],
        walkers: int,
        rounds: Iterable[tuple[Round, float]],
    ) -> Work[None]:
        """Count the points of `rounds`, each of which comes with the progress that it makes."""
        kind = DRIVERS[choose_driver(task.device, task.scene.engine)]
        driver = self._driver = kind(task.device, rule, uniforms, self.histogram, walkers)
        try:
            for round, progress in rounds:
                driver.run(round)
                yield progress
            driver.collect()
        finally:
            self._driver = None
            driver.close()


def swarm(
    task: Task, rule: Rule, projection: Projection, points: int, tally: Tally, series: int = 0
) -> Work[None]:
    """Each `series` has random numbers of its own."""
    walkers = min(_walkers(task, rule, points), points)
    yield from _walk(task, rule, projection, points, tally, walkers, series)


def sweep(
    task: Task, source: Sweep, projection: Projection, points: int, tally: Tally
) -> Work[None]:
    """Give each column equally many walkers, or the picture would be striped."""
    frame, columns = projection.frame, projection.frame.size[0]
    reach = float(np.abs(frame.basis[0]) @ frame.size) / 2
    in_column = max(_walkers(task, source.rule, points) // columns, 8)
    in_column += -in_column % source.rule.uniforms["pool_size"]
    uniforms = {"sweep": (frame.origin[0] - reach, 2 * reach / columns), "columns": columns}
    rule = replace(source.rule, uniforms={**source.rule.uniforms, **uniforms})
    yield from _walk(task, rule, projection, points, tally, columns * in_column)


def _walkers(task: Task, rule: Rule, points: int) -> int:
    """Warming up should stay a small part of the work."""
    if rule.lifetime:
        return int(np.clip(points // rule.lifetime, _FEWEST_MORTAL, task.tuning.walkers))
    return int(np.clip(points // (2 * max(rule.warm_up, 64)), 1024, task.tuning.walkers))


def _walk(
    task: Task,
    rule: Rule,
    projection: Projection,
    points: int,
    tally: Tally,
    walkers: int,
    series: int = 0,
) -> Work[None]:
    projection.check_rounding(task)
    steps, points = steps_in_round(rule, tally.histogram.marked), task.revealed(points)

    def rounds() -> Iterator[tuple[Round, float]]:
        idle, full = -(-rule.warm_up // steps), walkers * steps
        counting = -(-points // full)
        # Lives are of one length, so that none is cut short at the end.
        lives = max(1, round(counting * steps / rule.lifetime)) if rule.lifetime else 1
        life, left = idle + -(-counting // lives), points
        for index in range(lives * life):
            quota = 0 if index % life < idle else min(full, left)
            key = round_key(task.scene.image.seed, index + (series << 48))
            keys = {"fresh": index % life == 0, "key": key}
            left -= quota
            yield Round(walkers, quota, keys), (index + 1) / (lives * life)

    yield from tally.run(task, rule, projection.uniforms, walkers, rounds())


def round_key(seed: int, index: int) -> tuple[int, int]:
    """Mix a seed and a round's number into 64 bits (the finalizer of SplitMix64)."""

    def mix(value: int) -> int:
        value = (value ^ value >> 30) * 0xBF58476D1CE4E5B9 & _MASK
        value = (value ^ value >> 27) * 0x94D049BB133111EB & _MASK
        return value ^ value >> 31

    return divmod(mix(mix(seed) + (index + 1) * 0x9E3779B97F4A7C15 & _MASK), 2**32)
