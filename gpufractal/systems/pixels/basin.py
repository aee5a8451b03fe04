"""What becomes of the orbits of a real map or a flow, across two coordinates or parameters."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import ClassVar

import numpy as np

from gpufractal.errors import InputError, quoted
from gpufractal.formula.evaluate import evaluator
from gpufractal.formula.parse import is_name
from gpufractal.formula.tree import ZERO, Domain, Name, Node, names_in
from gpufractal.schema.section import AUTO, REQUIRED, Auto, setting
from gpufractal.systems.base import Landmarks, Points, corners
from gpufractal.systems.dynamics import Dynamics, follow_on_host, with_wrapping
from gpufractal.systems.flows.return_map import LOCALS, ReturnMap
from gpufractal.systems.flows.settings import MapOrFlow
from gpufractal.systems.flows.steps import TIME
from gpufractal.systems.formulas import FORMULA, fix_exponents
from gpufractal.systems.pixels.attractors import habitats
from gpufractal.systems.pixels.attractors.habitats import Terrain
from gpufractal.systems.pixels.attractors.search import Point, seeds_at
from gpufractal.systems.pixels.escape_time import EscapeTime, attractors_setting
from gpufractal.systems.pixels.iteration import Iteration, X, Y
from gpufractal.systems.points.orbits.rounding import guarded
from gpufractal.systems.state import ASKEW, NAMES, POINTS
from gpufractal.waiting import drain

MAX_STEPS = 10**7  # that a float counts exactly
_INCOMMENSURATE = 0.6180339887  # a time that is no simple share of any round period
_WATCHED_STEPS = 24


@dataclass(frozen=True, kw_only=True)
class Basin(MapOrFlow, EscapeTime):
    """A real map or a flow. The pixel sets two coordinates of the start, or parameters."""

    kind: ClassVar[str] = "basin"

    formula: str | tuple[str, ...] = setting(
        FORMULA, REQUIRED, "The next value of each coordinate, or with `flow` its velocity."
    )
    axes: tuple[str, ...] = setting(
        NAMES,
        (),
        "The two coordinates that run across and up, if they are not the first. Parameters in "
        "their place make a chart.",
    )
    starts: tuple[tuple[float, ...], ...] | Auto = setting(
        POINTS,
        AUTO,
        "One point, with the coordinates that the pixel does not set; automatically 0, and near "
        "0.1 in a chart.",
    )
    attractors: tuple[tuple[float, ...], ...] | Auto = attractors_setting(
        *("variables", "angles", "axes", "starts"),
        *("flow", "method", "dt", "strobe", "section", "conserved"),
    )

    def check(self) -> None:
        self.check_coordinates()
        if len(self.coordinates) < 2 and not self.axes:
            raise self.fault("formula", 'needs two parts, as in ["1 - 1.4 x^2 + y", "0.3 x"]')
        if len(set(self.plane)) != 2 or len(self.plane) != 2:
            raise self.fault("axes", "must name two different coordinates or parameters")
        for name in self.varying:
            if not is_name(name):
                raise self.fault("axes", f"{quoted(name)} cannot be an axis; name a parameter")
        self.check_params(self.coordinates, "real")
        self.check_flow()
        for name in sorted({*self.varying} - names_in(*self.trees())):
            known = ", ".join(dict.fromkeys([*self.coordinates, *self.params]))
            raise self.fault("axes", f"the formula does not use {name}; choose from {known}")
        if self.starts != AUTO and [len(start) for start in self.starts] != [self.dimensions]:
            raise self.fault("starts", f"must be one point of {self.dimensions} coordinates")
        self.check_marks()
        if not self.is_planar:
            if self.relief:
                raise self.fault("relief", "is drawn only for a map of x and y without angles")
            if self.iterations != AUTO and self.iterations > MAX_STEPS:
                raise self.fault("iterations", f"this system takes at most {MAX_STEPS:,}")
            if self.varying and self.paths:
                raise self.fault("paths", "orbits cannot be drawn among parameters; remove it")
        if self.conserved and self.coordinates[self.free_coordinate(self.plane)] in self.plane:
            raise self.fault("conserved", "must use a coordinate that the pixel does not set")

    @property
    def plane(self) -> tuple[str, ...]:
        return self.axes or self.coordinates[:2]

    @property
    def varying(self) -> tuple[str, ...]:
        return tuple(name for name in self.plane if name not in self.coordinates)

    @property
    def is_planar(self) -> bool:
        return self.plane == self.coordinates and not (self.flow or self.angles)

    @property
    def goes_deep(self) -> bool:
        return self.is_planar

    @property
    def usual_fields(self) -> tuple[str, ...]:
        return "iterations", "smooth", *(("period", "lyapunov") if self.varying else ("basin",))

    @property
    def domain(self) -> Domain:
        return "real"

    @property
    def dimensions(self) -> int:
        return len(self.coordinates)

    def axis_names(self) -> tuple[str, ...]:
        return self.plane

    def parameter_names(self) -> tuple[str, ...]:
        return self.varying

    def viewpoint(self) -> dict[str, object]:
        return super().viewpoint() | ({"fit": "stretch"} if self.varying else {})

    def check_julia_sets(self) -> None:
        raise InputError("Julia sets belong to a parameter plane, such as that of mandelbrot")

    def check_pointing(self) -> None:
        if self.varying:
            raise InputError("A chart shows parameters, among which an orbit cannot be drawn")
        if self.is_planar or self.mapping:
            super().check_pointing()

    def deciding_coloring(self) -> dict[str, Callable[[], object]]:
        undecided = self.attractors == AUTO and self.is_planar
        return {"system.attractors": self.attractor_points} if undecided else {}

    def colorings(self) -> tuple[str, ...]:
        if not self.is_planar:
            return (*["basin"] * self.has_basins, "lyapunov", "period", "smooth", "iterations")
        several = self.attractors != AUTO and len(self.attractors) > 1
        return tuple(dict.fromkeys([*["basin"] * several, *super().colorings()]))

    def cautions(self) -> list[str]:
        idle = self.starts != AUTO and {*self.coordinates} <= {*self.plane}
        return super().cautions() + ["system.starts has no effect, since the pixel sets it"] * idle

    def trees(self) -> Sequence[Node]:
        return [*self._step(), *self.flow_trees().values(), *self.mapping_trees()]

    def _step(self) -> tuple[Node, ...]:
        return tuple(self.read_in_time("formula", text) for text in self.texts)

    def as_written(self) -> Dynamics:
        """Return the formula itself: a map before its angles are wrapped, or a velocity."""
        values = {name: v for name, v in self.params.numbers().items() if name not in self.varying}
        shown = () if self.varying else tuple(map(self.coordinates.index, self.plane))
        parts = self.coordinates, fix_exponents(self._step(), values), tuple(values.items())
        return Dynamics("real", *parts, angles=self.circles, shown=shown)

    @cached_property
    def dynamics(self) -> Dynamics:
        """In a chart, its step also uses the names of the axes."""
        written = self.as_written()
        if self.flow:
            return self.return_map(written, loses=False)
        return replace(written, step=with_wrapping(written.step, written.angles))

    @cached_property
    def first_values(self) -> dict[str, complex]:
        """The start's coordinates, under the names that `unmapped_orbits` knows them by."""
        usual = ASKEW if self.varying else (0.0,) * self.dimensions
        start = usual if self.starts == AUTO else self.starts[0]
        return {f"@first {name}": x for name, x in zip(self.coordinates, start, strict=False)}

    def _first_point(self) -> tuple[Node, ...]:
        point = tuple(Name(x if x in self.plane else f"@first {x}") for x in self.coordinates)
        return self.lifted(point, self.plane)

    def unmapped_orbits(self) -> tuple[Iteration, ...]:
        """Of a flow, the step is a substep: see `ReturnMap`. `arrival` is then its `closing`."""
        dynamics, pixel = self.dynamics, dict(zip(self.plane, (X, Y), strict=True))
        names, closing = dynamics.variables, tuple[Node, ...]()
        if isinstance(dynamics, ReturnMap):
            names, closing = (*names, *LOCALS), dynamics.arrival
        hidden = len(names) - self.dimensions
        start = Iteration("real", names, self._first_point(), ()).substituted(pixel).start
        orbit = Iteration(
            "real", names, (*start, *[ZERO] * hidden), dynamics.step, hidden=hidden, closing=closing
        )
        return (orbit.substituted({name: pixel[name] for name in self.varying}),)

    def starts_at(self, places: Points) -> Points:
        """Return the first points of the pixels at some places."""
        values = dict(self.dynamics.values) | self.first_values
        first = evaluator(self._first_point(), [*values, *self.plane], "real")
        return np.column_stack(first(*values.values(), *places.T))

    def outline(self) -> Points:
        if self.is_planar:
            return super().outline()
        circles = {self.coordinates[k]: (low, high) for k, low, high in self.circles}
        across, up = (circles.get(name) or self._usual_range(name) for name in self.plane)
        return corners(*across, *up)

    def _usual_range(self, name: str) -> tuple[float, float]:
        if name in self.coordinates:
            return -3.0, 3.0
        value = float(self.params.get(name, 0))
        return (value - abs(value) / 2, value + abs(value) / 2) if value else (0.0, 1.0)

    def orbit(self, count: int, start: tuple[float, ...] | None, seed: int) -> Points:
        if self.is_planar:
            return super().orbit(count, start, seed)
        dynamics, given = self._at_params, np.array(start or [*self.first_values.values()]).T
        states = dynamics.follow(dynamics.states_at(given), np.zeros(count))
        return np.ascontiguousarray(states[..., : self.dimensions])

    @cached_property
    def _at_params(self) -> Dynamics:
        for name in sorted({*self.varying} - self.params.keys()):
            raise self.fault("params", f"an orbit needs a value of {name}")
        values = tuple((name, float(self.params[name])) for name in self.varying)
        return replace(self.dynamics, values=(*self.dynamics.values, *values))

    def orbit_at(self, point: tuple[float, float], count: int) -> Points:
        if self.is_planar:
            return super().orbit_at(point, count)
        start = tuple(self.starts_at(np.array([point]))[0].tolist())
        return self.orbit(count, start, 0)[:, self.dynamics.pictured]

    def shortfalls(self, places: Points, limit: int) -> list[str]:
        """Warn if fine steps leave the orbits of some places too little time."""
        if not (notes := self.haste() if self.section else self.brevity(self.dynamics, limit)):
            return []
        dynamics, short = self.return_map(self.as_written()), 0
        for place, start in zip(places.tolist(), self.starts_at(places), strict=True):
            values = (*dynamics.values, *zip(self.plane, place, strict=True))
            own = tuple(pair for pair in values if pair[0] not in self.coordinates)
            orbit = replace(dynamics, values=own).follow(dynamics.states_at(start), np.zeros(3))
            way = limit * np.abs(dynamics.gaps(orbit[2], orbit[1])).max()
            is_short = np.isnan(way) if self.section else way < np.abs(start).max()
            short += bool(is_short and np.isfinite(start).all())
        return notes * (2 * short > len(places))

    def path_from(self, start: tuple[float, ...]) -> Points:
        return self.orbit_at((start[0], start[1]), self.path_steps + 1)

    @cached_property
    def terrain(self) -> Terrain:
        """A steady flow's closed orbits are watched off any beat, so that all their parts show."""
        if not self.flow:
            return Terrain(guarded(self.dynamics), self.radius)
        if not self._is_steady:
            return Terrain(self.dynamics, self.radius)
        time = _INCOMMENSURATE * self.dt * self.dynamics.most_substeps
        return Terrain(self.changed({"strobe": repr(time)}).dynamics, self.radius)

    @property
    def _is_steady(self) -> bool:
        """Whether it is a flow whose attractors are whole trajectories."""
        return self.flow and not self.section and TIME.name not in names_in(*self._step())

    @property
    def tracing(self) -> Dynamics:
        """The step with which its attractors are drawn."""
        return self.integrated(self.as_written()) if self._is_steady else self.terrain.dynamics

    def seeds(self) -> Points:
        """Return starts in the picture's plane, whatever the view; none where nothing attracts."""
        places = seeds_at(np.arange(habitats.SEEDS), 0)
        for axis, name in enumerate(self.plane):
            if period := self.dynamics.periods[self.coordinates.index(name)]:
                places[:, axis] *= period
        starts = self.starts_at(places)
        return starts[: 0 if _keeps_volumes(self.as_written(), self.flow) else None]

    def attractor_points(self) -> tuple[Point, ...]:
        if self.is_planar or self.attractors != AUTO:
            return super().attractor_points()
        return _found_on_host(self) if self.has_one_map else ()

    @property
    def carries_landmarks(self) -> bool:
        return not self.is_planar

    def landmarks(self) -> Landmarks:
        if self.is_planar:
            return super().landmarks()
        points, dynamics = self.attractor_points(), self.terrain.dynamics
        states = dynamics.states_at(np.array(points).reshape(-1, self.dimensions))
        tails = np.array([states := dynamics.advance(states) for _ in range(_WATCHED_STEPS)])
        return "system.attractors", points, np.nan_to_num(self.terrain.features(tails))


@lru_cache(maxsize=16)
def _found_on_host(system: Basin) -> tuple[Point, ...]:
    return drain(habitats.search(system.terrain, system.seeds(), follow_on_host))


def _keeps_volumes(written: Dynamics, is_velocity: bool) -> bool:
    trials = np.random.default_rng(0).normal(size=(32, written.size))
    # A velocity's time takes the place of the extra name.
    slopes = replace(written, extra=TIME.name).jacobians(trials, trials[:, 0] ** 2)
    with np.errstate(all="ignore"):
        change = (
            np.trace(slopes, axis1=1, axis2=2) if is_velocity else np.abs(np.linalg.det(slopes)) - 1
        )
    return bool((np.abs(change) < 1e-9).all())
