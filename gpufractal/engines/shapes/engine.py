"""The shape engine: expand a drawing for each tile, rasterize it, and color it."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import closing

import numpy as np

from gpufractal.color.scale import Scale
from gpufractal.color.shading import NIGHT, Shading, palette_of
from gpufractal.color.spaces import hex_color, linear_color, linear_to_srgb
from gpufractal.engines.shapes.expansion import Expansion
from gpufractal.engines.shapes.layout import Layout, drawing_of, drawn, laid_out, line_width
from gpufractal.engines.shapes.raster import SAMPLES, Raster
from gpufractal.engines.task import Array, Canvas, Task, Work, portion
from gpufractal.engines.transitional import HostRows
from gpufractal.scene.scene import Scene
from gpufractal.scene.settings import Color
from gpufractal.schema.section import AUTO

_TILE_WIDTH, _TILE_ROWS, _BAND_PIXELS = 2048, 1024, 2**23
_BATCH = 2**16


class ShapeEngine:
    def is_in_space(self, scene: Scene) -> bool:
        return False

    def outline(self, task: Task) -> Work[Array]:
        yield 0
        system = drawn(task.scene)
        return system.framed(drawing_of(system, _coloring(task.scene), task.scene.image.seed))

    def settings_used(self, scene: Scene) -> set[str]:
        color = ("palette", "background", "by", "cycles", "offset", "dot", "ink", "join")
        return {*(f"color.{key}" for key in color), "image.reveal", "engine.driver"}

    def look(self, scene: Scene) -> dict[str, object]:
        system = drawn(scene)
        options = system.shape_colorings()
        by = options[0] if scene.color.by == AUTO else scene.color.by
        if by not in options:
            raise scene.color.fault("by", f"this drawing is colored by one of {', '.join(options)}")
        look = {"palette": "aurora", **system.shape_look(by)}
        palette = look["palette"] if scene.color.palette == AUTO else scene.color.palette
        table = palette_of(Color(palette=palette))  # type: ignore[arg-type]
        start = linear_to_srgb(table.colors[0].astype(np.float64))
        on_paper = not table.cyclic and start.min() > 0.8 and isinstance(palette, str)
        ground = hex_color(start) if on_paper else NIGHT
        ink = ground if scene.color.background == AUTO else scene.color.background
        return {"by": by, "background": ground, "ink": ink, **look}

    def field_names(self, scene: Scene) -> tuple[tuple[str, ...], tuple[str, ...]]:
        return ("coverage",), ()

    def compute(self, task: Task, names: Sequence[str]) -> Work[dict[str, Array]]:
        bands: list[Array] = []
        yield from _draw(task, "plain", _coverage, lambda _, rows: bands.append(rows))
        return {"coverage": bands[0] if len(bands) == 1 else np.concatenate(bands)}

    def paint(self, task: Task, tiles: Canvas) -> Work[None]:
        canvas = HostRows(task.device, tiles)
        yield from _draw(
            task, task.scene.color.by, lambda raster: _colored(task, raster), canvas.finish
        )


def _coloring(scene: Scene) -> str:
    return "plain" if scene.color.by == AUTO else scene.color.by


def _draw(
    task: Task, by: str, read: Callable[[Raster], Array], deliver: Callable[[int, Array], None]
) -> Work[None]:
    layout, expansion, cost = laid_out(task, by)
    if not cost and task.scene.image.reveal == 1:
        task.caution(
            "the picture is empty: nothing is in view; move view.center or widen view.span"
        )
    width, height = layout.size
    rows, lefts = int(np.clip(_BAND_PIXELS // width, 16, _TILE_ROWS)), range(0, width, _TILE_WIDTH)
    bands = ((top, min(height, top + rows)) for top in range(0, height, rows))
    for top, bottom in task.wanted(bands):
        tiles, tall = [], bottom - top
        for left in lefts:
            size = (min(_TILE_WIDTH, width - left), tall)
            work = _tile(
                task,
                layout,
                expansion,
                complex(left, top),
                size,
                read,
                cost * tall * size[0] / (width * height),
                read is not _coverage,
            )
            shares = (top + tall * np.array([left, left + size[0]]) / width) / height
            tiles.append((yield from portion(work, *shares)))
        deliver(top, tiles[0] if len(tiles) == 1 else np.hstack(tiles))
        yield (top + tall) / height


def _tile(
    task: Task,
    layout: Layout,
    expansion: Expansion,
    corner: complex,
    size: tuple[int, int],
    read: Callable[[Raster], Array],
    expected: float,
    tinted: bool,
) -> Work[Array]:
    scene, device = task.scene, task.device
    raster = Raster(
        device,
        corner,
        size,
        line_width(scene),
        square=scene.color.join == "square",
        tinted=tinted,
        parity=drawn(scene).fills_by_parity,
        compute=device.compute and scene.engine.driver in ("auto", "compute"),
    )
    with closing(raster):
        done = 0
        for batch in layout.batches(expansion, corner, corner + complex(*size), _BATCH):
            for _ in raster.draw(batch):
                yield min(done / max(expected, 1), 1)
            done += len(batch)
            yield min(done / max(expected, 1), 1)
        return read(raster)


def _coverage(raster: Raster) -> Array:
    lines, shades = raster.line_coverage(), raster.fill_shades()
    if shades is None:
        return lines
    filled = sum(
        np.bitwise_count((row > 0).view(np.uint32)[..., 0]) for row in shades
    ) / np.float32(SAMPLES)
    return np.asarray(lines + (1 - lines) * filled)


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


def _colored(task: Task, raster: Raster) -> Array:
    scene, shades = task.scene, raster.fill_shades()
    inputs = {"line_coverage": raster.line_coverage(), "line_tints": raster.line_tints()}
    inputs |= {f"fill{index}": row for index, row in enumerate(() if shades is None else shades)}
    uniforms: dict[str, object] = {
        "ink": linear_color(scene.color.ink),
        "used_part": used_part(scene.color),
    }
    width, corner = scene.image.size[0], raster.corner
    uniforms["numbering"] = ((int(corner.imag) * width + int(corner.real)) % 2**32, width)
    scale = Scale.fit((0, 1), "linear", {})
    shading = Shading.of(
        scene, scale, "color/shapes.frag", {"FILLED": shades is not None}, uniforms
    )
    pixels = np.empty((*inputs["line_tints"].shape, 4), shading.dtype)
    task.device.draw(shading.shader, shading.uniforms, {**shading.tables, **inputs}, [pixels])
    return pixels
