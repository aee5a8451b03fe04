"""Many nodes of one form, built at once: the variants of a level of a random drawing."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpufractal.systems.shapes.drawing import DIRECTIONS, HULL_SLACK, Copy, Node, check_size

Array = NDArray[Any]
_AXES = DIRECTIONS[: len(DIRECTIONS) // 2].conj().view(float)  # each also has an opposite


class Slot(NamedTuple):
    """One of the copies that each member has. The map's numbers may be arrays, by member."""

    source: Node | Rank
    picks: Any = None  # which member of a rank
    t: Any = 0
    p: Any = 1
    q: Any = 0
    width: float = 1.0


class Rank:
    """The measures of many nodes of one form, with a column for each where they differ."""

    def __init__(self, size: int, slots: Sequence[Slot], stand_in: Node | None = None) -> None:
        self.size, self.slots, self.stand_in = size, slots, stand_in
        sources = [slot.source for slot in slots]
        self.count: int = sum(source.count for source in sources)
        self.lines: int = sum(source.lines for source in sources)
        self.filled: bool = any(source.filled for source in sources)
        self.thinnest: float = min(slot.width * slot.source.thinnest for slot in slots)
        self.tint: float = sources[0].tint
        self.width: float = slots[0].width * sources[0].width
        self.maps = np.empty((3, len(slots), size), complex)  # t, p and q, rounded
        for index, slot in enumerate(slots):
            for row in range(3):
                self.maps[row, index] = slot[2 + row]
        self._gather()
        self._members: dict[int, Member] = {}

    def _gather(self) -> None:
        stretches, parts = np.abs(self.maps[1:]).sum(axis=0), []
        self.paths: Array = np.zeros((2, self.size))  # the length and the step
        for index, (source, picks, *_) in enumerate(self.slots):
            if isinstance(source, Rank):
                points, paths = source.points.take(picks, 1), source.paths.take(picks, 1)
            else:
                points = np.array([*source.ends, *source.outermost])[:, None]
                paths = np.array([[source.length], [source.step]])
            t, p, q = self.maps[:, index]
            parts.append(p * points)
            parts[-1] += t + q * points.conj() if q.any() else t
            paths[1] *= source.lines / (self.lines or 1)
            self.paths += stretches[index] * paths
        # The two ends, and then the outermost points.
        points = np.concatenate([parts[0][:1], parts[-1][1:2], *(part[2:] for part in parts)])
        self.points: Array = _thinned(points) if len(points) - 2 > len(DIRECTIONS) else points
        hulls = self.points[2:]
        self.box = hulls.view(float).min(0).view(complex), hulls.view(float).max(0).view(complex)
        self.centers: Array = (self.box[0] + self.box[1]) / 2
        self.radii: Array = HULL_SLACK * np.abs(hulls - self.centers).max(axis=0)
        check_size((self.radii + np.abs(self.centers)).max())

    def member(self, index: int) -> Member:
        if index not in self._members:
            self._members[index] = Member(self, index)
        return self._members[index]


def _thinned(points: Array) -> Array:
    """Keep the two ends, and of the other points the farthest in each direction."""
    hulls, members = points[2:].T.copy(), np.arange(points.shape[1])
    reaches = (_AXES @ hulls.view(float).reshape(-1, 2).T).reshape(len(_AXES), *hulls.shape)
    farthest = [hulls[members, pick(reaches, axis=2)] for pick in (np.argmax, np.argmin)]
    return np.concatenate([points[:2], *farthest])


class Member(Node):
    """A node of a rank. Its copies are made only if somebody opens it."""

    def __init__(self, rank: Rank, index: int) -> None:
        self.rank, self.index, self.corners, self.stand_in = rank, index, (), rank.stand_in
        self.count, self.lines, self.filled = rank.count, rank.lines, rank.filled
        self.thinnest, self.tint, self.width = rank.thinnest, rank.tint, rank.width
        points = rank.points[:, index].tolist()
        self.ends, self.outermost = points[:2], points[2:]
        self.length, self.step = rank.paths[:, index].tolist()
        self.box = complex(rank.box[0][index]), complex(rank.box[1][index])
        self.center, self.radius = complex(rank.centers[index]), float(rank.radii[index])

    @cached_property
    def copies(self) -> list[Copy]:  # type: ignore[override]
        def own(value: Any) -> Any:
            return value.item(self.index) if isinstance(value, np.ndarray) else value

        return [
            Copy(
                source.member(own(picks)) if isinstance(source, Rank) else source,
                *(own(t), own(p), own(q)),
                width=width,
            )
            for source, picks, t, p, q, width in self.rank.slots
        ]

    @cached_property
    def rounded(self) -> list[Copy]:  # type: ignore[override]
        return [copy.rounded() for copy in self.copies]
