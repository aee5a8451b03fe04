"""Ink over a per-pixel picture: attractors, chosen orbits and the marks of roots."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import pairwise

import numpy as np

from gpufractal.color.spaces import linear_color, linear_to_srgb, srgb_to_linear
from gpufractal.engines.points.dots import reach_of
from gpufractal.engines.points.host_dots import spread
from gpufractal.engines.points.projection import FINEST_PIXEL, Projection
from gpufractal.engines.points.trails import follow
from gpufractal.engines.task import Array, Task, Work
from gpufractal.gpu.device import Device
from gpufractal.gpu.tiles import Tile
from gpufractal.scene.view import Frame
from gpufractal.schema.section import settled
from gpufractal.systems.dynamics import Trail
from gpufractal.systems.escape_time import PixelSystem

_MOST_CLOUD_POINTS = 2**21
_LONGEST_CYCLE = 256
_ORBITS = 64  # on each attractor: in float, one long chaotic orbit falls into a false cycle
_LINE, _CLOUD, _HALO = 0.28, 0.16, 0.12  # widths, as shares of a dot's
_HALO_OPACITY = 0.7


@dataclass
class Overlay:
    """Places are columns and rows, and a dot is a stroke of no length."""

    ink: Array
    radius: float
    strokes: list[tuple[Array, Array, float]] = field(default_factory=list)
    cloud: Array = field(default_factory=lambda: np.zeros((0, 2), np.intp))
    cloud_gain: float = 1.0
    device: Device | None = None
    width: int = 0

    def add_dots(self, places: Array) -> None:
        self.strokes += [(place, place, self.radius) for place in places]

    def add_path(self, places: Array) -> None:
        self.strokes += [(start, end, _LINE * self.radius) for start, end in pairwise(places)]
        self.add_dots(places)

    def over(self, tile: Tile) -> Tile:  # TRANSITIONAL
        if not (len(self.cloud) or self.strokes):
            return tile
        assert self.device is not None
        rows = np.zeros((tile.size[1], max(self.width, tile.right), 4), tile.image.dtype)
        tile.read_into(self.device, rows[:, tile.left : tile.right])
        self.draw(rows, tile.top)
        return Tile.of(self.device.upload(rows[:, tile.left : tile.right]), tile.left, tile.top)

    def draw(self, pixels: Array, top: int) -> None:
        """Change rows of RGBA in place."""
        shape = pixels.shape[:2]
        if len(self.cloud):
            _blend(pixels, self._cloud_coverage(shape, top), self.ink)
        if self.strokes:
            # A halo of the opposite shade keeps strokes visible on any colors.
            halo = np.full(3, float(self.ink.mean() < 0.2))
            _blend(
                pixels,
                _HALO_OPACITY * self._stroke_coverage(shape, top, _HALO * 2 * self.radius),
                halo,
            )
            _blend(pixels, self._stroke_coverage(shape, top, 0), self.ink)

    def _cloud_coverage(self, shape: tuple[int, ...], top: int) -> Array:
        (rows, width), radius = shape, _CLOUD * self.radius
        margin = reach_of(radius)
        row = self.cloud[:, 1] - (top - margin)
        bins = (row * width + self.cloud[:, 0])[(row >= 0) & (row < rows + 2 * margin)]
        counts = np.bincount(bins, minlength=(rows + 2 * margin) * width).reshape(1, -1, width)
        dotted = spread(counts, slice(margin, margin + rows), radius)[0] * self.cloud_gain
        return np.asarray(dotted / (1 + dotted))

    def _stroke_coverage(self, shape: tuple[int, ...], top: int, extra: float) -> Array:
        coverage = np.zeros(shape, np.float32)
        for start, end, radius in self.strokes:
            radius += extra
            low, high = np.minimum(start, end) - (0, top), np.maximum(start, end) - (0, top)
            left, first = np.clip(low - radius - 1, 0, shape[::-1]).astype(int)
            right, last = np.clip(high + radius + 2, 0, shape[::-1]).astype(int)
            x = np.arange(left, right) + 0.5 - start[0]
            y = np.arange(first, last)[:, None] + top + 0.5 - start[1]
            across, down = end - start
            along = np.clip((x * across + y * down) / max(across**2 + down**2, 1e-30), 0, 1)
            gap = np.hypot(x - along * across, y - along * down)
            part = coverage[first:last, left:right]
            np.maximum(part, np.clip(radius + 0.5 - gap, 0, min(1, 2 * radius)), out=part)
        return coverage


def _blend(pixels: Array, coverage: Array, ink: Array) -> None:
    touched, top = coverage > 0, np.iinfo(pixels.dtype).max
    share, under = coverage[touched][:, None], pixels[touched] / top
    alpha = share + (1 - share) * under[:, 3:]
    light = (share * ink + (1 - share) * under[:, 3:] * srgb_to_linear(under[:, :3])) / alpha
    pixels[touched] = np.round(np.hstack([linear_to_srgb(light), alpha]) * top)


def overlay_for(task: Task, system: PixelSystem, frame: Frame) -> Work[Overlay]:
    marks, color = system.marks(), task.scene.color
    if not marks:
        return Overlay(np.zeros(3), 0)
    if frame.is_finer_than_floats or frame.pixel < FINEST_PIXEL:
        task.caution(
            "orbits, attractors and roots are marked in double precision, which the view is too "
            "fine for, so they are left out; widen view.span"
        )
        return Overlay(np.zeros(3), 0)
    projection, width = Projection.of(frame), frame.size[0]
    overlay = Overlay(np.array(linear_color(color.ink)), settled(color.dot) * width / 2000)

    overlay.device, overlay.width = task.device, width

    def placed(points: Array) -> Array:
        return np.clip(projection.places(points[:, :2])[0], -1e12, 1e12)

    if marks.attractors is not None:
        for orbits in (yield from _orbits(task, marks.attractors, width * frame.size[1])):
            places = placed(np.vstack(orbits))
            tail = np.vstack([orbit[-2 * _LONGEST_CYCLE :] for orbit in orbits[:8]])
            distinct = tail[np.unique(tail.round(5), axis=0, return_index=True)[1]]
            if len(distinct) <= _LONGEST_CYCLE:
                overlay.add_dots(placed(distinct))
            else:
                inside = ((places >= 0) & (places < frame.size)).all(axis=1)
                overlay.cloud = np.vstack([overlay.cloud, places[inside].astype(np.intp)])
        lit = len(np.unique(overlay.cloud @ [1, width]))
        overlay.cloud_gain = (
            3 * max(1.0, 2 * _CLOUD * overlay.radius) * lit / max(len(overlay.cloud), 1)
        )
    for path in marks.paths if overlay.radius else ():
        overlay.add_path(placed(path))
    if overlay.radius and marks.dots is not None:
        overlay.add_dots(placed(marks.dots))
    return overlay


def _orbits(task: Task, trail: Trail, pixels: int) -> Work[list[list[Array]]]:
    """Return, for each attractor, the pieces of orbits on it."""
    parts: dict[int, list[Array]] = {}

    def visit(index: int, first: int, orbit: Array) -> Iterator[None]:
        parts.setdefault(index // _ORBITS, []).append(orbit[1:])
        yield None

    nudges = 1 - 2.0**-22 * np.arange(_ORBITS)[:, None]
    starts = np.vstack([start * nudges for start in trail.starts])
    points = max(min(pixels // 2, _MOST_CLOUD_POINTS), 4 * _LONGEST_CYCLE * len(starts))
    yield from follow(task, replace(trail, starts=starts), points, visit)
    return list(parts.values())
