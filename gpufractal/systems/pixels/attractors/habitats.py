"""The attractors of a map or a flow in any number of coordinates, some of which may be angles.

A projection may lay two attractors over one another, so whole states are compared here. The
orbits come from a `Follow`, which is the host's or a device's.
"""

from __future__ import annotations

from collections.abc import Callable, Generator, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import combinations
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpufractal.systems.base import Points
from gpufractal.systems.dynamics import Dynamics, Follow
from gpufractal.systems.pixels.attractors.search import (
    MAX_ATTRACTORS,
    Point,
    Portrait,
)

SEEDS, _MOST_CANDIDATES = 512, 48
_GLIMPSE, _SAMPLES = 48, 384  # steps in which a seed is watched, and an attractor
_LONGEST_CYCLE = 96
_SAME, _CAPTURE = 1e-4, 2e-3  # of the states' size: a cycle's return, and the way to a cycle
_ALIKE = 0.15  # likewise; the mean of a sample of chaos scatters by less
_ROOM = 6  # the size of all attractors counts as at most so many gaps between two cycles
_COARSE = 12  # points of a cloud that tell how far from it a state is


@dataclass(frozen=True)
class Terrain:
    """Where attractors are sought."""

    dynamics: Dynamics
    bailout: float

    @property
    def settling(self) -> int:
        return 300 if self.dynamics.most_substeps > 1 else 2000

    def stay(self, tails: Points) -> NDArray[np.bool_]:
        with np.errstate(all="ignore"):
            sizes = np.linalg.norm(self.dynamics.gaps(tails, np.zeros(1)), axis=-1)
        return np.asarray((sizes <= self.bailout).all(axis=0))

    def distances(self, points: Points, others: Points) -> Points:
        gaps = self.dynamics.gaps(points[:, None], others[None])
        return np.asarray(np.sqrt(np.einsum("ijk,ijk->ij", gaps, gaps)))

    def unrolled(self, points: Points) -> Points:
        """Drop the time, and put each angle on a circle in a plane, where means make sense."""
        parts = list(np.moveaxis(points[..., : self.dynamics.dimensions], -1, 0))
        for k, low, high in self.dynamics.angles:
            radius = (high - low) / (2 * np.pi)
            parts.append(radius * np.cos(parts[k] / radius))
            parts[k] = radius * np.sin(parts[k] / radius)
        return np.stack(parts, axis=-1)

    def features(self, tails: Points) -> Points:
        """Sum up each orbit by its middle and its spread, whatever point it began at."""
        flat = self.unrolled(tails)
        return np.concatenate([flat.mean(axis=0), flat.std(axis=0)], axis=-1)


@dataclass(frozen=True, eq=False)
class Habitat:
    """States on one attractor: all of a cycle's, or a sample of a cloud; none if it escapes."""

    terrain: Terrain
    states: Points
    is_cycle: bool

    @classmethod
    def of(cls, terrain: Terrain, tail: Points) -> Habitat:
        if not terrain.stay(tail):
            return cls(terrain, tail[:0], True)
        tail = tail[::-1]
        size = _size_of(terrain, tail)
        for period in 1 + np.flatnonzero(
            terrain.distances(tail[:1], tail[1 : _LONGEST_CYCLE + 1])[0] <= _SAME * size
        ):
            slips = terrain.dynamics.gaps(tail[:_LONGEST_CYCLE], tail[period:][:_LONGEST_CYCLE])
            if np.abs(slips).max() <= 4 * _SAME * size:
                return cls(terrain, tail[:period], True)
        return cls(terrain, tail, False)

    @cached_property
    def spacings(self) -> Points:
        """How near to each state another must be to lie on the attractor too."""
        least = _CAPTURE * _size_of(self.terrain, self.states)
        if self.is_cycle:
            return np.full(len(self.states), least)
        distances = self.terrain.distances(self.states, self.states)
        return np.asarray(np.partition(distances, 2, axis=1)[:, 2].clip(least))

    def holds(self, other: Habitat) -> bool:
        """Tell whether most of another lies on this one."""
        excess = self.terrain.distances(other.states[::5], self.states) - 1.5 * self.spacings
        return bool((excess.min(axis=1) <= 0).mean() > 0.7)

    def resembles(self, other: Habitat) -> bool:
        """Tell whether another has about the same middle and spread."""
        if not (len(self.states) and len(other.states)):
            return len(self.states) == len(other.states)
        gaps = self.terrain.features(self.states) - other.terrain.features(other.states)
        return bool(np.abs(gaps).max() <= _ALIKE * _size_of(self.terrain, self.states))

    def portrait(self) -> Portrait:
        """Return it as the picture shows it."""
        places = self.states[:, self.terrain.dynamics.pictured]
        orbits = np.pad(places, ((0, 0), (0, 2))).astype(np.float32, order="C")[:, None]
        portrait = Portrait(orbits, places)
        vars(portrait)["cycle"] = places if self.is_cycle else None  # known here, so not sought
        return portrait

    def coarse(self) -> tuple[Points, float]:
        """Return a few of its states, and how far from them the others lie."""
        if len(self.states) <= _COARSE:
            return self.states, 0.0
        chosen, radius = _spread_out(self.terrain.distances, self.states, _COARSE, 0)
        return self.states[chosen], radius


def _size_of(terrain: Terrain, states: Points) -> float:
    return max(float(np.abs(states[..., : terrain.dynamics.dimensions]).max(initial=0)), 0.1)


