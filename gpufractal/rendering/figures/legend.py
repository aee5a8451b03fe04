"""Drawing a legend over the tiles of its picture."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

from gpufractal.color.ink import Coat, Pen
from gpufractal.color.legend import ColorKey
from gpufractal.color.shading import top_level
from gpufractal.color.spaces import linear_color
from gpufractal.engines.registry import engine_for
from gpufractal.engines.task import Canvas, Task
from gpufractal.gpu.images import Area, DeviceImage
from gpufractal.gpu.programs import Shader
from gpufractal.gpu.tiles import PictureTile
from gpufractal.rendering.figures.legend_layout import Bar, LegendLayout, laid_out
from gpufractal.rendering.figures.marks import Point
from gpufractal.rendering.figures.overlay import ink_of, is_dark
from gpufractal.rendering.layers import plies_of
from gpufractal.rendering.resolve import with_defaults
from gpufractal.scene.layers import LAYER_PREFIX, Blending, painted
from gpufractal.waiting import drain

_MOST_COLORS = 2047  # along a bar
_DARK_VEIL, _LIGHT_VEIL = 0.97, 0.9  # opacities in linear light
_PANEL, _STRIP = Shader.of("ink/panel.frag", {}), Shader.of("ink/strip.frag", {})


def keys_of(task: Task) -> list[ColorKey]:
    """Return the keys of a picture whose levels have been worked out, and those of its layers."""
    layers = task.scene.layers
    if not (indices := painted(layers)):
        return drain(engine_for(task.scene.system).color_keys(task))
    keys = []
    for index, ply in zip([None, *indices], plies_of(task.recorded), strict=True):
        own = Task(task.device, with_defaults(ply), task.seconds)
        for number, key in enumerate(drain(engine_for(ply.system).color_keys(own))):
            prefix = f"{LAYER_PREFIX}{index}: " * (index is not None and not number)
            keys.append(_retitled(key, prefix + _title_of(key)))
    if any(layers[index].blending != Blending() for index in indices):
        task.caution("the legend shows each layer's own colors, as they are before any blending")
    return keys


def _title_of(key: ColorKey) -> str:
    return key.quantity.title if key.quantity and not key.names else key.title


def _retitled(key: ColorKey, title: str) -> ColorKey:
    if key.quantity and not key.names:
        return key._replace(quantity=key.quantity._replace(title=title))
    return key._replace(title=title)


def legend_of(task: Task, size: float, clearance: Point) -> Legend | None:
    figure, keys = task.scene.figure, keys_of(task)
    if not keys:
        return None
    if figure.legend_title:
        keys[0] = _retitled(keys[0], figure.legend_title)
    for count in range(len(keys), 0, -1):
        shown = keys[:count]
        if layout := laid_out(shown, task.scene.image.size, size, figure.legend_corner, clearance):
            return Legend(task, shown, layout)
        task.caution("the legend does not fit, so some or all is left out; make image.size larger")
    return None


class Legend:
    def __init__(self, task: Task, keys: Sequence[ColorKey], layout: LegendLayout) -> None:
        self._device, self.layout = task.device, layout
        ground = task.scene.color.background
        self._veil = Pen(Coat(linear_color(ground), _DARK_VEIL if is_dark(ground) else _LIGHT_VEIL))
        self._ink = ink_of(task, layout.marks, ground, halo=False)
        self._colors = [_colors(*pair) for pair in zip(keys, layout.strips, strict=True)]

    def over(self, tile: PictureTile) -> PictureTile:
        left, top, width, height = panel = self.layout.panel
        if not (area := _overlap(panel, tile)):
            return tile
        shape = {
            "middle": (left + width / 2 - area[0], top + height / 2 - area[1]),
            "half_size": (width / 2, height / 2),
            "rounding": 0.4 * self.layout.size,
        }
        tile = self._veil.blend(self._device, tile, area, _PANEL, shape, {})
        for colors, strips in zip(self._colors, self.layout.strips, strict=True):
            for row, strip in enumerate(strips):
                self._draw(strip, colors, row, tile)
        return self._ink.over(tile)

    def _draw(self, strip: Bar, colors: DeviceImage, row: int, tile: PictureTile) -> None:
        def in_tile(area: Area) -> Area:
            return area[0] - tile.left, area[1] - tile.top, area[2], area[3]

        if area := _overlap(strip.area, tile):
            uniforms = {
                "source": (colors.size[0], row),
                "bar": in_tile(strip.area),
                "upward": strip.upward,
                "tips": strip.tips,
                "top_level": top_level(tile.image.dtype),
            }
            self._device.shade(_STRIP, uniforms, {"colors": colors}, [tile.image], in_tile(area))


def _colors(key: ColorKey, strips: Sequence[Bar]) -> DeviceImage:
    """Return a row for each strip. Its tips show the colors of the next values beyond the ends."""
    strip = strips[0]
    count = min(strip.length, _MOST_COLORS)
    pixels = (np.arange(count) + 0.5) * strip.length / count
    places = (pixels - strip.along(0)) / (strip.along(1) - strip.along(0))
    values = key.quantity.value_at(places) if key.quantity else 0 * places
    return key.shade(*np.meshgrid(np.arange(len(strips)), values, indexing="ij"))


def _overlap(area: Area, tile: PictureTile) -> Area | None:
    left, top = max(area[0], tile.left), max(area[1], tile.top)
    right, bottom = min(area[0] + area[2], tile.right), min(area[1] + area[3], tile.bottom)
    return (left, top, right - left, bottom - top) if right > left and bottom > top else None


class LegendCanvas:
    """Makes the legend when the first tile comes: only then are the levels sure to be known."""

    def __init__(self, canvas: Canvas, task: Task, make: Callable[[], Legend | None]) -> None:
        self._canvas, self._task, self._make = canvas, task, make
        self._legend: Legend | None = None
        self._made_for: object = None

    def _over(self, tile: PictureTile) -> PictureTile:
        if self._made_for is not (scene := self._task.drafted or self._task.scene):
            self._legend, self._made_for = self._make(), scene
        return self._legend.over(tile) if self._legend else tile

    def draft(self, tile: Callable[[], PictureTile]) -> None:
        self._canvas.draft(lambda: self._over(tile()))

    def finish(self, tile: PictureTile) -> None:
        self._task.drafted = None
        self._canvas.finish(self._over(tile))
        if self._legend is None and not any("legend" in text for text in self._task.cautions):
            self._task.caution(f"color.by is {self._task.scene.color.by}, which needs no legend")
