"""Systems whose picture shows how soon each pixel's orbit passes the bailout."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gpufractal.errors import InputError
from gpufractal.formula.calculus import is_holomorphic
from gpufractal.formula.evaluate import evaluate
from gpufractal.formula.following import leading
from gpufractal.formula.tree import Domain, Node, names_in
from gpufractal.schema.section import AUTO, Auto, setting
from gpufractal.schema.values import Flag, ListOf, Real, Whole
from gpufractal.systems.base import Landmarks, Points, corners
from gpufractal.systems.dynamics import Dynamics
from gpufractal.systems.formulas import MAX_COORDINATES, FormulaSystem, fix_exponents
from gpufractal.systems.movable import MovablePoint, listed_points
from gpufractal.systems.pixels.attractors.host_orbits import find_attractors
from gpufractal.systems.pixels.attractors.search import MAX_ATTRACTORS
from gpufractal.systems.pixels.globe import VIEWPOINT, globe_numbers, globe_places
from gpufractal.systems.pixels.iteration import Iteration, X, Y
from gpufractal.systems.pixels.mappings import MAPPING, as_places, mapping_trees
from gpufractal.systems.pixels.rays.polynomial import Polynomial

MAX_ITERATIONS = 2_000_000_000
_WATCHED_STEPS = 240  # a multiple of most short periods
Box = tuple[float, float, float, float]


@dataclass(frozen=True, eq=False)
class Marks:
    """What is drawn over the picture."""

    attractors: bool = False
    paths: tuple[Points, ...] = ()
    dots: Points | None = None
    polynomial: Polynomial | None = None  # if there are rays or equipotentials
    rays: tuple[str, ...] = ()
    equipotentials: tuple[float, ...] = ()

    def __bool__(self) -> bool:
        return bool(self.attractors or self.paths or self.polynomial) or self.dots is not None


@dataclass(frozen=True, kw_only=True)
class PixelSystem(FormulaSystem):
    """A system that iterates one orbit for each pixel."""

    fills_view: ClassVar[bool] = True

    iterations: int | Auto = setting(
        Whole(1, MAX_ITERATIONS),
        AUTO,
        "The most steps that an orbit takes; automatically, as many as the view needs.",
        inputs=("system", "view", "image.size", "color.by"),
    )

    mapping: str | tuple[str, ...] = setting(
        MAPPING,
        "",
        "The point that a pixel stands for: inversion, 1/c, lambda, exponential, a formula in "
        "`pixel`, or two in x and y.",
    )

    sphere: bool = setting(
        Flag(),
        False,
        "Shows the Riemann sphere, as a globe of radius 1 that view.turn and view.tilt turn.",
    )

    @property
    def goes_deep(self) -> bool:
        return True

    @property
    def is_globe(self) -> bool:
        return self.sphere

    def viewpoint(self) -> dict[str, object]:
        return {**super().viewpoint(), **(VIEWPOINT if self.sphere else {})}

    @property
    def domain(self) -> Domain:
        return "complex"

    def mapping_trees(self) -> tuple[Node, ...]:
        return mapping_trees(self, self.mapping, self.domain) if self.mapping else ()

    @property
    def is_warped(self) -> bool:
        return self.sphere or bool(self.mapping)

    def all_mapped(self, x: Points, y: Points) -> tuple[Points, Points]:
        if not (trees := self.mapping_trees()):
            return x, y
        values: dict[str, ArrayLike] = {**self.params.numbers(), X.name: x, Y.name: y}
        across, up = (evaluate(t, values, self.domain).real for t in as_places(trees).values())
        return across, up

    def on_globe(self, x: Points, y: Points, turn: float, tilt: float) -> tuple[Points, Points]:
        values: dict[str, ArrayLike] = {**globe_numbers(turn, tilt), X.name: x, Y.name: y}
        across, up = (evaluate(tree, values, "real") for tree in globe_places().values())
        return np.where(np.hypot(x, y) < 1, across, np.nan), up

    def colorings(self) -> tuple[str, ...]:
        return "smooth", "iterations"

    @property
    def follows_many(self) -> bool:
        return True

    def refined_by(self) -> str:
        return "samples"

    def marks(self) -> Marks:
        return Marks()


def attractors_setting(*deciding: str) -> Any:
    """`deciding` are a kind's own keys that they follow from. More would outdate saved records."""
    names = ("formula", "program", "params", "bailout", *deciding)
    return setting(
        ListOf(ListOf(Real(-1e15, 1e15), 1, MAX_COORDINATES), 0, MAX_ATTRACTORS),
        AUTO,
        "A point on each attractor, in the order of the basins' indices.",
        inputs=tuple(f"system.{name}" for name in names),
    )