def _spread_out(
    distances: Callable[[Points, Points], Points], points: Points, most: int, enough: float
) -> tuple[list[int], float]:
    """Choose points, each the farthest from those before it; also return the gap that is left."""
    chosen, gaps = [0], distances(points, points[:1])[:, 0]
    while len(chosen) < most and gaps.max() > enough:
        chosen.append(int(gaps.argmax()))
        gaps = np.minimum(gaps, distances(points, points[chosen[-1:]])[:, 0])
    return chosen, float(gaps.max())


def habitats_of(
    terrain: Terrain, points: Sequence[Point], follow: Follow
) -> Generator[float, None, list[Habitat]]:
    """Return what each point leads to. One that leads where an earlier one does gets no states."""
    if not points:
        return []
    dynamics = terrain.dynamics
    # With a time, the points are starts, which have yet to arrive.
    skip = terrain.settling * (1 + dynamics.clocked)
    tails = yield from follow(dynamics, dynamics.states_at(np.array(points)), skip, _SAMPLES)
    found: list[Habitat] = []
    for tail in tails.swapaxes(0, 1):
        new = Habitat.of(terrain, tail)
        known = [old for old in found if len(old.states) and len(new.states)]
        if any(old.holds(new) and new.holds(old) for old in known):
            new = Habitat(terrain, tail[:0], True)
        found.append(new)
    return found


def search(
    terrain: Terrain, seeds: Points, follow: Follow
) -> Generator[float, None, tuple[Point, ...]]:
    """Return a point on each attractor that the seeds reach, from left to right."""
    dynamics = terrain.dynamics
    if not len(seeds):
        return ()
    tails = yield from follow(dynamics, dynamics.states_at(seeds), terrain.settling, _GLIMPSE)
    if not (alive := terrain.stay(tails)).any():
        return ()
    tails, seeds = tails[:, alive], seeds[alive]
    size = float(np.median(np.abs(tails[-1, :, : dynamics.dimensions]).max(axis=1))) + 0.1
    chosen = _candidates(terrain.features(tails), _CAPTURE * size)
    # A state alone would not tell the time, so there a start stands for its attractor.
    points = [_rounded(each) for each in (seeds if dynamics.clocked else tails[-1])[chosen]]
    habitats = yield from habitats_of(terrain, points, follow)
    found = [
        (each, point) for each, point in zip(habitats, points, strict=True) if len(each.states)
    ]

    def place(pair: tuple[Habitat, Point]) -> list[float]:
        middle = pair[0].states.mean(axis=0)[[*dynamics.pictured, *range(dynamics.dimensions)]]
        return list(middle.round(2))

    return tuple(
        point if dynamics.clocked else _rounded(each.states[0])
        for each, point in sorted(found[:MAX_ATTRACTORS], key=place)
    )


def _candidates(features: Points, enough: float) -> NDArray[np.intp]:
    """Choose orbits that are unlike one another; those that stand for the most come first."""

    def distances(some: Points, others: Points) -> Points:
        return np.asarray(np.linalg.norm(some[:, None] - others, axis=-1))

    chosen = np.array(_spread_out(distances, features, _MOST_CANDIDATES, enough)[0])
    counts = np.bincount(distances(features, features[chosen]).argmin(axis=1))
    return chosen[np.argsort(-counts, kind="stable")]


def _rounded(state: Points) -> Point:
    return tuple(float(f"{round(value, 9) + 0:.7g}") for value in state.tolist())


class Signposts(NamedTuple):
    """What `shaders/pixels/trajectory.frag` tells the attractors by."""

    table: NDArray[np.float32]  # 3 x posts x 4: eight coordinates, the index and a radius
    coarse: int  # the first so many tell how remote a state is, and the others whose it is
    size: float  # of all the attractors together


@lru_cache(maxsize=8)
def signposts_of(habitats: tuple[Habitat, ...]) -> Signposts:
    present = [(index, each) for index, each in enumerate(habitats) if len(each.states)]
    if not present:
        return Signposts(np.zeros((3, 1, 4), np.float32), 1, 1.0)
    terrain, rough, fine = present[0][1].terrain, [], []

    def posts(states: Points, index: int, radii: Points | float) -> Points:
        rows, count = np.zeros((len(states), 12)), terrain.dynamics.dimensions
        rows[:, :count], rows[:, 8], rows[:, 9] = states[:, :count], index, radii
        return rows

    for index, each in present:
        radii = each.spacings
        for _, other in present:  # no post reaches near another attractor
            if other is not each:
                radii = np.minimum(
                    radii, terrain.distances(each.states, other.states).min(axis=1) / 4
                )
        few, radius = each.coarse()
        rough.append(posts(few, index, radius))
        fine.append(posts(each.states, index, radii))
    everything = np.vstack([each.states for _, each in present])
    size = float(np.ptp(terrain.unrolled(everything), axis=0).max())
    table = np.vstack([*rough, *fine]).reshape(-1, 3, 4).swapaxes(0, 1)
    size = max(size, 0.5 * _size_of(terrain, everything), 0.25)
    # In a row of more cycles than are listed, an unlisted one must not pass for its neighbor.
    for one, other in combinations([each for _, each in present if each.is_cycle], 2):
        size = min(size, _ROOM * float(terrain.distances(one.states, other.states).min()))
    return Signposts(np.ascontiguousarray(table, np.float32), sum(map(len, rough)), size)
