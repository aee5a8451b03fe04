"""Ticks along the bottom and left edges of a view of the plane."""

from __future__ import annotations

import math
from collections.abc import Sequence
from decimal import Decimal

import numpy as np

from gpufractal.rendering.figures.lettering import LINE_HEIGHT, text_width
from gpufractal.rendering.figures.marks import Label, Line, Mark, Point, label_beside, uncrowded
from gpufractal.rendering.figures.ticks import EXACT, Ticks, ticks_between
from gpufractal.scene.view import Frame

_TICK = 0.5  # lengths are in units of the text's size
_INSET = 0.45
_SMALLEST_TITLE = 0.7


def plane_axes(frame: Frame, names: Sequence[str], size: float) -> list[Mark]:
    width, height = frame.size
    (a, b), (c, d) = np.abs(frame.shape)
    # Each edge shows the coordinate that changes most along it.
    across, up = (0, 1) if a * d >= b * c * (1 - 1e-9) else (1, 0)
    bottom, bottom_lines, bottom_labels = _edge(frame, across, (width, height), (0, -1), size)
    left, left_lines, left_labels = _edge(frame, up, (0, 0), (1, 0), size)

    text, small = _title(bottom, names[across], width / size - 2 * _INSET)
    x = width - (_INSET + text_width(text) * small / 2) * size
    y = height - (_TICK + 0.4 + 1.5 * LINE_HEIGHT) * size
    titles = [Label(text, (x, y), size * small)]
    text, small = _title(left, names[up], width / size - _TICK - 0.3 - _INSET)
    x = (_TICK + 0.3 + text_width(text) * small / 2) * size
    titles.append(Label(text, (x, (_INSET + LINE_HEIGHT / 2) * size), size * small))

    # In the corner that the edges share, a label could be taken for the other edge's.
    left_labels = [label for label in left_labels if label.box.bottom < height - 1.9 * size]
    bottom_labels = [label for label in bottom_labels if label.box.left > 0.8 * size]
    labels = uncrowded([*titles, *bottom_labels, *left_labels], frame.size)
    left_lines = [line for line in left_lines if line.start[1] > titles[1].box.bottom]
    return [*bottom_lines, *left_lines, *labels]


def _title(ticks: Ticks, name: str, room: float) -> tuple[str, float]:
    """Return a title, and the factor by which it must shrink to fit."""
    text = ticks.title(name, room / _SMALLEST_TITLE)
    return text, max(_SMALLEST_TITLE, min(1.0, room / max(text_width(text), 1e-9)))


def _edge(
    frame: Frame, coordinate: int, far: Point, inward: Point, size: float
) -> tuple[Ticks, list[Line], list[Label]]:
    """Mark the edge from the bottom left corner to the corner `far`."""
    corner = (0, frame.size[1])
    ends = (_value_at(frame, coordinate, point) for point in (corner, far))
    ticks = ticks_between(next(ends), next(ends), math.dist(corner, far) / size, bool(inward[1]))
    # A tick points along the line on which its coordinate keeps that value.
    slant = frame.shape[coordinate, ::-1] / np.hypot(*frame.shape[coordinate])
    dx, dy = slant * math.copysign(_TICK * size, slant @ inward)
    lines, labels = [], []
    for tick in ticks.ticks:
        x, y = (start + tick.share * (end - start) for start, end in zip(corner, far, strict=True))
        lines.append(Line((x, y), (x + dx, y + dy), size))
        labels.append(label_beside(tick.text, lines[-1].end, inward, size))
    return ticks, lines, labels


def _value_at(frame: Frame, coordinate: int, point: Point) -> Decimal:
    offset = (point[0] - frame.size[0] / 2, frame.size[1] / 2 - point[1])
    pixels = Decimal.from_float(float(frame.shape[coordinate] @ offset))
    return EXACT.add(frame.center[coordinate], EXACT.multiply(frame.pixel, pixels))
