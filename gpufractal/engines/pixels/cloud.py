"""Attractors that are no cycles, as ink over a per-pixel picture."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from gpufractal.color.ink import Pen
from gpufractal.engines.points.choice import accumulator_for
from gpufractal.engines.points.dots import dots_of, reach_of
from gpufractal.engines.points.projection import Projection
from gpufractal.engines.points.sums import Band, Sums
from gpufractal.engines.points.swarm import swarm
from gpufractal.engines.task import Array, Task
from gpufractal.formula.arithmetic import FLOAT
from gpufractal.gpu.programs import Shader
from gpufractal.gpu.tiles import PictureTile
from gpufractal.systems.dynamics import Dynamics
from gpufractal.systems.pixels.attractors.search import Portrait
from gpufractal.systems.points.orbits.walkers import Seeds, Walkers
from gpufractal.waiting import drain

_FEWEST_POINTS, _MOST_POINTS = 2**16, 2**21
_PARTING = 64  # steps in which walkers from one place go their own ways
_BAND_CELLS = 2**22  # every band takes all the points, so thin tiles share one
_USUAL_DENSITY = 3  # of a lit pixel; the ink then covers three quarters of it
_FINE, _HALVINGS = 64, 3  # boxes along an attractor's side, and how much coarser the others are


class Cloud:
    def __init__(
        self,
        task: Task,
        dynamics: Dynamics,
        states: Array,
        portraits: Sequence[Portrait],
        projection: Projection,
        pen: Pen,
        radius: float,
    ) -> None:
        if task.scene.image.reveal != 1:  # that is for the kinds that are made of points
            task = replace(task, recorded=task.scene.replace({"image.reveal": None}))
        self._task, self._projection, self._pen, self._radius = task, projection, pen, radius
        width, height = projection.frame.size
        self._points = min(max(width * height // 2, _FEWEST_POINTS), _MOST_POINTS)
        pool = np.vstack([each.points for each in portraits])
        seeds = Seeds.of(dynamics, states, np.zeros(len(states)))
        walkers = Walkers(dynamics, seeds, "density", _PARTING, _PARTING)
        self._rule = replace(walkers.rule(FLOAT), dimensions=2)
        share = self._points / len(portraits)
        lit = sum(_lit_pixels(each, projection, share) for each in portraits)
        self._gain = _USUAL_DENSITY * max(1.0, 2 * radius) * lit / self._points
        self._box = _box_round(pool, projection, reach_of(radius) + 2)
        self._sums: Sums | None = None

    def over(self, tile: PictureTile) -> PictureTile:
        task, box = self._task, self._box
        left, top = max(tile.left, box[0]), max(tile.top, box[1])
        right, bottom = min(tile.right, box[2]), min(tile.bottom, box[3])
        if left >= right or top >= bottom:
            return tile
        area = (left, top, right - left, bottom - top)
        dotted = drain(dots_of(task, self._sums_for(top, bottom), area, self._radius))
        shader = Shader.of("ink/cloud.frag", dotted.defines)
        uniforms = {**dotted.uniforms, "gain": self._gain}
        return self._pen.blend(task.device, tile, area, shader, uniforms, dotted.inputs)

    def _sums_for(self, top: int, bottom: int) -> Sums:
        (width, height), margin = self._projection.frame.size, reach_of(self._radius) + 2
        end = min(self._box[3] + margin, height)
        top, bottom = max(top - margin, 0), min(bottom + margin, end)
        held = self._sums.band if self._sums else Band(width, 0, 0)
        if self._sums is None or top < held.top or bottom > held.top + held.rows:
            self._sums, bottom = None, min(max(bottom, top + _BAND_CELLS // width), end)
            counts = accumulator_for(self._task, Band(width, top, bottom - top))
            drain(swarm(self._task, self._rule, self._projection, self._points, counts))
            self._sums = counts.sums()
        return self._sums


def _box_round(pool: Array, projection: Projection, margin: int) -> list[int]:
    """Return the left, top, right and bottom of twice the box round a sample of the points."""
    x, y = (np.array([each.min(), each.max()], float) for each in pool.T[:2])
    x, y = (each + 0.5 * (each - each[::-1]) for each in (x, y))
    places = projection.places(np.column_stack([x.repeat(2), np.tile(y, 2)]))[0].clip(-1e9, 1e9)
    return [*map(int, places.min(axis=0) - margin), *map(int, places.max(axis=0) + margin + 1)]


def _lit_pixels(portrait: Portrait, projection: Projection, points: float) -> float:
    """Estimate how many pixels the points would light if all were in view, from two box counts.

    Counting them would take every band of a poster. This is within about a third of that count.
    """
    places = portrait.places - portrait.places[0]
    x, y = places.real - places.real.min(), places.imag - places.imag.min()
    extent = float(max(x.max(), y.max()))
    side = extent * math.sqrt(abs(np.linalg.det(projection.matrix[:2, :2])))  # in pixels
    if not (side > 1 and extent > 1e-30):
        return 1.0
    columns, rows = ((each * (0.9999 * _FINE / extent)).astype(np.intp) for each in (x, y))

    def boxes(halvings: int) -> float:
        counts = np.bincount((columns >> halvings) * _FINE + (rows >> halvings))
        # Boxes that were hit once tell of those that were missed.
        return float(np.count_nonzero(counts) + 2 * np.count_nonzero(counts == 1))

    coarse, fine = boxes(_HALVINGS), boxes(0)
    dimension = min(math.log2(max(fine / coarse, 1)) / _HALVINGS, 2)
    pixels = max(fine * math.pow(min(side / _FINE, 1e9), dimension), 1)
    return pixels * -math.expm1(-points / pixels)
