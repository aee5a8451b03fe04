"""Choosing how a Buddhabrot's values of c are drawn, and how many."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from gpufractal.engines.points.accumulator import Accumulator
from gpufractal.engines.points.buddhabrot.chains import Chains
from gpufractal.engines.points.buddhabrot.queues import Replay, SeedBatch, thinning_for
from gpufractal.engines.points.buddhabrot.trials import Trials
from gpufractal.engines.points.projection import Projection
from gpufractal.engines.task import Task, Work, portion
from gpufractal.formula.arithmetic import FLOAT
from gpufractal.systems.points.buddhabrot import SampledOrbits

_PILOT_SIDE = 192
_FEWEST_HITS = 0.04  # points in view for each scattered seed; below that, chains are quicker
_CHAIN_COST = 16  # scattered seeds that take as long as a move
_LONGEST_IN_FLOAT = 2**14  # as in `pixels/precision.py`
_FINEST_IN_FLOAT = 2.0**-15  # a pixel, over the largest c; orbits magnify the steps between floats
_FEWEST_BATCHES, _FEWEST_GENERATIONS = 6, 48
_BATCH_SIDES = (32, 64, 96, 128, 192, 256, 384, 512, 768, 1024)
_CHAIN_SIDES = (64, 96, 128, 192, 256, 384, 512)
_FEWEST_ANCESTORS = 32
_SERIES = 2


def plot_buddhabrot(
    task: Task, orbits: SampledOrbits, projection: Projection, points: int, into: Accumulator
) -> Work[None]:
    """Put about so many points in view, or in a zoom as many as a bounded amount of work gives.

    `into.copies` is set so that densities are points for each value of c, area for area. That
    follows from no count of the picture's own, so bands and frames agree.
    """
    frame = projection.frame
    trials = Trials(task, orbits, frame, FLOAT)
    hits, thinning = (yield from _mean_hits(trials)), thinning_for(trials)
    pixel = float(np.hypot(*frame.basis).min()) / trials.half_side
    chained = hits < _FEWEST_HITS * thinning
    asked = task.scene.engine.precision in ("double", "multifloat")
    if chained or asked or pixel < _FINEST_IN_FLOAT or trials.limit > _LONGEST_IN_FLOAT:
        trials = replace(trials, arithmetic=task.best_arithmetic)
    task.arithmetic = trials.arithmetic.name
    if pixel < 64 * max(trials.arithmetic.rounding, 2.0**-47):
        lack = "" if trials.arithmetic.double else f", and {task.lack_of_precision}"
        task.caution(
            f"the view is finer than the values of c resolve{lack}, so the picture is blurred; "
            "widen view.span"
        )
    share = 1.0
    if chained:
        # They take short orbits too. The long ones alone lie on filaments, where chains get stuck.
        wanted = points / _CHAIN_COST
        chains = Chains(trials, _side_for(wanted / _FEWEST_GENERATIONS, _CHAIN_SIDES))
        if not (yield from portion(chains.close_in(), 0, 0)):
            return
        if chains.fewest < _FEWEST_ANCESTORS:
            task.caution(
                "few orbits were found that meet the view, so parts of the picture may be too "
                "bright or missing; raise image.points"
            )
        hits, side, share = chains.mean_hits(), chains.side, chains.share
        wanted = min(wanted, points * thinning / max(hits, 1e-9))
    else:
        if shortest := orbits.system.shortest:
            hits = yield from _mean_hits(replace(trials, arithmetic=FLOAT, shortest=shortest))
        wanted = points / max(hits / thinning, 1)
        side = _side_for(wanted / _FEWEST_BATCHES, _BATCH_SIDES)
    batches = max(round(wanted / side**2), 1)
    sampled_area = 4 * trials.half_side**2 * share * thinning / (batches * side**2)
    into.copies = abs(float(np.linalg.det(frame.basis * frame.size))) / (sampled_area * points)
    replay, shown = Replay(trials, projection, into, chained), batches * task.scene.image.reveal
    for index in range(math.ceil(shown)):
        done, revealed = index / batches, min(shown - index, 1)
        if chained:
            yield from portion(chains.advance(), done, done)
            batch = SeedBatch(chains.seeds, (side, side), side**2, None, revealed)
        else:
            scattering = trials.grid(side) | trials.key(_SERIES, index)
            statuses = yield from portion(trials.scattered(side, scattering), done, done)
            batch = SeedBatch(statuses, (side, side), side**2, scattering, revealed)
        yield from portion(replay.add(batch), done, done)
    done = (math.ceil(shown) - 0.5) / batches if shown else 0
    yield from portion(replay.finish(), done, done)
    yield 1


def _mean_hits(trials: Trials) -> Work[float]:
    """Return how many points a scattered seed puts in view."""
    pilot = Chains(trials, _PILOT_SIDE)
    yield from portion(pilot.advance(moving=False), 0, 0)
    return pilot.mean_hits()


def _side_for(seeds: float, sides: tuple[int, ...]) -> int:
    """There are few sizes, so that neighboring frames mostly draw the same values of c."""
    return max((side for side in sides if side**2 <= seeds), default=sides[0])
