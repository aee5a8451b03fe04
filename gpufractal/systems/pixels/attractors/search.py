"""Finding the attractors of a map of the plane from where many orbits end.

`Ends` are sorted into a few candidates, and those whose `Portrait`s overlap are one attractor.
A picture's orbits come from `shaders/pixels/attractors.frag`; `host_orbits.py` needs no device.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations, islice
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpufractal.systems.base import Points
from gpufractal.systems.dynamics import GONE, Dynamics, bounded
from gpufractal.systems.pixels.attractors.slowness import (
    GENTLE,
    STRETCH,
    cycles_ahead,
    exponents_along,
)

Point = tuple[float, ...]
MAX_ATTRACTORS, MAX_CANDIDATES = 16, 32
LONGEST_CYCLE = 256
# A seed tries one start after another, until one lasts TRIAL steps. So a small set gets them all.
SEEDS, ATTEMPTS, TRIAL = 1024, 32, 24
SETTLING, WATCHED = 1500, 512
CLOSENESS = 1e-9  # at which an orbit in doubles has come back
BOXES = np.array([(3.5, 3), (0.4, 0.4), (3.5, 3), (6, 6), (3.5, 3), (12, 12), (1.5, 1.5), (24, 24)])
# A portrait: ORBITS nudged starts, each of which gives a later stretch of LENGTH points.
ORBITS, LENGTH, ARRIVING = 8, 512, 1000
_USUAL_SIDE = 7.0
_CELLS = 128  # along the set's side; points within a cell of each other are not told apart
_PROBED = 257  # a prime stride, so that it meets every band of a banded cloud
_RESOLUTION = 1e-5  # of a cycle's points


def seeds_at(lanes: NDArray[np.intp], attempts: Any) -> Points:
    """Return starts that fill their boxes evenly: the R2 sequence, in whole numbers."""
    index = (attempts * SEEDS + lanes + 1).astype(np.uint32)
    shares = (np.array([[3242174889], [2447445414]], np.uint32) * index >> 8) / 2**23 - 1
    return np.asarray(shares.T * BOXES[(lanes + attempts) & 7])


class Ends(NamedTuple):
    """What became of each seed."""

    points: Points
    periods: NDArray[np.int32]  # 0 if it did not come back, and -1 if it escaped
    attempts: NDArray[np.int32]
    hulls: NDArray[np.floating]  # 8 x SEEDS: the least x, y, x + y and x - y, and the greatest


class Candidates(NamedTuple):
    """The most populous first."""

    points: tuple[Point, ...] = ()
    periods: tuple[int, ...] = ()
    side: float = 1.0


@dataclass(frozen=True, eq=False)
class Portrait:
    """Points of the orbits that set out beside one point."""

    orbits: NDArray[np.float32]  # ORBITS x LENGTH x 4: x, y, z and 0
    first: Points  # the first orbit's x and y, unrounded

    @classmethod
    def of_cycle(cls, cycle: Points) -> Portrait:
        steps = np.pad(np.resize(cycle, (LENGTH, cycle.shape[1])), ((0, 0), (0, 2)))[:, :4]
        return cls(steps.astype(np.float32, order="C")[None], steps[:, :2])

    def states(self, dynamics: Dynamics) -> Points:
        """Return those of the first orbit."""
        return np.column_stack([self.first, self.orbits[0, :, 2 : dynamics.size]])

    def is_gentle(self, dynamics: Dynamics) -> bool:
        """Tell whether it is no chaos, and may yet be slow to draw orbits in."""
        stretch = self.states(dynamics)[-STRETCH:, None]
        return bool(len(self.points) and abs(exponents_along(dynamics, stretch)[0]) < GENTLE)

    @cached_property
    def points(self) -> NDArray[np.float32]:
        """N x 4, without the orbits that escape."""
        alive = bounded(self.orbits[:, -1].astype(float))
        return (self.orbits if alive.all() else self.orbits[alive]).reshape(-1, 4)

    @cached_property
    def places(self) -> NDArray[np.complex64]:
        """The same as x + iy."""
        return self.points.view(np.complex64)[:, 0].copy()

    @cached_property
    def cycle(self) -> Points | None:
        """The x and y of its points, if it has only a few."""
        if not len(self.points):
            return np.zeros((0, 2))
        first = np.ascontiguousarray(self.first).view(np.complex128)[::-1, 0]
        if not abs(first[0]) < GONE or np.abs(first[1:] - first[0]).min() > 2 * _RESOLUTION:
            return None
        _, indices = np.unique(np.rint(first / _RESOLUTION), return_index=True)
        if len(indices) > LONGEST_CYCLE:
            return None
        # An orbit in floats can fall into a false cycle, but then the others go elsewhere.
        cycle = self.first[::-1][indices]
        lasts = self.places[LENGTH - 1 :: LENGTH]
        gaps = np.abs(lasts[:, None] - first[indices]).min(axis=1)
        return cycle if (gaps < 100 * _RESOLUTION * np.maximum(np.abs(lasts), 1)).all() else None


def candidates_of(dynamics: Dynamics, ends: Ends) -> Candidates:
    """Sort the seeds by their period, and by the octagon round their orbit.

    A map that preserves area has no attractors but endless rings, and gets none.
    """
    alive = ends.periods >= 0
    if ends.attempts.max() == 1:  # the set has no end, so keep to the part that a view shows
        alive &= 2 * BOXES[np.arange(SEEDS) & 7, 0] <= _USUAL_SIDE
    lanes = np.flatnonzero(alive)
    if not len(lanes):
        return Candidates()
    hulls, periods = ends.hulls[:, lanes], ends.periods[lanes]
    starts = seeds_at(lanes[:64], ends.attempts[lanes[:64]] - 1)
    span = float((hulls[4:6].max(axis=1) - hulls[:2].min(axis=1)).max())
    side = max(min(float(np.ptp(starts, axis=0).max()), _USUAL_SIDE), span, 1e-3)
    found: list[tuple[int, int]] = []
    while len(lanes) and len(found) < MAX_CANDIDATES:
        hull, period = hulls[:, :1], periods[0]
        loose = max(0.04 * float((hull[4:6] - hull[:2]).max()), side / _CELLS / 2)
        gaps = np.abs(hulls - hull).max(axis=0)
        others = (gaps > (side / 4096 if period else loose)) | (periods != period)
        found.append((int(np.count_nonzero(others)) - len(lanes), int(lanes[0])))
        lanes, hulls, periods = lanes[others], hulls[:, others], periods[others]
    chosen = [lane for _, lane in sorted(found)]
    if len(chosen) > 1 and _keeps_area(dynamics, ends.points[chosen]):
        return Candidates()
    points = tuple(map(_rounded, ends.points[chosen]))
    return Candidates(points, tuple(ends.periods[chosen].tolist()), side)


def _rounded(point: Points) -> Point:
    return tuple(float(f"{value:.12g}") for value in point)


def _keeps_area(dynamics: Dynamics, points: Points) -> bool:
    with np.errstate(all="ignore"):
        return bool(np.allclose(np.abs(np.linalg.det(dynamics.jacobians(points))), 1))


def _arrived(
    dynamics: Dynamics, candidates: Candidates, portraits: Sequence[Portrait]
) -> tuple[Candidates, list[Portrait]]:
    """Put its cycle in the place of each candidate that is still creeping toward one."""
    points, periods, shown = list(candidates.points), list(candidates.periods), list(portraits)
    slow = [k for k, each in enumerate(shown) if each.cycle is None and each.is_gentle(dynamics)]
    cycles = cycles_ahead(dynamics, [shown[index].states(dynamics) for index in slow])
    for index, cycle in zip(slow, cycles, strict=True):
        if cycle is not None:
            points[index], periods[index] = _rounded(cycle[0].round(15) + 0), len(cycle)
            shown[index] = Portrait.of_cycle(cycle)
    return Candidates(tuple(points), tuple(periods), candidates.side), shown


def attractors_among(
    dynamics: Dynamics, candidates: Candidates, portraits: Sequence[Portrait]
) -> tuple[Point, ...]:
    """Return a point on each attractor, from left to right."""
    candidates, portraits = _arrived(dynamics, candidates, portraits)
    alive = [index for index, portrait in enumerate(portraits) if len(portrait.points)]
    if len(alive) < 2:
        return tuple(candidates.points[index] for index in alive)
    cell = candidates.side / _CELLS
    cycles: dict[int, Points] = {}
    groups: dict[int, int] = {}  # of the clouds
    # Where orbits pass every point of a cycle, they are on their way there, or the cycle holds
    # them only by rounding. The more populous of the two stands for both.
    for index in alive:
        portrait = portraits[index]
        if any(_visits(portrait, cycle, cell) for cycle in cycles.values()):
            continue
        if not candidates.periods[index] or portrait.cycle is None:
            groups[index] = index
        elif not any(_visits(portraits[cloud], portrait.cycle, cell) for cloud in groups):
            cycles[index] = portrait.cycle
    for one, two in combinations(list(groups), 2):
        if groups[one] != groups[two] and _meet(portraits[one], portraits[two], cell):
            kept, gone = sorted((groups[one], groups[two]))
            groups = {index: kept if group == gone else group for index, group in groups.items()}
    chosen = sorted({*cycles, *groups.values()})[:MAX_ATTRACTORS]

    def middle(index: int) -> tuple[float, float]:
        mean = complex(portraits[index].places.mean()) / candidates.side
        return round(mean.real, 2), round(mean.imag, 2)

    return tuple(candidates.points[index] for index in sorted(chosen, key=middle))


def _visits(portrait: Portrait, cycle: Points, reach: float) -> bool:
    return all(np.abs(portrait.places - complex(x, y)).min() <= reach for x, y in cycle.tolist())


def _meet(one: Portrait, other: Portrait, reach: float) -> bool:
    """Tell whether a third of either lies on the other; two attractors may touch here and there."""

    def lies_on(probed: Portrait, whole: Portrait) -> bool:
        probes = probed.places[::_PROBED]
        hits = (1 for probe in probes if np.abs(whole.places - probe).min() <= reach)
        return any(islice(hits, len(probes) // 3, None))

    return lies_on(one, other) or lies_on(other, one)