@dataclass(frozen=True, kw_only=True)
class EscapeTime(PixelSystem):
    color_defaults: ClassVar = {"palette": "tidewater", "outline": 0, "lighting": 0}

    bailout: float = setting(Real(1e-9, 1e15), 100.0, "The radius beyond which an orbit is gone.")

    attractors: tuple[tuple[float, ...], ...] | Auto = attractors_setting()
    draw_attractors: bool = setting(Flag(), False, "Draws the attractors over their basins.")
    paths: tuple[tuple[float, ...], ...] = setting(
        ListOf(ListOf(Real(-1e15, 1e15), 2, 2), 0, 64),
        (),
        "Points whose orbits are drawn as lines.",
    )
    path_steps: int = setting(Whole(1, 1000), 20, "The steps of each of those orbits.")
    relief: float = setting(
        Real(0, 2),
        0.0,
        "Shows a lit landscape, which falls from a plateau to a lake of the bounded orbits; this "
        "is its depth, as a share of the picture's height.",
    )

    needs_doubles: bool = setting(
        Flag(),
        False,
        "Says that floats overflow or are too coarse for these orbits, so that an automatic "
        "engine.precision takes doubles where the device has them.",
    )

    @property
    def watchable(self) -> bool:
        return self.is_planar

    @property
    def usual_fields(self) -> tuple[str, ...]:
        return "iterations", "smooth"

    @abstractmethod
    def unmapped_orbits(self) -> tuple[Iteration, ...]:
        """Return an iteration for each start, in which X and Y are the mapped pixel."""

    @property
    def domain(self) -> Domain:
        return self.unmapped_orbits()[0].domain

    @property
    def radius(self) -> float:
        """The bailout that applies."""
        return self.bailout

    def check_pointing(self) -> None:
        super().check_pointing()
        if self.mapping:
            raise InputError("Orbits cannot be drawn on a mapped plane; clear system.mapping")

    def orbits(self) -> tuple[Iteration, ...]:
        """Return an iteration for each start."""
        return self._orbits

    @cached_property
    def _orbits(self) -> tuple[Iteration, ...]:
        if not self.sphere:
            return self._flat_orbits()
        places = globe_places()
        return tuple(replace(o.substituted(places), holomorphic=False) for o in self._flat_orbits())

    def _flat_orbits(self) -> tuple[Iteration, ...]:
        if not (trees := self.mapping_trees()):
            return self.unmapped_orbits()
        conformal = len(trees) == 1 and is_holomorphic(trees[0], [X.name, Y.name])
        places = as_places(fix_exponents(trees, self.params.numbers()))
        return tuple(
            replace(orbit.substituted(places), holomorphic=orbit.holomorphic and conformal)
            for orbit in self.unmapped_orbits()
        )

    @property
    def has_one_map(self) -> bool:
        """Whether every pixel follows the same map, so that all share its attractors."""
        return not self.parameter_names()

    @property
    def has_hidden_state(self) -> bool:
        """Whether the next point depends on more than the present one."""
        return False

    @property
    def has_basins(self) -> bool:
        return self.has_one_map and not self.has_hidden_state

    @property
    def is_planar(self) -> bool:
        """Whether it is a map without angles whose first coordinates tell its attractors apart."""
        return True

    @property
    def is_mosaic(self) -> bool:
        return False

    def trees(self) -> Sequence[Node]:
        return [tree for orbit in self.orbits() for tree in (*orbit.start, *orbit.step)]

    def check_marks(self) -> None:
        for name in {"attractors", "draw_attractors"} & self.given().keys():
            if not self.has_one_map:
                raise self.fault(name, "in a parameter plane or a mosaic, each pixel has its own")
            if self.has_hidden_state:
                cause = (
                    "attractors are not found for phases or zprev, other variables or conditions"
                )
                raise self.fault(name, f"{cause}; remove it")
        if self.attractors != AUTO and {len(p) for p in self.attractors} - {self.dimensions}:
            raise self.fault("attractors", f"each point needs {self.dimensions} coordinates")
        if self.relief and (self.paths or self.draw_attractors):
            raise self.fault("relief", "orbits and attractors cannot be drawn on a relief")
        if self.mapping and (self.paths or self.draw_attractors):
            raise self.fault("mapping", "orbits and attractors cannot be drawn on a mapped plane")
        for name in ("relief", "paths", "draw_attractors") * self.sphere:
            if getattr(self, name):
                raise self.fault(name, "needs the plane, but system.sphere is set; turn one off")

    def colorings(self) -> tuple[str, ...]:
        bounded = ("lyapunov", "period", *["basin"] * self.has_basins)
        return (*super().colorings(), "distance", *bounded)

    def viewpoint(self) -> dict[str, object]:
        camera = {"turn": -15, "tilt": 48, "perspective": 0.3} if self.relief else {}
        return {**super().viewpoint(), **camera}

    @cached_property
    def dynamics(self) -> Dynamics:
        orbit, values = self.orbits()[0], tuple(self.params.numbers().items())
        return Dynamics(orbit.domain, orbit.variables, orbit.step, values)

    def attractor_points(self) -> tuple[tuple[float, ...], ...]:
        """Return those that are given or recorded, or else look for them without a device."""
        if self.attractors != AUTO:
            return self.attractors
        return find_attractors(self.dynamics, self.radius)

    def landmarks(self) -> Landmarks:
        # An attractor is listed by any one of its points, so its middle and its size stand for it.
        points = self.attractor_points()
        orbits = [self.orbit(_WATCHED_STEPS, point, 0)[:, :2] for point in points]
        features = np.array([[*orbit.mean(axis=0), *orbit.std(axis=0)] for orbit in orbits])
        return "system.attractors", points, features.reshape(-1, 4)

    def marks(self) -> Marks:
        return Marks(self.draw_attractors and self.attractors != (), self._paths)

    def movable_points(self) -> list[MovablePoint]:
        return super().movable_points() + listed_points("path", "system.paths", self.paths)

    def path_from(self, start: tuple[float, ...]) -> Points:
        return self.orbit(self.path_steps + 1, (*start, 0.0)[: self.dimensions], 0)

    @cached_property
    def _paths(self) -> tuple[Points, ...]:
        paths = []
        for start in self.paths:
            path = self.path_from(start)
            with np.errstate(over="ignore"):
                gone = ~(np.linalg.norm(path, axis=1) <= self.radius)
            path = path[: gone.argmax() + 1] if gone.any() else path
            paths.append(path[np.isfinite(path).all(axis=1)])
        return tuple(paths)

    def cautions(self) -> list[str]:
        missing = self.draw_attractors and self.attractors == ()
        return super().cautions() + ["no attractor was found, so none is drawn"] * missing

    def outline(self) -> Points:
        if self.sphere:
            return corners(-1, 1, -1, 1)
        values = tuple(self.params.numbers().items())
        return corners(*_slow_region(self.orbits(), values, self.radius))

    def orbit(self, count: int, start: tuple[float, ...] | None, seed: int) -> Points:
        """`start` is the first point itself, or in a parameter plane the pixel."""
        orbit = self._followed.follow((start or (0.0, 0.0))[:2], self.params.numbers(), count)
        return leading(orbit, self.dimensions)

    @cached_property
    def _followed(self) -> Iteration:
        return (self.unmapped_orbits() if self.has_one_map else self._flat_orbits())[0]


