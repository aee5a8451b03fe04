"""Blending marks into rows of pixels, in linear light."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from gpufractal.color.spaces import linear_color, linear_to_oklab, linear_to_srgb, srgb_to_linear
from gpufractal.engines.task import Array, Canvas
from gpufractal.gpu.device import Device
from gpufractal.gpu.tiles import Tile
from gpufractal.rendering.figures.marks import Box, Mark

_TILE = 256


def is_dark(color: str) -> bool:
    return bool(linear_to_oklab(linear_color(color))[0] < 0.6)


@dataclass(frozen=True)
class Overlay:
    marks: Sequence[Mark]
    on_dark: bool
    halo: bool = True

    def draw(self, top: int, rows: Array) -> None:
        """Draw into RGBA rows that begin at the picture's row `top`."""
        height, width = rows.shape[:2]
        for row in range(0, height, _TILE):
            upper, lower = top + row, top + min(row + _TILE, height)
            near = [mark for mark in self.marks if mark.reach.meets(Box(0, upper, width, lower))]
            for left in range(0, width if near else 0, _TILE):
                tile = Box(left, upper, min(left + _TILE, width), lower)
                if marks := [mark for mark in near if mark.reach.meets(tile)]:
                    self._blend(rows[row : row + _TILE, left : left + _TILE], _cover(marks, tile))

    def _blend(self, pixels: Array, coverage: Array) -> None:
        touched = coverage.any(axis=0) if self.halo else coverage[0] > 0
        ink, halo = coverage[:, touched, None]
        top_level = np.iinfo(pixels.dtype).max
        under = pixels[touched] / top_level
        alpha = under[:, 3:]
        light = srgb_to_linear(under[:, :3]) * alpha
        # In linear light, thin dark strokes look thinner, and a dark veil looks weaker.
        if self.on_dark:
            layers = ((0.002, 0.95 * (1 - (1 - halo) ** 2) * self.halo), (1.0, ink**1.5))
        else:
            layers = ((1.0, 0.9 * halo * self.halo), (0.006, 1 - (1 - ink) ** 2))
        for gray, share in layers:
            light, alpha = light + (gray - light) * share, alpha + (1 - alpha) * share
        blended = np.hstack([linear_to_srgb(light / np.maximum(alpha, 1e-12)), alpha])
        pixels[touched] = np.rint(blended.clip(0, 1) * top_level)


def _cover(marks: list[Mark], tile: Box) -> Array:
    x, y = np.arange(tile.left, tile.right) + 0.5, np.arange(tile.top, tile.bottom) + 0.5
    coverage = np.zeros((2, len(y), len(x)))
    for mark in marks:
        columns = slice(*np.searchsorted(x, (mark.reach.left, mark.reach.right)))
        rows = slice(*np.searchsorted(y, (mark.reach.top, mark.reach.bottom)))
        part = coverage[:, rows, columns]
        np.maximum(part, mark.coverage(x[columns], y[rows]), out=part)
    return coverage


@dataclass(frozen=True)
class OverlaidCanvas:  # TRANSITIONAL
    device: Device
    canvas: Canvas
    overlay: Overlay
    transparent: bool

    def draft(self, tile: Callable[[], Tile]) -> None:
        self.canvas.draft(lambda: self._marked(tile()))

    def finish(self, tile: Tile) -> None:
        self.canvas.finish(self._marked(tile))

    def _marked(self, tile: Tile) -> Tile:
        rows = np.zeros((tile.size[1], tile.right, 4), tile.image.dtype)
        tile.read_into(self.device, rows[:, tile.left :])
        if not self.transparent:
            rows[..., 3] = np.iinfo(rows.dtype).max
        self.overlay.draw(tile.top, rows)
        return Tile.of(self.device.upload(rows[:, tile.left :]), tile.left, tile.top)
