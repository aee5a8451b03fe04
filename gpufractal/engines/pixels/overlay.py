"""Over a per-pixel picture: rays, attractors, chosen orbits, roots, and the light on a globe."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from gpufractal.color.ink import Coat, Ink, Pen, strokes
from gpufractal.color.spaces import linear_color
from gpufractal.engines.pixels.attractors import habitats_for, portraits_for
from gpufractal.engines.pixels.equipotentials import Equipotentials
from gpufractal.engines.pixels.globe import GlobeLight, on_near_side
from gpufractal.engines.points.projection import FINEST_PIXEL, Projection
from gpufractal.engines.task import Array, Task, Work
from gpufractal.gpu.tiles import PictureTile
from gpufractal.scene.view import Frame
from gpufractal.schema.section import settled
from gpufractal.systems.dynamics import Dynamics
from gpufractal.systems.pixels.attractors.search import Portrait
from gpufractal.systems.pixels.basin import Basin
from gpufractal.systems.pixels.escape_time import EscapeTime, Marks, PixelSystem

_LINE, _CLOUD, _HALO = 0.28, 0.16, 0.24  # radii, as shares of a dot's
_CONTOUR = 0.17
_HALO_OPACITY = 0.7


class Overlaid(Protocol):
    def over(self, tile: PictureTile) -> PictureTile: ...


@dataclass(frozen=True)
class OrbitOverlay:
    layers: Sequence[Overlaid] = ()

    def over(self, tile: PictureTile) -> PictureTile:
        for layer in self.layers:
            tile = layer.over(tile)
        return tile


def _attractors(
    task: Task, system: EscapeTime
) -> Work[tuple[list[Portrait], tuple[Dynamics, Array]]]:
    """Return each as it is seen, and the step and some states of those that are no cycles."""
    clouds: list[Array]
    if system.is_planar or not isinstance(system, Basin):
        portraits = yield from portraits_for(task, system)
        clouds = [
            each.points[:, : system.dynamics.size] for each in portraits if each.cycle is None
        ]
        return portraits, (system.dynamics, np.vstack(clouds or [np.zeros(0)]))
    found, dynamics = (yield from habitats_for(task, system)), system.tracing
    clouds = [each.states for each in found if not each.is_cycle]
    return [each.portrait() for each in found], (dynamics, np.vstack(clouds or [np.zeros(0)]))


def overlay_for(task: Task, system: PixelSystem, frame: Frame) -> Work[OrbitOverlay]:
    marks, color = system.marks(), task.scene.color
    layers: list[Overlaid] = []
    if marks:
        radius, ink = settled(color.dot) * frame.size[0] / 2000, Coat(linear_color(color.ink))
        # A halo of the opposite shade keeps strokes visible on any colors.
        pen = Pen(ink, Coat([float(sum(ink.color) / 3 < 0.2)] * 3, _HALO_OPACITY))
        if marks.polynomial and radius:
            layers += yield from _rays_and_equipotentials(task, marks, frame, pen, radius)
        if marks.attractors or marks.paths or marks.dots is not None:
            layers += yield from _orbits(task, system, frame, pen, radius)
    if system.is_globe:
        layers.append(GlobeLight(task, frame))
        if task.scene.figure.axes:
            task.caution("figure.axes measures the globe's disc, and not the plane that it shows")
    return OrbitOverlay(layers)


def _rays_and_equipotentials(
    task: Task, marks: Marks, frame: Frame, pen: Pen, radius: float
) -> Work[list[Overlaid]]:
    layers: list[Overlaid] = []
    if marks.equipotentials:
        radii = _CONTOUR * radius, (_CONTOUR + _HALO / 2) * radius
        layers.append((yield from Equipotentials.of(task, marks, pen, radii)))
    if marks.rays:
        from gpufractal.engines.pixels.rays import ray_lines  # gmpy2 is slow to import

        lines = yield from ray_lines(task)
        starts, ends = np.vstack([np.empty((0, 2, 2)), *lines.values()]).swapaxes(0, 1)
        rows = strokes(starts, ends, _LINE * radius, (_LINE + _HALO) * radius)
        layers.append(Ink(task.device, frame.size, pen, rows))
    return layers


def _orbits(
    task: Task, system: PixelSystem, frame: Frame, pen: Pen, radius: float
) -> Work[list[Overlaid]]:
    if frame.is_finer_than_floats or frame.pixel < FINEST_PIXEL:
        task.caution(
            "orbits, attractors and roots are marked in double precision, which the view is too "
            "fine for, so they are left out; widen view.span"
        )
        return []
    marks, projection = system.marks(), Projection.of(frame)
    layers: list[Overlaid] = []
    dots = [*marks.paths, *([] if marks.dots is None else [marks.dots])]
    if marks.attractors:
        assert isinstance(system, EscapeTime)
        portraits, states = yield from _attractors(task, system)
        dots += [each.cycle for each in portraits if each.cycle is not None]
        if not all(len(each.points) for each in portraits):
            task.caution("the orbit of a point in system.attractors escapes, so it is not drawn")
        if clouds := [each for each in portraits if each.cycle is None]:
            from gpufractal.engines.pixels.cloud import Cloud  # it brings in the point engine

            layers.append(Cloud(task, *states, clouds, projection, pen, _CLOUD * radius))

    def placed(points: Array) -> Array:
        points = on_near_side(points, task.scene) if system.is_globe else points
        return np.clip(projection.places(points[:, :2])[0], -1e12, 1e12)

    if dots and radius:
        places, halo = placed(np.vstack([each[:, :2] for each in dots])), _HALO * radius
        lines = [strokes(places, places, radius, radius + halo)]
        for path in map(placed, marks.paths):
            lines.append(strokes(path[:-1], path[1:], _LINE * radius, _LINE * radius + halo))
        layers.append(Ink(task.device, frame.size, pen, np.vstack(lines)))
    return layers