_GRID = 81  # odd, so that an antenna along an axis is sampled
_STEPS, _STEPS_TO_CONVERGE = 24, 96
_SLOWER_THAN_RIM = 6
_CELLS = np.arange(_GRID**2).reshape(_GRID, _GRID)
_RIM = np.concatenate([_CELLS[0], _CELLS[-1], _CELLS[:, 0], _CELLS[:, -1]])


@lru_cache(maxsize=64)
def _slow_region(
    orbits: tuple[Iteration, ...], values: tuple[tuple[str, complex], ...], bailout: float
) -> Box:
    """Find the box around the pixels that stay much longer than those far away."""

    def shrink(box: Box, threshold: int | None) -> tuple[Box | None, int]:
        x, y = _grid(box)
        counts = np.ones(x.size, np.int32)
        followed = (_survivors(orbit, x, y, dict(values), bailout) for orbit in orbits)
        for count, survivors in enumerate(zip(*followed, strict=True), 2):
            for live in survivors:
                counts[live] = count
            # Counts beyond the threshold need no telling apart.
            if count >= (threshold or np.sort(counts[_RIM])[len(_RIM) // 2] + _SLOWER_THAN_RIM):
                break
        rim = np.sort(counts[_RIM])
        if threshold is None:
            median = int(rim[len(rim) // 2 - 1] + rim[len(rim) // 2]) // 2
            threshold = min(median + _SLOWER_THAN_RIM, int(counts.max()))
        slow = counts >= threshold
        if not slow.any() or (rim >= threshold).mean() > 0.01:
            return None, threshold
        dx, dy, x, y = x[1] - x[0], y[_GRID] - y[0], x[slow], y[slow]
        return (x.min() - dx, x.max() + dx, y.min() - dy, y.max() + dy), threshold

    for radius in (3.0, 6.0, 12.0, 24.0):
        box, threshold = shrink((-radius, radius, -radius, radius), None)
        if box is None or max(np.abs(box)) > 0.85 * radius:
            continue
        for _ in range(4):
            if max(box[1] - box[0], box[3] - box[2]) > radius / 2:
                break
            radius = max(box[1] - box[0], box[3] - box[2]) / 2
            box = shrink(box, threshold)[0] or box
        return box
    return (-3.5, 3.5, -3.0, 3.0)  # the set has no end


@lru_cache(maxsize=8)
def _grid(box: Box) -> tuple[Points, Points]:
    x, y = np.meshgrid(np.linspace(*box[:2], _GRID), np.linspace(*box[2:], _GRID))
    return x.ravel(), y.ravel()


def _survivors(
    orbit: Iteration, x: Points, y: Points, values: Mapping[str, complex], bailout: float
) -> Iterator[NDArray[np.intp]]:
    """Yield, after each step, the indices of the pixels that have never passed the bailout."""
    live, placed = _CELLS.ravel(), names_in(*orbit.step, *orbit.endings) & {X.name, Y.name}
    state, step = orbit.begin(x, y, values), orbit.stepper(values, *orbit.endings)
    bound, count = bailout**2 if orbit.has_radius else np.inf, len(state)
    for _ in range(1, _STEPS_TO_CONVERGE if orbit.closing else _STEPS):
        found = step(x[live], y[live], *state) if placed else step(0.0, 0.0, *state)
        state = found[:count]
        with np.errstate(all="ignore"):
            inside = sum(np.abs(part) ** 2 for part in state[: orbit.visible]) <= bound
        for ending in found[count:]:
            inside &= ending == 0
        if not np.all(inside):
            live, state = live[inside], tuple(part[inside] for part in state)
        yield live
