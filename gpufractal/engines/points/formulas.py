"""Swarms and sweeps of a formula's orbits, in the precision that the picture needs."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from gpufractal.engines.points.accumulator import Accumulator
from gpufractal.engines.points.projection import Projection
from gpufractal.engines.points.settling import skip_transients, stagger
from gpufractal.engines.points.swarm import walk, walkers_for
from gpufractal.engines.task import Task, Work, portion
from gpufractal.formula.arithmetic import FLOAT, DirectArithmetic, low_part
from gpufractal.gpu.device import Inputs
from gpufractal.schema.section import AUTO
from gpufractal.systems.dynamics import Dynamics
from gpufractal.systems.points.orbits.rounding import least_dip
from gpufractal.systems.points.orbits.walkers import Sweep, Walkers

_FLOAT_ROUNDING = 2.0**-24
_MARGIN = 8  # finer numbers take over this long before float's grain would show
_DEEP = 1e-12  # a dip that is rarely seen may go much further
_FORK_WIDTHS = 600  # in the picture's width, at the least
_LONGEST_WARM_UP = 2**15
_SHORT_CYCLE = 64  # points; any walker plots them all


def swarm_orbits(
    task: Task, source: Walkers, projection: Projection, points: int, into: Accumulator
) -> Work[None]:
    # A flow's many small steps each add their rounding.
    error = 8 * _FLOAT_ROUNDING * source.seeds.size / math.sqrt(min(source.time_step, 1))
    error *= math.sqrt(source.dynamics.usual_substeps)
    grain = error / float(np.hypot(*projection.frame.basis).min())
    rule = source.rule(_arithmetic_for(task, projection, source.dynamics, grain, source.dip))
    walkers = min(walkers_for(task, rule, points), points)
    yield from walk(task, rule, projection, points, into, walkers)


def sweep(
    task: Task, source: Sweep, projection: Projection, points: int, into: Accumulator
) -> Work[None]:
    """Give each column equally many walkers, or the picture would be striped."""
    frame, columns, walkers = projection.frame, projection.frame.size[0], source.walkers
    (middle, height), (across, up) = frame.origin.tolist(), np.abs(frame.basis) @ frame.size
    across, up = max(float(across), 1e-300), max(float(up), 1e-300)
    # At a distance d from a fork, orbits settle in some 1 / d steps, and add up their rounding.
    slowness = max(_FORK_WIDTHS, columns / 3) * max(abs(middle) / across, 1)
    upward = 4 * math.sqrt(slowness) * max(abs(height), walkers.seeds.size) * frame.size[1] / up
    grain = _FLOAT_ROUNDING * max(upward, 4 * abs(middle) * columns / across)
    dip = source.dip_between(middle - across / 2, middle + across / 2)
    arithmetic = _arithmetic_for(task, projection, walkers.dynamics, grain, dip)
    rule = walkers.rule(arithmetic, source.plotted)
    left = middle - across / 2
    uniforms = {"sweep": (left, across / columns), "sweep_low": low_part(left), "columns": columns}
    rule = replace(rule, uniforms={**rule.uniforms, **uniforms})
    inputs: Inputs = {}
    patient = getattr(task.recorded.system, "skip", None) == AUTO and walkers.dynamics.is_small
    if patient and slowness > 2 * rule.warm_up:
        inputs = yield from portion(
            skip_transients(task, walkers.dynamics, rule, arithmetic, slowness), 0, 0
        )
        # Each walker then has to get from its column's orbit to its own.
        warm_up = max(rule.warm_up, int(min(8 * math.sqrt(slowness), _LONGEST_WARM_UP)))
        rule = replace(rule, warm_up=warm_up, defines={**rule.defines, "SETTLED": 1})
    in_column = max(walkers_for(task, rule, points) // columns, 8)
    in_column += -in_column % walkers.seeds.count
    # Near the end of a cascade of forks, the cycles in view have up to about so many points.
    period, plotted = min(int(math.sqrt(slowness)), rule.warm_up), points // (columns * in_column)
    if walkers.dynamics.is_small and period > max(plotted / 4, _SHORT_CYCLE):
        work = stagger(
            task,
            walkers.dynamics,
            rule,
            arithmetic,
            inputs,
            columns * in_column,
            max(plotted, 1),
            2 * period,
        )
        inputs = yield from portion(work, 0, 0)
        rule = replace(rule, defines={**rule.defines, "SETTLED": 1, "STAGGERED": 1})
    yield from walk(task, rule, projection, points, into, columns * in_column, inputs=inputs)


def _arithmetic_for(
    task: Task, projection: Projection, dynamics: Dynamics, grain: float, dip: float
) -> DirectArithmetic:
    """`grain` is about the error of a float orbit, in pixels."""
    wanted = (
        grain * _MARGIN > 1
        or dynamics.stirred
        or dynamics.clocked
        or task.scene.engine.precision in ("double", "multifloat")
        or (
            dip < max(least_dip(dynamics, FLOAT), _DEEP)
            and least_dip(dynamics, task.best_arithmetic) < least_dip(dynamics, FLOAT)
        )
    )
    arithmetic = task.best_arithmetic if wanted else FLOAT
    task.arithmetic = arithmetic.name
    if arithmetic != FLOAT:
        projection.check_rounding(task, 16 * arithmetic.rounding)
    elif grain > 1:
        task.caution(
            f"the view needs more than float precision, but {task.lack_of_precision}, so rounding "
            "may blur the picture; widen view.span"
        )
    check_dip(task, dynamics, dip, arithmetic)
    return arithmetic


def check_dip(task: Task, dynamics: Dynamics, dip: float, arithmetic: DirectArithmetic) -> None:
    if dip < least_dip(dynamics, arithmetic):
        limit = f"a {arithmetic.name} can follow"
        limit += "" if arithmetic.double else f", and {task.lack_of_precision}"
        task.caution(f"orbits come nearer to 0 than {limit}, so the picture is only approximate")
