"""The shape engine: expand a drawing for each tile, rasterize it, and color it."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence

import numpy as np

from gpufractal.color.legend import ColorKey, palette_key
from gpufractal.color.scale import Scale
from gpufractal.color.shading import NIGHT, Shading, palette_of
from gpufractal.color.spaces import hex_color, linear_color, linear_to_srgb
from gpufractal.engines.shapes.layout import drawing_of, drawn, laid_out, refuse_early
from gpufractal.engines.shapes.raster import FINE, Raster, Style
from gpufractal.engines.task import Array, Canvas, DrawingEngine, Task, Work, coloring_of, portion
from gpufractal.gpu.images import Area
from gpufractal.gpu.programs import Shader
from gpufractal.scene.scene import Scene
from gpufractal.scene.settings import Color
from gpufractal.schema.section import AUTO

_TILE_WIDTH, _TILE_ROWS, _BAND_PIXELS = 2048, 1200, 2**23
EMPTY = "the picture is empty: nothing is in view; move view.center or widen view.span"


class ShapeEngine(DrawingEngine):
    def outline(self, task: Task) -> Work[Array]:
        yield 0
        system = drawn(task.scene)
        refuse_early(task, _coloring(task.scene))
        return system.framed(drawing_of(system, _coloring(task.scene), task.scene.image.seed))

    def settings_used(self, scene: Scene) -> set[str]:
        color = ("palette", "background", "by", "cycles", "offset", "dot", "ink", "join")
        return {*(f"color.{key}" for key in color), "image.reveal", "engine.driver"}

    def color_defaults(self, scene: Scene) -> dict[str, object]:
        by = coloring_of(scene)
        defaults = {"palette": "aurora", **drawn(scene).color_defaults_for(by)}
        palette = defaults["palette"] if scene.color.palette == AUTO else scene.color.palette
        table = palette_of(Color(palette=palette))  # type: ignore[arg-type]
        start = linear_to_srgb(table.colors[0].astype(np.float64))
        on_paper = not table.cyclic and start.min() > 0.8 and isinstance(palette, str)
        ground = hex_color(start) if on_paper else NIGHT
        ink = ground if scene.color.background == AUTO else scene.color.background
        return {"by": by, "background": ground, "ink": ink, **defaults}

    def field_names(self, scene: Scene) -> tuple[tuple[str, ...], tuple[str, ...]]:
        return ("coverage",), ()

    def compute(self, task: Task, names: Sequence[str]) -> Work[dict[str, Array]]:
        device, coverage = task.device, np.empty(task.scene.image.size[::-1], np.float32)

        def read(raster: Raster, place: Area) -> None:
            left, top, columns, rows = place
            image = device.image((columns, rows), 1, np.float32)
            shader = Shader.of("shapes/coverage.frag", raster.defines)
            device.shade(shader, raster.uniforms, raster.samples, [image])
            part = coverage[top : top + rows, left : left + columns]
            if part.flags.c_contiguous:
                device.read(image, into=part)
            else:
                part[...] = device.read(image)[..., 0]

        yield from _draw(task, "plain", False, read)
        return {"coverage": coverage}

    def paint(self, task: Task, canvas: Canvas) -> Work[None]:
        color, scale = task.scene.color, Scale.fit((0, 1), "linear", {})
        uniforms = {"ink": linear_color(color.ink), "used_part": used_part(color)}

        def finish(raster: Raster, place: Area) -> None:
            scene = task.scene
            shading = Shading.of(scene, scale, "color/shapes.frag", raster.defines, uniforms)
            width = scene.image.size[0]
            canvas.finish(shading.tile(task.device, raster.samples, place, width, raster.uniforms))

        yield from _draw(task, color.by, True, finish)

    def color_keys(self, task: Task) -> Work[list[ColorKey]]:
        yield from ()
        scene, by = task.scene, task.scene.color.by
        if by == "plain":
            return []
        tints = scene.system.tints(by, scene.image.seed)
        return [palette_key(task.device, scene, tints, used_part(scene.color))]


def _coloring(scene: Scene) -> str:
    return "plain" if scene.color.by == AUTO else scene.color.by


def _draw(task: Task, by: str, tinted: bool, deliver: Callable[[Raster, Area], None]) -> Work[None]:
    layout, expansion = laid_out(task, by)
    scene, device, (width, height) = task.scene, task.device, layout.size
    if not expansion.cost and scene.image.reveal == 1:
        task.caution(EMPTY)
    style = Style(
        layout.line_width(scene),
        square=scene.color.join == "square",
        tinted=tinted,
        parity=drawn(scene).fills_by_parity,
        compute=device.compute and scene.engine.driver in ("auto", "compute"),
    )
    columns = min(_TILE_WIDTH, device.max_side // FINE)
    rows = min(max(_BAND_PIXELS // width, 16), _TILE_ROWS, device.max_side // FINE)
    bands = ((top, min(height, top + rows)) for top in range(0, height, rows))
    for top, bottom in task.wanted(bands):
        for left in range(0, width, columns):
            size, corner = (min(columns, width - left), bottom - top), complex(left, top)
            raster = Raster(task, corner, size, style, layout.root.node.filled)
            start, share = (top + size[1] * left / width) / height, math.prod(size) / width / height
            done, expected = 0.0, max(expansion.cost * share, 1)
            for batch in expansion.batches(corner, corner + complex(*size)):
                before, done = done, min(done + batch.items / expected, 1)
                yield from portion(raster.draw(batch), start + share * before, start + share * done)
            deliver(raster, (left, top, *size))
            del raster  # so that the next tile takes its images
            yield start + share


def used_part(color: Color) -> tuple[float, float]:
    """Return the stretch of the palette that tints go to. Not one that the background hides."""
    if color.by == "pen":  # a pen's number is its place in the palette
        return 0.0, 1.0
    table, ground = palette_of(color), linear_to_srgb(linear_color(color.background))
    hidden = np.abs(linear_to_srgb(table.colors[0].astype(np.float64)) - ground).max() < 0.15
    if table.cyclic:
        # The first and the last symbol or level must differ, while a closed path may meet itself.
        return (0.16, 0.8) if hidden else (0.0, 0.7 if color.by in ("symbol", "depth") else 1.0)
    start = 0.5 if ground.min() > 0.8 else 0.35  # pale lines on paper fade sooner than dim ones
    return (start if hidden and isinstance(color.palette, str) else 0.0), 1.0
