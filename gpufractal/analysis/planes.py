"""The facts of the per-pixel kinds: critical orbits and attractors."""

from collections.abc import Mapping
from decimal import Decimal

import numpy as np

from gpufractal.analysis.cycles import CYCLE_METHOD, Cycle, distinct, settled_cycle
from gpufractal.analysis.facts import Facts
from gpufractal.analysis.orbits import add_flow_facts, add_map_facts, add_orbit_facts, with_values
from gpufractal.analysis.sphere import as_points, fate_on_sphere
from gpufractal.formula.calculus import derivative
from gpufractal.formula.tree import names_in
from gpufractal.scene.scene import Scene
from gpufractal.schema.section import AUTO, settled
from gpufractal.systems.base import Points
from gpufractal.systems.dynamics import Dynamics
from gpufractal.systems.pixels.basin import Basin
from gpufractal.systems.pixels.escape import Escape
from gpufractal.systems.pixels.escape_time import EscapeTime
from gpufractal.systems.pixels.iteration import Iteration, X, Y
from gpufractal.systems.pixels.roots import find_roots
from gpufractal.systems.pixels.sphere import INFINITY, rational_map

_STEPS, _STRETCH, _SHOWN, _MOST_CRITICAL = 10_000, 1250, 16, 16
_DEEP = Decimal("1e-13")
_Begun = tuple[dict[str, object], Iteration, Points]  # what is known, the map and its start


def is_deep(scene: Scene) -> bool:
    """Tell whether the view is given, and so narrow that float64 blurs it."""
    return scene.view.span != AUTO and max(scene.view.seen_span(scene.image.size)) < _DEEP


def basin_facts(system: Basin, scene: Scene, facts: Facts) -> None:
    if not system.varying:
        values, starts = {}, _add_attractors(system, facts)
    elif place := _chart_values(system, scene, facts):
        values = {name: place[name] for name in system.varying}
        starts = system.starts_at(np.array([[*place.values()]]))
    else:
        return
    written = with_values(system.as_written(), values)
    if system.flow:
        add_flow_facts(system, written, starts, 0, facts)
    else:
        add_map_facts(written, with_values(system.dynamics, values), starts, 0, facts)


def _add_attractors(system: EscapeTime, facts: Facts) -> Points:
    points = system.attractor_points()
    facts.add("attractors", points, "a point on each one that a search from many starts reaches")
    return np.array(points).reshape(-1, system.dynamics.dimensions)


def _chart_values(system: Basin, scene: Scene, facts: Facts) -> dict[str, float]:
    """Return what both axes come to at the one place of a chart that is analyzed."""
    if all(name in system.params for name in system.varying):
        known = {name: system.first_values.get(f"@first {name}", 0) for name in system.plane}
        place = [float(system.params.get(name, known[name].real)) for name in system.plane]
        method = "from system.params"
    elif scene.view.center != AUTO:
        x, y = map(float, scene.view.center[:2])
        place, method = list(system.mapped((x, y))), "view.center"
    else:
        facts.note("for the orbits at one place of the chart, give view.center")
        return {}
    facts.add("parameter", place, method)
    return dict(zip(system.plane, place, strict=True))


def escape_facts(system: Escape, scene: Scene, facts: Facts) -> None:
    if system.is_mosaic:
        facts.note("each square of a mosaic has its own map; analyze one with mosaic = false")
    elif system.has_hidden_state:
        facts.note(
            "critical orbits and attractors are not found for phases or zprev, other variables or "
            "conditions"
        )
    elif not system.has_one_map:
        _add_parameter_plane(system, scene, facts)
    elif system.orbits()[0].holomorphic:
        _add_dynamic_plane(system, facts)
    else:
        facts.note("the map is not complex differentiable, so critical points do not apply")
        if len(starts := _add_attractors(system, facts)):
            add_orbit_facts(system.dynamics, starts, facts)


