"""Drawing the points that can be dragged. They lie over the picture, and are no part of it."""

from __future__ import annotations

import math

from slimgui import imgui

from gpufractal.viewer.exploring.navigation import Place
from gpufractal.viewer.lenses.points import PointHandles
from gpufractal.viewer.panel import theme

REACH = 10  # pixels within which a point is taken hold of
_SIGHT = 90  # and within which it begins to show


def draw_points(
    handles: PointHandles, pointer: Place | None, size: tuple[int, int], scale: float
) -> None:
    shapes = imgui.get_background_draw_list()
    shapes.push_clip_rect((0, 0), size)
    if handles.drag is not None and handles.held_at is not None:
        _mark(handles.drag.point.label, handles.held_at, 1, True, size, scale)
    else:
        hovered = pointer and handles.nearest(pointer, REACH * scale)
        for point, place in handles.placed():
            nearness = 2 - 2 * math.dist(place, pointer) / (_SIGHT * scale) if pointer else 0
            opacity = 1 if handles.on or point.marked else min(nearness, 1)
            if opacity > 0:
                _mark(point.label, place, opacity, hovered == (point, place), size, scale)
    shapes.pop_clip_rect()


def _mark(
    label: str, place: Place, opacity: float, lit: bool, size: tuple[int, int], scale: float
) -> None:
    shapes, radius = imgui.get_background_draw_list(), (8 if lit else 6) * scale
    ink = theme.packed("#ffc857" if lit else "#ffffff", opacity)
    for color, extra in ((theme.packed("#000000", 0.7 * opacity), 1.2 * scale), (ink, 0)):
        shapes.add_circle(place, radius, color, 24, 1.8 * scale + 2 * extra)
        shapes.add_circle_filled(place, 1.5 * scale + extra, color)
    label = theme.legible(label[:24])
    (width, height), pad, gap = imgui.calc_text_size(label), 4 * scale, 17 * scale
    fits = place[0] + gap + width + pad < size[0]
    x, y = round(place[0] + (gap if fits else -gap - width)), round(place[1] - height / 2)
    corners = (x - pad, y - pad / 2), (x + width + pad, y + height + pad / 2)
    shapes.add_rect_filled(*corners, theme.packed("#15171c", 0.85 * opacity), pad)
    shapes.add_text((x, y), ink, label)
