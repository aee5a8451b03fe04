"""The facts of maps, flows and bifurcation diagrams."""

import numpy as np

from gpufractal.analysis.cycles import CYCLE_METHOD, distinct, settled_cycle
from gpufractal.analysis.facts import Facts
from gpufractal.analysis.lyapunov import exponents, kaplan_yorke
from gpufractal.scene.scene import Scene
from gpufractal.schema.section import settled
from gpufractal.systems.base import Points
from gpufractal.systems.bifurcation import Bifurcation
from gpufractal.systems.dynamics import Dynamics, bounded
from gpufractal.systems.flow import Flow
from gpufractal.systems.maps import Map

_MOST_STARTS, _ORBITS = 16, 48
_MAP_STEPS, _LEAST_SKIP, _MOST_SKIP = 3072, 1000, 100_000
_FLOW_TIME, _FLOW_STEPS = 80, (4096, 40_960)
_CLEARLY_CHAOTIC = 0.01


def map_facts(system: Map, scene: Scene, facts: Facts) -> None:
    add_orbit_facts(system.dynamics(), system.start_points(), facts, skip=settled(system.skip))


def bifurcation_facts(system: Bifurcation, scene: Scene, facts: Facts) -> None:
    name = system.parameter
    if name not in system.params:
        facts.note(f"for the cycle and the exponent at one value, set system.params.{name}")
        return
    value, skip = float(system.params[name]), settled(system.skip)
    add_orbit_facts(system.dynamics(), system.start_points(), facts, skip=skip, extra=value)


def flow_facts(system: Flow, scene: Scene, facts: Facts) -> None:
    steps = int(np.clip(_FLOW_TIME / system.dt, *_FLOW_STEPS))
    if steps * system.dt < _FLOW_TIME - 1:
        covered = f"{steps * system.dt:.3g} units of time"
        facts.note(f"the exponents cover only {covered}, and may be far off; raise system.dt")
    dynamics, skip = system.dynamics(), max(settled(system.skip), steps // 2)
    # Nearby trajectories part slowly, and would all measure the same stretch of the attractor.
    bundles = _bundles(dynamics, system.start_points(), skip, steps, 0.0, 1e-2, facts)
    _add_exponents(dynamics, bundles, 0.0, system.dt, facts)


def add_orbit_facts(
    dynamics: Dynamics, starts: Points, facts: Facts, skip: int = 0, extra: float = 0.0
) -> None:
    """Add the exponents and the cycles that the starts of a map lead to."""
    bundles = _bundles(dynamics, starts, max(skip, _LEAST_SKIP), _MAP_STEPS, extra, 1e-7, facts)
    _add_exponents(dynamics, bundles, extra, None, facts)
    found = [settled_cycle(dynamics, orbits[:, 0], extra) for orbits in bundles if orbits.size]
    cycles = distinct([cycle for cycle in found if cycle])
    facts.add("cycles", [cycle.plain() for cycle in cycles], CYCLE_METHOD)


def _bundles(
    dynamics: Dynamics,
    starts: Points,
    skip: int,
    steps: int,
    extra: float,
    spread: float,
    facts: Facts,
) -> list[Points]:
    """Return for each start its orbit and some beside it, without those that escape."""
    if len(starts) > _MOST_STARTS:
        facts.note(f"only the first {_MOST_STARTS} starts were followed")
    if skip > _MOST_SKIP:
        facts.note(f"orbits were given {_MOST_SKIP:,} steps to settle, fewer than system.skip")
    starts = starts[:_MOST_STARTS]
    each = max(8, _ORBITS // len(starts))
    nudges = np.random.default_rng(0).normal(size=(len(starts), each, dynamics.size))
    nudges[:, 0] = 0
    sizes = np.abs(starts).max(axis=1)[:, None, None]
    points = (starts[:, None] + spread * sizes * nudges).reshape(-1, dynamics.size)
    for _ in range(min(skip, _MOST_SKIP)):
        points = dynamics.advance(points, extra)
    orbits = np.empty((steps, *points.shape))
    for step in range(steps):
        orbits[step] = points = dynamics.advance(points, extra)
    return [part[:, bounded(part).all(axis=0)] for part in np.split(orbits, len(starts), axis=1)]


def _add_exponents(
    dynamics: Dynamics, bundles: list[Points], extra: float, dt: float | None, facts: Facts
) -> None:
    found = [exponents(dynamics, orbits, extra) if orbits.size else None for orbits in bundles]
    index = next((index for index, result in enumerate(found) if result), 0)
    if (first := found[index]) is None:
        facts.note("all orbits escape or turn NaN; change system.params or system.starts")
        return
    (steps, count, _), unit = bundles[index].shape, dt or 1.0
    spectrum = first.spectrum / unit
    where = f"on {count} orbits of {steps:,} steps from start {index}"
    facts.add("lyapunov", spectrum[0], f"largest, per {'unit of time' if dt else 'step'}, {where}")
    facts.add("lyapunov_error", first.error / unit, "standard error among those orbits")
    facts.add("lyapunov_spectrum", spectrum, "from the growth of lengths, areas and volumes")
    if not np.isfinite(spectrum).all():
        facts.note("an exponent without a value is minus infinity, or the map has no slope there")
    if spectrum[0] > _CLEARLY_CHAOTIC + 3 * first.error / unit:
        facts.add("lyapunov_dimension", kaplan_yorke(spectrum), "Kaplan and Yorke's formula")
    if len(found) > 1:
        largest = [result.spectrum[0] / unit if result else None for result in found]
        facts.add("lyapunov_by_start", largest, "largest; no value where the orbits escape")
