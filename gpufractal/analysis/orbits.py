"""The facts of maps, flows and bifurcation diagrams."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial

import numpy as np

from gpufractal.analysis.bundles import Bundles
from gpufractal.analysis.closed_orbits import SteadyFlow, add_closed_orbits
from gpufractal.analysis.cycles import CYCLE_METHOD, Cycle, distinct, settled_cycle
from gpufractal.analysis.equilibria import add_equilibria
from gpufractal.analysis.facts import Facts
from gpufractal.analysis.lyapunov import Exponents, kaplan_yorke
from gpufractal.analysis.periodic_points import add_forced_cycles, add_map_cycles
from gpufractal.formula.tree import names_in
from gpufractal.scene.scene import Scene
from gpufractal.schema.section import settled
from gpufractal.systems.base import Points
from gpufractal.systems.dynamics import Dynamics
from gpufractal.systems.flows.settings import Flowing
from gpufractal.systems.flows.steps import DT, TIME
from gpufractal.systems.points.orbits.bifurcation import Bifurcation
from gpufractal.systems.points.orbits.flow import Flow
from gpufractal.systems.points.orbits.maps import Map

_MOST_STARTS, _LEAST_SKIP, _MOST_SKIP = 16, 1000, 100_000
_ERROR_METHOD = "covers the scatter among those orbits, and the swing and drift of a run this short"


def map_facts(system: Map, scene: Scene, facts: Facts) -> None:
    starts, skip = system.start_points(), settled(system.skip)
    add_map_facts(system.as_written(), system.dynamics(), starts, skip, facts)


def bifurcation_facts(system: Bifurcation, scene: Scene, facts: Facts) -> None:
    name = system.parameter
    if name not in system.params:
        facts.note(f"for the cycle and the exponent at one value, set system.params.{name}")
        return
    value, skip = {name: float(system.params[name])}, settled(system.skip)
    written, starts = with_values(system.as_written(), value), system.start_points()
    if system.flow:
        add_flow_facts(system, written, starts, skip * system.dynamics().usual_substeps, facts)
    else:
        add_map_facts(written, with_values(system.dynamics(), value), starts, skip, facts)


def flow_facts(system: Flow, scene: Scene, facts: Facts) -> None:
    skip = settled(system.skip) * system.dynamics().usual_substeps
    add_flow_facts(system, system.as_written(), system.start_points(), skip, facts)


def with_values(dynamics: Dynamics, values: Mapping[str, float]) -> Dynamics:
    """Fix the parameters that vary across a picture."""
    return replace(dynamics, values=(*dynamics.values, *values.items()), extra="@extra")


def add_map_facts(
    written: Dynamics, dynamics: Dynamics, starts: Points, skip: int, facts: Facts
) -> None:
    """`dynamics` is the formula as `written`, with its angles wrapped and its guards."""
    visited = add_orbit_facts(dynamics, starts, facts, skip) if len(starts) else starts
    with np.errstate(all="ignore"):
        add_equilibria(written, False, visited, facts)
        add_map_cycles(written, visited, facts)


def add_flow_facts(
    system: Flowing, velocity: Dynamics, starts: Points, skip: int, facts: Facts
) -> None:
    steps, visited = system.integrated(velocity), starts[:, : velocity.size]
    if len(starts):
        # Steps that return to a conserved surface would flatten the tangents across it.
        free = system.changed({"conserved": ""}).integrated(velocity) if system.conserved else steps
        bundles = Bundles(steps, steps.states_at(visited[:_MOST_STARTS]), True, free)
        _add_exponents(bundles, len(starts), skip, system.dt, facts)
        visited = bundles.visited()
    with np.errstate(all="ignore"):
        _add_flow_structure(system, velocity, visited, facts)


def _add_flow_structure(system: Flowing, velocity: Dynamics, visited: Points, facts: Facts) -> None:
    """These facts are the differential equation's, whatever the method of the picture."""
    trees, forced = system.flow_trees(), TIME.name in names_in(*velocity.step)
    timed = TIME.name in names_in(*trees.values())
    plain = system.changed({"method": "rk4", "section": "", **({"conserved": ""} if timed else {})})
    step = plain.integrated(velocity)
    step = replace(step, values=step.values[:-1], extra=DT.name)
    if not forced:
        height = None
        if system.section and not timed:
            height = partial(_height, replace(velocity, step=(trees["section"],)))
        flow = SteadyFlow(velocity, step, system.dt, bool(plain.conserved), height)
        equilibria = add_equilibria(velocity, True, visited, facts)
        if velocity.size > 1 or velocity.angles:
            add_closed_orbits(flow, visited, equilibria, facts)
    elif beat := _beat(plain, velocity) or _beat(plain.changed({"strobe": ""}), velocity):
        add_forced_cycles(step, visited, beat, system.dt, facts)
    else:
        facts.note(
            "the velocity changes with t, and no period of it is known, so no periodic orbits "
            "were sought; if it has one, give it as system.strobe"
        )


def _height(section: Dynamics, points: Points) -> Points:
    return section.advance(points)[:, 0]


def _beat(system: Flowing, velocity: Dynamics) -> float | None:
    """Return the time after which a forced flow repeats, if the strobe or a sine tells it."""
    strobed = system.return_map(velocity, loses=False)
    return None if strobed.clocked else float(strobed.returns(np.zeros((1, strobed.size))).times[0])


def add_orbit_facts(dynamics: Dynamics, starts: Points, facts: Facts, skip: int = 0) -> Points:
    """Add the exponents and the cycles that the starts of a map lead to. Return points there."""
    bundles = Bundles(dynamics, starts[:_MOST_STARTS], False, dynamics)
    _add_exponents(bundles, len(starts), skip, None, facts)
    cycles = []
    for tails in map(bundles.tails, range(min(len(starts), _MOST_STARTS))):
        cycle = settled_cycle(dynamics, tails[:, 0]) if tails.size else None
        if cycle and _is_trap(cycle, tails[-1, 1:]):
            facts.note(
                "round-off ends every orbit on a cycle that repels, as it does for doubling; "
                "the exponents are that cycle's, and hold only if the slope is alike everywhere"
            )
        elif cycle:
            cycles.append(cycle)
    facts.add("cycles", [cycle.plain() for cycle in distinct(cycles)], CYCLE_METHOD)
    return bundles.visited()


def _is_trap(cycle: Cycle, neighbors: Points) -> bool:
    gaps = np.abs(neighbors[:, None] - cycle.points).max(axis=2).min(axis=1)
    return cycle.modulus > 1.001 and len(gaps) > 0 and bool((gaps < 1e-12).all())


def _add_exponents(
    bundles: Bundles, starts: int, skip: int, dt: float | None, facts: Facts
) -> None:
    if starts > _MOST_STARTS:
        facts.note(f"only the first {_MOST_STARTS} starts were followed")
    if skip > _MOST_SKIP:
        facts.note(f"orbits were given {_MOST_SKIP:,} steps to settle, fewer than system.skip")
    found = bundles.measure(min(max(skip, _LEAST_SKIP), _MOST_SKIP))
    index = next((index for index, result in enumerate(found) if result), 0)
    if (first := found[index]) is None:
        facts.note("all orbits escape or turn NaN; change system.params or system.starts")
        return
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
        method = "Kaplan and Yorke's formula" + ", at one time" * bundles.is_forced
        facts.add("lyapunov_dimension", dimension, method)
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
