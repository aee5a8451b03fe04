"""Ink over a per-pixel picture: attractors, chosen orbits and the marks of roots."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from gpufractal.color.ink import Coat, Ink, Pen, strokes
from gpufractal.color.spaces import linear_color
from gpufractal.engines.pixels.attractors import portraits_for
from gpufractal.engines.points.projection import FINEST_PIXEL, Projection
from gpufractal.engines.task import Array, Task, Work
from gpufractal.gpu.tiles import PictureTile
from gpufractal.scene.view import Frame
from gpufractal.schema.section import settled
from gpufractal.systems.pixels.escape_time import EscapeTime, PixelSystem

if TYPE_CHECKING:
    from gpufractal.engines.pixels.cloud import Cloud

_LINE, _CLOUD, _HALO = 0.28, 0.16, 0.24  # radii, as shares of a dot's
_HALO_OPACITY = 0.7


@dataclass(frozen=True)
class OrbitOverlay:
    layers: Sequence[Cloud | Ink] = ()

    def over(self, tile: PictureTile) -> PictureTile:
        for layer in self.layers:
            tile = layer.over(tile)
        return tile


def overlay_for(task: Task, system: PixelSystem, frame: Frame) -> Work[OrbitOverlay]:
    marks, color = system.marks(), task.scene.color
    if not marks:
        return OrbitOverlay()
    if frame.is_finer_than_floats or frame.pixel < FINEST_PIXEL:
        task.caution(
            "orbits, attractors and roots are marked in double precision, which the view is too "
            "fine for, so they are left out; widen view.span"
        )
        return OrbitOverlay()
    projection, radius = Projection.of(frame), settled(color.dot) * frame.size[0] / 2000
    ink = Coat(linear_color(color.ink))
    # A halo of the opposite shade keeps strokes visible on any colors.
    pen = Pen(ink, Coat([float(sum(ink.color) / 3 < 0.2)] * 3, _HALO_OPACITY))
    layers: list[Cloud | Ink] = []
    dots = [*marks.paths, *([] if marks.dots is None else [marks.dots])]
    if marks.attractors:
        assert isinstance(system, EscapeTime)
        portraits = yield from portraits_for(task, system)
        dots += [each.cycle for each in portraits if each.cycle is not None]
        if not all(len(each.points) for each in portraits):
            task.caution("the orbit of a point in system.attractors escapes, so it is not drawn")
        if clouds := [each for each in portraits if each.cycle is None]:
            from gpufractal.engines.pixels.cloud import Cloud  # it brings in the point engine

            layers.append(Cloud(task, system.dynamics, clouds, projection, pen, _CLOUD * radius))

    def placed(points: Array) -> Array:
        return np.clip(projection.places(points[:, :2])[0], -1e12, 1e12)

    if dots and radius:
        places, halo = placed(np.vstack([each[:, :2] for each in dots])), _HALO * radius
        lines = [strokes(places, places, radius, radius + halo)]
        for path in map(placed, marks.paths):
            lines.append(strokes(path[:-1], path[1:], _LINE * radius, _LINE * radius + halo))
        layers.append(Ink(task.device, frame.size, pen, np.vstack(lines)))
    return OrbitOverlay(layers)
