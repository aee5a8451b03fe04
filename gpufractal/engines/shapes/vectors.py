"""A drawing as colored paths, for a vector file."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from gpufractal.color.shading import palette_of
from gpufractal.color.spaces import hex_color, linear_to_srgb
from gpufractal.engines.shapes.engine import used_part
from gpufractal.engines.shapes.geometry import Geometry
from gpufractal.engines.shapes.layout import laid_out
from gpufractal.engines.shapes.space import projected
from gpufractal.engines.task import Array, Task, Work
from gpufractal.formats.svg import Fills, Strokes
from gpufractal.scene.settings import Color

MOST_VECTOR_ITEMS = 4_000_000
_SHADES = 48  # a gradient is cut into this many paths, each of one color


def vector_layers(task: Task) -> Work[list[Strokes | Fills]]:
    geometry, width = projected(task) if task.scene.system.in_space else (yield from _flat(task))
    color, size = task.scene.color, complex(*task.scene.image.size)
    strokes = _strokes(geometry, color, size, width) if width else ()
    return [*_fills(geometry, color, size), *strokes]


def _flat(task: Task) -> Work[tuple[Geometry, float]]:
    layout, expansion = laid_out(task, task.scene.color.by, MOST_VECTOR_ITEMS)
    parts, done = [], 0
    for batch in expansion.batches(0j, complex(*layout.size), in_order=True):
        parts.append(batch.geometry())
        done += batch.items
        yield min(done / max(expansion.cost, 1), 1)
    return Geometry.joined(parts), layout.line_width(task.scene)


def _seen(points: Array, size: complex, margin: float = 0) -> Array:
    x, y = points.real, points.imag
    across = (x.max(axis=1) >= -margin) & (x.min(axis=1) <= size.real + margin)
    return np.asarray(across & (y.max(axis=1) >= -margin) & (y.min(axis=1) <= size.imag + margin))


def _shades(tints: Array) -> Array:
    """Number the colors; the ink is the last."""
    shades = np.round(np.clip(tints, 0, 1) * _SHADES)
    return np.asarray(np.nan_to_num(shades, nan=_SHADES + 1), int)


def _hex(shade: int, color: Color) -> str:
    if shade > _SHADES:
        return color.ink
    table, (low, high) = palette_of(color), used_part(color)
    position = (low + (high - low) * shade / _SHADES) * color.cycles + color.offset
    folded = position % 1 if table.cyclic else 1 - abs(1 - position % 2)
    index = round(folded * (len(table.colors) - 1))
    alpha = "" if table.alphas is None else f"{round(255 * float(table.alphas[index])):02x}"
    return hex_color(linear_to_srgb(table.colors[index])) + alpha


def _fills(geometry: Geometry, color: Color, size: complex) -> Iterator[Fills]:
    groups = [
        (corners, np.where(_seen(corners, size), _shades(tints), -1))
        for corners, tints in geometry.fills.values()
    ]
    for shade in range(_SHADES + 1):
        if corners := [points[shades == shade] for points, shades in groups if shade in shades]:
            yield Fills(corners, _hex(shade, color))


def _strokes(geometry: Geometry, color: Color, size: complex, width: float) -> Iterator[Strokes]:
    """Yield all the lines of one pen together, in the order of drawing."""
    seen = _seen(geometry.ends, size, width)
    ends, (tints, widths) = geometry.ends[seen], geometry.styles[:, seen]
    thinning = np.round(-8 * np.log2(np.maximum(widths, 1e-3))).astype(int)
    hexes = [_hex(shade, color) for shade in range(_SHADES + 2)]
    pens = np.array([hexes.index(text) for text in hexes])[_shades(tints)] * 1000 + thinning
    for pen in np.unique(pens).tolist():
        yield Strokes(ends[pens == pen], hexes[pen // 1000], width * 2 ** (-(pen % 1000) / 8))
