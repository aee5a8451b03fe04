"""A flame's chaos game on the host, so that what is chosen by its points depends on no device."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple, Protocol

import numpy as np

from gpufractal.formula.evaluate import evaluator
from gpufractal.formula.tree import Domain, Node
from gpufractal.schema.constants import Params
from gpufractal.systems.base import Points
from gpufractal.systems.points.flame.rule import VISIBILITY
from gpufractal.systems.points.flame.stepping import (
    COLOR,
    ROWS,
    VISIBILITY_ROW,
    Cells,
    Formula,
    HostTransform,
)
from gpufractal.systems.points.flame.transform import Transform
from gpufractal.systems.points.flame.variations import FORMULA, Own

_WALKERS, _STEPS = 2048, 36
_WARM_UP, _LONGEST_WARM_UP = 8, 120  # choices of other transforms than the heaviest, and steps
_LOST = 1e10


class FlameSketch(NamedTuple):
    """Points as they are plotted. Neighbors in these arrays belong to different walkers."""

    places: Points  # 2 x N
    colors: Points  # places along the palette
    weights: Points

    def box(self, strays: float) -> tuple[Points, Points]:
        """Return the middle and the sides of a box that leaves out this share on each side."""
        shown = self.places[:, self.weights > 0][:, ::7]
        if not shown.size:
            return np.zeros(2), np.ones(2)
        low, high = np.quantile(shown, (strays, 1 - strays), axis=1)
        return (low + high) / 2, np.maximum(high - low, 1e-6)


class Playable(Protocol):
    """What is needed of a `Flame`, which in turn sketches its random transforms."""

    @property
    def variations(self) -> Own: ...
    @property
    def params(self) -> Params: ...
    @property
    def finals(self) -> Sequence[Transform]: ...
    @property
    def is_deep(self) -> bool: ...
    def played(self) -> list[Transform]: ...
    def chances(self) -> Points: ...
    def formula_of(self, transform: Transform) -> tuple[Domain, list[Node]]: ...


def sketch_of(flame: Playable) -> FlameSketch:
    random = np.random.RandomState(0)  # whose numbers NumPy has frozen
    with np.errstate(all="ignore"):
        points = _played(flame, random)
        for final, step in zip(flame.finals, _steps(flame, flame.finals), strict=True):
            draw = partial(random.random_sample, points.shape[1])
            shown = step(points, draw)
            shown[VISIBILITY_ROW] *= points[VISIBILITY_ROW]
            points = np.where(draw() < final.opacity, shown, points)
    points[:, ~(np.abs(points[[0, 1, COLOR]]) < _LOST).all(axis=0)] = 0
    return FlameSketch(points[:2], points[COLOR].clip(0, 1), points[VISIBILITY_ROW])


def _played(flame: Playable, random: np.random.RandomState) -> Points:
    played = flame.played()
    steps, chances = _steps(flame, played), np.cumsum(flame.chances(), axis=1)
    chances /= chances[:, -1:]
    others = 1 - np.diff(chances[0], prepend=0).max()
    warm_up = max(round(_WARM_UP / max(others, _WARM_UP / _LONGEST_WARM_UP)), 3 * _WARM_UP)
    visibility = np.array([transform.opacity for transform in played]) ** VISIBILITY
    points, row, kept = np.zeros((ROWS, _WALKERS)), np.zeros(_WALKERS, int), []
    points[:2], points[COLOR] = random.uniform(-1, 1, (2, _WALKERS)), random.random_sample(_WALKERS)
    for count in range(warm_up + _STEPS):
        rolls = random.random_sample(_WALKERS)
        if len(chances) > 1:
            chosen = (chances[row] <= rolls[:, None]).sum(axis=1)
        else:
            chosen = chances[0].searchsorted(rolls, "right")
        for index in np.flatnonzero(np.bincount(chosen)):
            own = np.flatnonzero(chosen == index)
            points[:, own] = steps[index](
                points.take(own, 1), partial(random.random_sample, len(own))
            )
        lost = ~(np.abs(points[:2]) < _LOST).all(axis=0)
        points[:2, lost] = random.uniform(-1, 1, (2, lost.sum()))
        points[VISIBILITY_ROW] *= visibility[chosen] * ~lost
        row = chosen + 1
        if count >= warm_up:
            kept.append(points.copy())
    return np.hstack(kept)


def _steps(flame: Playable, transforms: Sequence[Transform]) -> list[HostTransform]:
    is_deep, cells = bool(transforms) and flame.is_deep, Cells()
    return [
        HostTransform(t, flame.variations, is_deep, cells, _formula(flame, t)) for t in transforms
    ]


def _formula(flame: Playable, transform: Transform) -> Formula | None:
    if FORMULA not in transform.used:
        return None
    (domain, trees), numbers = flame.formula_of(transform), flame.params.numbers()
    function = evaluator(trees, [*("z" if domain == "complex" else "xy"), *numbers], domain)

    def moved(x: Points, y: Points) -> tuple[Points, Points]:
        if domain == "complex":
            [z] = function(x + 1j * y, *numbers.values())
            return z.real, z.imag
        across, up = function(x, y, *(number.real for number in numbers.values()))
        return across, up

    return moved
