"""The facts of maps, flows and bifurcation diagrams."""

import numpy as np

from gpufractal.analysis.bundles import Bundles
from gpufractal.analysis.cycles import CYCLE_METHOD, Cycle, distinct, settled_cycle
from gpufractal.analysis.facts import Facts
from gpufractal.analysis.lyapunov import Exponents, kaplan_yorke
from gpufractal.scene.scene import Scene
from gpufractal.schema.section import settled
from gpufractal.systems.base import Points
from gpufractal.systems.dynamics import Dynamics
from gpufractal.systems.points.orbits.bifurcation import Bifurcation
from gpufractal.systems.points.orbits.flow import Flow
from gpufractal.systems.points.orbits.maps import Map

_MOST_STARTS, _LEAST_SKIP, _MOST_SKIP = 16, 1000, 100_000
_ERROR_METHOD = "covers the scatter among those orbits, and the swing and drift of a run this short"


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
    steps, skip = system.small_steps(), settled(system.skip) * system.dynamics().usual_substeps
    starts = steps.states_at(system.start_points()[:, : system.dimensions])
    if _is_measured(steps, facts):
        _add_exponents(steps, starts, skip, 0.0, system.dt, facts)


def _is_measured(dynamics: Dynamics, facts: Facts) -> bool:
    if not (known := dynamics.size <= 3 and not dynamics.clocked and dynamics.most_substeps == 1):
        facts.note("exponents are measured for up to three coordinates, without time or returns")
    return known


def add_orbit_facts(
    dynamics: Dynamics, starts: Points, facts: Facts, skip: int = 0, extra: float = 0.0
) -> None:
    """Add the exponents and the cycles that the starts of a map lead to."""
    if not _is_measured(dynamics, facts):
        return
    bundles = _add_exponents(dynamics, starts, skip, extra, None, facts)
    cycles = []
    for tails in map(bundles.tails, range(min(len(starts), _MOST_STARTS))):
        cycle = settled_cycle(dynamics, tails[:, 0], extra) if tails.size else None
        if cycle and _is_trap(cycle, tails[-1, 1:]):
            facts.note(
                "round-off ends every orbit on a cycle that repels, as it does for doubling; "
                "the exponents are that cycle's, and hold only if the slope is alike everywhere"
            )
        elif cycle:
            cycles.append(cycle)
    facts.add("cycles", [cycle.plain() for cycle in distinct(cycles)], CYCLE_METHOD)


def _is_trap(cycle: Cycle, neighbors: Points) -> bool:
    gaps = np.abs(neighbors[:, None] - cycle.points).max(axis=2).min(axis=1)
    return cycle.modulus > 1.001 and len(gaps) > 0 and bool((gaps < 1e-12).all())


def _add_exponents(
    dynamics: Dynamics, starts: Points, skip: int, extra: float, dt: float | None, facts: Facts
) -> Bundles:
    if len(starts) > _MOST_STARTS:
        facts.note(f"only the first {_MOST_STARTS} starts were followed")
    if skip > _MOST_SKIP:
        facts.note(f"orbits were given {_MOST_SKIP:,} steps to settle, fewer than system.skip")
    bundles = Bundles(dynamics, starts[:_MOST_STARTS], extra, flow=dt is not None)
    found = bundles.measure(min(max(skip, _LEAST_SKIP), _MOST_SKIP))
    index = next((index for index, result in enumerate(found) if result), 0)
    if (first := found[index]) is None:
        facts.note("all orbits escape or turn NaN; change system.params or system.starts")
        return bundles
    unit = dt or 1.0
    spectrum, errors = first.spectrum / unit, first.errors / unit
    where = f"on {first.orbits} orbits of {first.steps:,} steps from start {index}"
    facts.add("lyapunov", spectrum[0], f"largest, per {'unit of time' if dt else 'step'}, {where}")
    facts.add("lyapunov_error", errors[0], _ERROR_METHOD)
    method = "from the growth of lengths, areas and volumes"
    method += "; that along a moving trajectory is 0" * (first.zero is not None)
    facts.add("lyapunov_spectrum", spectrum, method)
    facts.add("lyapunov_spectrum_error", errors, "of each, as for the largest")
    if first.chaotic:
        slack = np.where(np.isfinite(errors) & (spectrum != 0), errors, 0)
        low, dimension, high = (kaplan_yorke(spectrum + sign * slack) for sign in (-1, 0, 1))
        facts.add("lyapunov_dimension", dimension, "Kaplan and Yorke's formula")
        error = max(high - dimension, dimension - low)
        facts.add("lyapunov_dimension_error", error, "from the errors of the exponents")
    if len(found) > 1:
        largest = [result.spectrum[0] / unit if result else None for result in found]
        facts.add("lyapunov_by_start", largest, "largest; no value where the orbits escape")
        errors_by_start = [result.errors[0] / unit if result else None for result in found]
        facts.add("lyapunov_error_by_start", errors_by_start, "of each of those")
    if escaped := bundles.escaped_late(index):
        facts.note(f"{escaped} more orbits escaped on the way, so the others may yet follow")
    _add_doubts(first, dt, facts)
    return bundles


def _add_doubts(found: Exponents, dt: float | None, facts: Facts) -> None:
    if not np.isfinite(found.spectrum).all():
        facts.note("an exponent without a value is minus infinity, or the map has no slope there")
    elif found.mixed:
        facts.note(
            "some orbits have settled and others are chaotic: the chaos is transient or "
            "intermittent, or there are several attractors; raise system.skip"
        )
    elif dt and found.missed_zero:
        facts.note(
            f"the exponent along the trajectory came to {found.missed_zero / dt:.3g}, not 0, which "
            "the errors include: system.dt is too coarse for this method, or the velocity jumps"
        )
    elif found.spectrum[0] > found.errors[0] and not found.chaotic:
        facts.note("the orbits run away or rest where it is unstable, so this shows no chaos")
    elif dt and not found.has_sign:
        facts.note(
            f"{found.steps * dt:.3g} units of time show no chaos, but cannot rule out any that is "
            "weaker than lyapunov_error; a larger system.dt covers more"
        )
