"""A picture of a box count: the log-log graph, and the boxes at four scales."""

import math

import numpy as np
from PIL import Image, ImageDraw

from gpufractal.analysis.boxes import BoxCount, Fit, box_edges, occupied
from gpufractal.formats.atomic import atomic_write
from gpufractal.formats.paths import AnyPath
from gpufractal.rendering.figures.lettering import PADDING, letters, stencil, text_width

_SIZE, _SHARPNESS = (1560, 820), 2  # drawn this many times too large, for smooth edges
_LEFT, _TOP, _RIGHT, _BOTTOM = 100, 110, 770, 730
_PANEL, _PANELS = 330, ((830, 70), (1190, 70), (830, 460), (1190, 460))
_INK, _GRID, _ACCENT, _BOX, _BOX_EDGE = "#1b1f2a", "#e2e5ea", "#d1495b", "#cfe3f5", "#5b93c7"


def save_plot(count: BoxCount, fit: Fit, path: AnyPath) -> None:
    """Show the grids of `count`, and the graph of `fit`, which may be of finer ones."""
    sheet = Image.new("RGB", (_SIZE[0] * _SHARPNESS, _SIZE[1] * _SHARPNESS), "white")
    last = max(3, sum(across <= 64 for across in count.fit.across) - 1)
    shown = [round(last * step / 3) for step in range(4)]
    _draw_graph(sheet, fit, shown if fit is count.fit else [])
    for index, corner in zip(shown, _PANELS, strict=True):
        _draw_boxes(sheet, count, index, corner)
    with atomic_write(path) as stream:
        sheet.reduce(_SHARPNESS).save(stream, "PNG")


def _write(sheet: Image.Image, text: str, x: float, y: float, align: float, size: int = 17) -> None:
    """`align` is the share of the text that lies left of x."""
    size *= _SHARPNESS
    left = x * _SHARPNESS - align * (text_width(text) + 2 * PADDING) * size
    for letter, offset in letters(text):
        ink = Image.fromarray(stencil(letter, size)[..., 0])
        corner = round(left + offset * size), round(y * _SHARPNESS - ink.height / 2)
        sheet.paste(_INK, corner, ink)


def _ticks(low: float, high: float) -> list[int]:
    steps = (1, 2, 5) if high - low < math.log(3000) else (1,)
    powers = range(0, 30, 1 + int((high - low) / math.log(1e12)))
    values = (step * 10**power for power in powers for step in steps)
    return [value for value in values if low <= math.log(value) <= high]


def _label(tick: int, high: float) -> str:
    return f"{tick:,}" if high < math.log(1e7) else f"{tick:.0e}".replace("+0", "").replace("+", "")


def _draw_graph(sheet: Image.Image, fit: Fit, marked: list[int]) -> None:
    draw, xs, ys = ImageDraw.Draw(sheet), np.log(fit.across), np.log(fit.counts)
    x_range, y_range = ((values.min() - 0.25, values.max() + 0.25) for values in (xs, ys))

    def place(x: float, y: float) -> tuple[float, float]:
        across = np.interp(x, x_range, (_LEFT, _RIGHT))
        return float(across), _BOTTOM + (_TOP - _BOTTOM) * (y - y_range[0]) / np.ptp(y_range)

    def line(ends: tuple[float, ...], color: str, width: int = 1) -> None:
        draw.line([value * _SHARPNESS for value in ends], color, width * _SHARPNESS)

    for tick in _ticks(*x_range):
        x = place(math.log(tick), 0)[0]
        line((x, _TOP, x, _BOTTOM), _GRID)
        _write(sheet, _label(tick, x_range[1]), x, _BOTTOM + 18, 0.5)
    for tick in _ticks(*y_range):
        y = place(0, math.log(tick))[1]
        line((_LEFT, y, _RIGHT, y), _GRID)
        _write(sheet, _label(tick, y_range[1]), _LEFT - 4, y, 1)
    line((_LEFT, _TOP, _LEFT, _BOTTOM, _RIGHT, _BOTTOM), _INK)
    first, last = (place(x, fit.intercept + fit.dimension * x) for x in (xs[0], xs[-1]))
    line((*first, *last), _ACCENT, 2)
    for index, (x, y) in enumerate(map(place, xs, ys)):
        color, radius = (_BOX_EDGE, 7) if index in marked else (_INK, 4)
        draw.circle((x * _SHARPNESS, y * _SHARPNESS), radius * _SHARPNESS, color)
    title = f"Box dimension {fit.dimension:.3f} ± {fit.error:.3f}"
    _write(sheet, f"{title},  R² = {fit.r_squared:.4f}", _LEFT - 8, 45, 0, 26)
    _write(sheet, "boxes that meet the set", _LEFT - 6, _TOP - 18, 0)
    _write(sheet, "boxes along the longer side", (_LEFT + _RIGHT) / 2, _BOTTOM + 50, 0.5)


def _draw_boxes(sheet: Image.Image, count: BoxCount, index: int, corner: tuple[int, int]) -> None:
    across, side = count.fit.across[index], max(count.mask.shape)
    zoom, draw = _PANEL * _SHARPNESS / side, ImageDraw.Draw(sheet)
    height, width = (max(1, round(length * zoom)) for length in count.mask.shape)
    left, top = corner[0] * _SHARPNESS, corner[1] * _SHARPNESS
    edges = box_edges(side, across, count.pen) * zoom
    boxes = np.argwhere(occupied(count.mask, across, count.pen))
    for row, column in boxes:
        box = left + edges[column], top + edges[row], left + edges[column + 1], top + edges[row + 1]
        draw.rectangle([round(value) for value in box], _BOX, _BOX_EDGE)
    ink = Image.fromarray(count.mask).convert("L").resize((width, height), Image.Resampling.BOX)
    sheet.paste(_INK, (left, top), ink.point(lambda tone: 255 * (tone / 255) ** 0.5))
    label = f"{len(boxes):,} boxes, {across} across"
    _write(sheet, label, corner[0] - 4, corner[1] - 18, 0)