def _add_dynamic_plane(system: Escape, facts: Facts) -> None:
    iteration, values = system.orbits()[0], system.params.numbers()
    slope = derivative(iteration.step[0], "z", "complex")
    if "z" not in names_in(slope):
        facts.add("critical_points", [], "the derivative is constant")
        return
    roots, sphere = find_roots(slope, "z", values), rational_map(iteration.step[0], "z", values)
    points = list(zip(roots.points, roots.multiplicities, strict=True))
    if sphere:
        points += [(pole, order - 1) for pole, order in sphere.multiple_poles]
        if sphere.degree_at_infinity > 1 and not sphere.infinity_attracts:
            points.append((INFINITY, sphere.degree_at_infinity - 1))
    nearest = np.argsort([abs(point) for point, _ in points], kind="stable")[:_MOST_CRITICAL]
    if not roots.complete or len(nearest) < len(points):
        facts.note("there may be more critical points than those near the origin that are listed")
    begun: list[_Begun] = [
        ({"multiplicity": points[k][1]}, iteration, as_points([points[k][0]])[0])
        for k in sorted(nearest)
    ]
    origin = "zeros of the derivative" + " and multiple poles" * bool(
        sphere and sphere.multiple_poles
    )
    _add_fates(begun, values, system.radius, origin, facts)


def _add_parameter_plane(system: Escape, scene: Scene, facts: Facts) -> None:
    starts, values = settled(system.starts), system.params.numbers()
    names = [name.removeprefix("Re ") for name in system.axis_names() if name[:3] != "Im "]
    if all(name in values for name in names):
        x, y = as_points([values[name] for name in names]).ravel()[:: len(names)]
        method = "from system.params"
    elif scene.view.center != AUTO and not is_deep(scene):
        x, y = system.mapped((float(scene.view.center[0]), float(scene.view.center[1])))
        method = "view.center, rounded to float64" + " and mapped" * bool(system.mapping)
    else:
        facts.add("critical_points", [{"start": start} for start in starts], "system.starts")
        if scene.view.center == AUTO:
            facts.note("for the fate of their orbits at one parameter, give view.center")
        else:
            facts.note("the view is too deep for float64 to tell the fate of orbits at its center")
        return
    facts.add("parameter", [x, y], method)
    begun: list[_Begun] = []
    for start, iteration in zip(starts, system.unmapped_orbits(), strict=True):
        first = np.array(iteration.begin(x, y, values))
        begun.append(({"start": start}, iteration, first.view(np.float64)))
    _add_fates(begun, {**values, X.name: x, Y.name: y}, system.radius, "system.starts", facts)


def _dynamics(iteration: Iteration, values: Mapping[str, complex]) -> Dynamics:
    return Dynamics(iteration.domain, iteration.variables, iteration.step, tuple(values.items()))


def _add_fates(
    begun: list[_Begun], values: Mapping[str, complex], bailout: float, origin: str, facts: Facts
) -> None:
    entries, cycles, sphere = [], [], None
    if begun and begun[0][1].holomorphic:
        sphere = rational_map(begun[0][1].step[0], "z", values)
    if sphere and not sphere.infinity_attracts:
        origin += ", on the sphere"
        facts.note("infinity does not attract, so it is an ordinary point, and nothing escapes")
    for known, iteration, start in begun:
        if sphere and not sphere.infinity_attracts:
            fate, cycle = fate_on_sphere(sphere, complex(*start), _STEPS, _SHOWN)
        else:
            radius = max(bailout, sphere.escape_radius) if sphere else bailout
            fate, cycle = _fate(_dynamics(iteration, values), start, bailout, radius)
        entries.append({"point": start, **known, **fate})
        cycles += [cycle] if cycle else []
    if not sphere and any(entry["fate"] == "escapes" for entry in entries):
        facts.note("escapes means that an orbit passes system.bailout; it may yet come back")
    facts.add("critical_points", entries, f"{origin}, each followed for up to {_STEPS:,} steps")
    plain = [cycle.plain(begun[0][1].holomorphic) for cycle in distinct(cycles)]
    facts.add("cycles", plain, CYCLE_METHOD)


def _fate(
    dynamics: Dynamics, start: Points, bailout: float, radius: float
) -> tuple[dict[str, object], Cycle | None]:
    """An orbit escapes only if it passes `radius`, but the steps are counted to the bailout."""
    orbit = start[None]
    while len(orbit) <= _STEPS:
        orbit = np.vstack([orbit[:-1], dynamics.follow(orbit[-1], np.zeros(_STRETCH + 1))])
        with np.errstate(all="ignore"):
            sizes = np.linalg.norm(orbit[1:], axis=1)
        if not (sizes <= radius).all():
            steps = int((~(sizes <= bailout)).argmax()) + 1
            return {"fate": "escapes", "steps": steps, "orbit": orbit[: steps + 1][:_SHOWN]}, None
        if cycle := settled_cycle(dynamics, orbit):
            return {"fate": "cycle", "period": len(cycle.points), "orbit": orbit[:_SHOWN]}, cycle
    return {"fate": "bounded", "orbit": orbit[:_SHOWN]}, None
