"""Drawings in space: parts that place copies of one another, and all their items as arrays."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpufractal.schema.section import SettingError

Array = NDArray[Any]
MOST_IN_SPACE = 1_000_000  # segments and polygons


class Mount(NamedTuple):
    part: Assembly
    matrix: Array  # 4 x 4
    tint: float = 0.0
    width: float = 1.0


class Assembly:
    """One segment, one filled polygon, or a sequence of other parts."""

    def __init__(self, mounts: Sequence[Mount] = (), corners: Sequence[Any] = ()) -> None:
        self.mounts, self.corners = mounts, corners
        self.count: int = sum([each.part.count for each in mounts]) + bool(len(corners))


class Items(NamedTuple):
    """The copies of one segment or polygon."""

    corners: Array  # copies x corners x 3
    tints: Array
    widths: Array
    places: Array  # in the order of drawing


@dataclass(frozen=True, eq=False)
class Model:
    lines: Items
    polygons: list[Items]

    @classmethod
    def of(cls, root: Assembly, segment: Assembly) -> Model:
        """Open all copies at once, a level at a time. Every line is a copy of `segment`."""
        if root.count > MOST_IN_SPACE:
            cause = f"in space, the limit is {MOST_IN_SPACE:,} segments and polygons"
            raise SettingError("system.depth", f"{cause}; lower it")
        parts, numbers = [segment, root], {segment: 0, root: 1}
        links: list[Mount] = []
        for part in parts:  # which grows meanwhile
            links += part.mounts
            for inner, *_ in part.mounts:
                if numbers.setdefault(inner, len(parts)) == len(parts):
                    parts.append(inner)
        fans = np.array([len(part.mounts) for part in parts])
        targets = np.array([numbers[link.part] for link in links])
        maps, pens = np.array([link.matrix for link in links]), np.array([k[2:] for k in links])
        counts = np.array([link.part.count for link in links])
        firsts, before = fans.cumsum() - fans, counts.cumsum() - counts
        nodes, frames, styles = np.array([1]), np.eye(4)[None, :3], np.array([[0.0, 1.0, 0.0]])
        found = []
        while len(nodes):
            lengths = fans[nodes]
            found.append((nodes[lengths == 0], frames[lengths == 0], styles[lengths == 0]))
            starts = firsts[nodes].repeat(lengths)
            own = starts + np.arange(len(starts)) - (lengths.cumsum() - lengths).repeat(lengths)
            nodes, frames = targets[own], frames.repeat(lengths, 0) @ maps[own]
            styles = styles.repeat(lengths, 0)
            styles[:, 0] += pens[own, 0]
            styles[:, 1] *= pens[own, 1]
            styles[:, 2] += before[own] - before[starts]
        nodes, frames, styles = (np.concatenate(column) for column in zip(*found, strict=True))
        order = np.lexsort([styles[:, 2], nodes])

        def items(number: int, which: Array) -> Items:
            corners = np.pad(parts[number].corners, ((0, 0), (0, 1)), constant_values=1)
            return Items(corners @ frames[which].swapaxes(1, 2), *styles[which].T)

        kinds = sorted({0, *np.unique(nodes).tolist()})
        groups = np.split(order, nodes[order].searchsorted(kinds[1:]))
        lines, *polygons = map(items, kinds, groups)
        return cls(lines, polygons)

    @property
    def groups(self) -> list[Items]:
        return [self.lines, *self.polygons]

    @property
    def count(self) -> int:
        return sum(len(items.tints) for items in self.groups)

    @property
    def length(self) -> float:
        return float(np.linalg.norm(np.diff(self.lines.corners, axis=1), axis=2).sum())

    @property
    def step(self) -> float:
        return self.length / max(len(self.lines.tints), 1)

    @property
    def points(self) -> Array:
        return np.concatenate([items.corners.reshape(-1, 3) for items in self.groups])
