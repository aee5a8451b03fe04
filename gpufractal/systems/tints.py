"""What the tints of points and lines stand for, as a legend tells it."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

MOST_CLASSES = 16


class Tints(NamedTuple):
    title: str
    classes: Sequence[tuple[str, float]] = ()  # each with its tint
    ends: tuple[float, float] = (0.0, 1.0)  # without classes: the values at the tints 0 and 1
    whole: bool = False
    goes_on: bool = False  # whether there are values beyond the ends

    @classmethod
    def centered(cls, title: str, count: int, names: Iterable[str] | None = None) -> Tints:
        """Class k has the tint (k + 1/2) / count. Many classes make a bar of their numbers."""
        if count > MOST_CLASSES:
            return cls(title, ends=(-0.5, count - 0.5), whole=True)
        names = map(str, range(count)) if names is None else names
        return cls(title, [(name, (k + 0.5) / count) for k, name in enumerate(names)])

    @classmethod
    def spread(cls, title: str, count: int, names: Iterable[str] | None = None) -> Tints:
        """Likewise, with the tints of `spread_tint`."""
        if count > MOST_CLASSES and names is None:
            return cls(title, ends=(0, count - 1), whole=True)
        names = map(str, range(count)) if names is None else names
        return cls(title, [(name, spread_tint(k, count)) for k, name in enumerate(names)])


def spread_tint(index: int, count: int) -> float:
    return index / (count - 1) if count > 1 else 0.7


def point_names(points: Sequence[Sequence[float]]) -> list[str]:
    """Write points with as few places as tell them apart, but with four digits for the largest."""
    largest = max((abs(value) for point in points for value in point), default=0) or 1
    fewest = 3 - math.floor(math.log10(largest))
    for places in range(fewest, fewest + 12):
        rows = [[f"{round(value, places) + 0:.15g}" for value in point] for point in points]
        if len(set(map(tuple, rows))) == len(set(map(tuple, points))):
            break
    return [row[0] if len(row) == 1 else f"({', '.join(row)})" for row in rows]
