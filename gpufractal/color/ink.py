"""Marks over a finished picture: see `shaders/ink/`.

Places are pixels from the picture's top left corner, with y down. A pixel's coverage follows from
its place alone, so tiles leave no seams.
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import moderngl
import numpy as np

from gpufractal.color.shading import top_level
from gpufractal.gpu.device import Array, Device, Inputs
from gpufractal.gpu.images import Area, DeviceImage, Size
from gpufractal.gpu.programs import Shader
from gpufractal.gpu.raw import blending
from gpufractal.gpu.tiles import PictureTile

_MARKS_IN_ROW, _STENCIL_ROW = 256, 2048
_BLEND = Shader.of("ink/blend.frag", {"MARKS_IN_ROW": _MARKS_IN_ROW}, vertex="ink/marks.vert")
_MARKS = [
    Shader.of(
        "ink/marks.frag",
        {"MARKS_IN_ROW": _MARKS_IN_ROW, "STENCIL_ROW": _STENCIL_ROW, "STAMPS": stamps},
        vertex="ink/marks.vert",
    )
    for stamps in (False, True)
]


class Coat(NamedTuple):
    """A color in linear light, and how a coverage c becomes its share of a pixel."""

    color: Sequence[float]
    opacity: float = 1.0
    thinned: bool = False  # c^1.5
    thickened: bool = False  # 1 - (1 - c)^2


class Stamp(NamedTuple):
    """A stencil of rows x columns x (ink, halo), which is read from left to right or upward."""

    stencil: Array
    start: tuple[float, float]  # where its first row begins
    scale: float  # texels in a pixel
    upward: bool = False


class Pen(NamedTuple):
    ink: Coat
    halo: Coat = Coat((0, 0, 0), 0)

    def blend(
        self,
        device: Device,
        tile: PictureTile,
        area: Area,
        shader: Shader,
        own: Mapping[str, Any],
        inputs: Inputs,
        marks: int = 0,
    ) -> PictureTile:
        """Return a new tile, with an `area` of the picture inked by a user of `ink/blend.glsl`.

        With `marks`, only the rectangles round that many of them are blended.
        """
        image = device.image(tile.size, 4, tile.image.dtype)
        if marks or area[2:] != tile.size:
            device.copy(tile.image, tile.area, image, (0, 0))
        left, top = area[0] - tile.left, area[1] - tile.top
        colors, opacity, thinning, thickening = zip(self.ink, self.halo, strict=True)
        uniforms = {
            **own,
            "to_under": tile.area[:2],
            "to_coverage": (-left, -top),
            "colors": colors,
            "opacity": opacity,
            "thinning": thinning,
            "thickening": thickening,
            "top_level": top_level(image.dtype),
        }
        program = device.prepare(shader, uniforms, {**inputs, "under": tile.image})
        device.aim([image], (left, top, *area[2:]))
        device.draw(program, 6 * marks or 3)
        return PictureTile.of(image, tile.left, tile.top)


def strokes(starts: Array, ends: Array, radius: float | Array, halo: float | Array) -> Array:
    """Return rows for `Ink`: lines with round ends, within halos of another radius."""
    rows = np.empty((len(starts), 6))
    rows[:, :2], rows[:, 2:4], rows[:, 4], rows[:, 5] = starts, ends, radius, halo
    return rows


class Ink:
    """Strokes and stamps on a picture of some size. Where they cross, the greater cover counts."""

    def __init__(
        self, device: Device, size: Size, pen: Pen, lines: Array, stamps: Sequence[Stamp] = ()
    ) -> None:
        self._device, self._pen = device, pen
        self._stencils: dict[int, tuple[int, Array]] = {}  # by identity: the first row, and itself
        self._rows = 0
        lines = _clipped(lines, size)
        self._marks = marks = np.zeros((len(lines) + len(stamps), 12), np.float32)
        marks[: len(lines), :6] = lines
        if stamps:
            marks[len(lines) :] = [self._placed(stamp) for stamp in stamps]
        reach = 1 + marks[:, 4:6].max(axis=1, keepdims=True) * (1 - marks[:, 11:])
        self._low = np.minimum(marks[:, :2], marks[:, 2:4]) - reach
        self._high = np.maximum(marks[:, :2], marks[:, 2:4]) + reach

    def _placed(self, stamp: Stamp) -> tuple[float, ...]:
        stencil, (x, y), scale, upward = stamp
        height, width = stencil.shape[:2]
        if id(stencil) not in self._stencils:
            self._stencils[id(stencil)] = self._rows, stencil
            self._rows += -(-height * width // _STENCIL_ROW)
        along, down = width / scale, height / scale
        box = (x, y - along, x + down, y) if upward else (x, y, x + along, y + down)
        return *box, scale, upward, 0, 0, width, height, self._stencils[id(stencil)][0], 1

    @cached_property
    def _atlas(self) -> dict[str, DeviceImage]:
        if not self._rows:
            return {}
        texels = np.zeros((self._rows, _STENCIL_ROW, 2), np.uint8)
        for row, stencil in self._stencils.values():
            texels[row:].reshape(-1)[: stencil.size] = stencil.reshape(-1)
        return {"stencils": self._device.upload(texels, roomy=True)}

    def over(self, tile: PictureTile) -> PictureTile:
        """Return a new tile, or the same one if no mark comes near it."""
        low, high = (tile.left, tile.top), (tile.right, tile.bottom)
        near = ((self._high > low) & (self._low < high)).all(axis=1)
        if not near.any():
            return tile
        left, top = map(math.floor, np.maximum(self._low[near].min(axis=0), low))
        right, bottom = map(math.ceil, np.minimum(self._high[near].max(axis=0), high))
        area = (left, top, right - left, bottom - top)
        device, marks = self._device, self._marks[near]
        table = np.zeros((-(-len(marks) // _MARKS_IN_ROW), 3 * _MARKS_IN_ROW, 4), np.float32)
        table.reshape(-1, 12)[: len(marks)] = marks
        inputs = {"marks": device.upload(table, roomy=True), **self._atlas}
        coverage = device.clear(device.image(area[2:], 2, np.uint16, roomy=True))
        program = device.prepare(_MARKS[bool(self._rows)], {"area": area}, inputs)
        with blending(device.gl, moderngl.MAX):
            device.draw(program, 6 * len(marks))
        # Where rectangles overlap, each gives the same pixel.
        inputs["coverage"] = coverage
        return self._pen.blend(device, tile, area, _BLEND, {"area": area}, inputs, len(marks))


def _clipped(lines: Array, size: Size) -> Array:
    """Cut strokes off where they have left the picture, so that floats can hold their ends."""
    start, run = lines[:, :2], lines[:, 2:4] - lines[:, :2]
    margin = lines[:, 4:].max(axis=1, keepdims=True) + 2
    safe = np.where(run == 0, 1e-30, run)
    crossings = (-margin - start) / safe, (size + margin - start) / safe
    enter = np.minimum(*crossings).max(axis=1, initial=0, keepdims=True)
    leave = np.maximum(*crossings).min(axis=1, initial=1, keepdims=True)
    cut = np.hstack([start + enter * run, start + leave * run, lines[:, 4:]])
    return np.asarray(cut[(enter <= leave)[:, 0]])
