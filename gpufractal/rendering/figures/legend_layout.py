"""Where the parts of a legend go. Lengths are in units of the text's size until it is placed."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from gpufractal.color.legend import ColorKey
from gpufractal.gpu.images import Area, Size
from gpufractal.rendering.figures.bar_ticks import ticks_along
from gpufractal.rendering.figures.lettering import MINUS, fitted, text_width
from gpufractal.rendering.figures.marks import Label, Line, Mark, Point
from gpufractal.systems.tints import MOST_CLASSES

_SMALLEST = 7.0  # pixels
_MARGIN, _PADDING, _BETWEEN = 0.7, 0.7, 0.5
_LINE, _THICKNESS, _TIP, _TICK, _SPACE = 1.35, 1.0, 0.7, 0.3, 0.35
_LONG, _LEAST_LONG, _SHORT = 15.0, 6.0, 7.5  # bars: upright, and beside a class's name
_WIDEST = 16.0
_PEN = 0.7  # of the lines of axes


class Bar(NamedTuple):
    """A bar or a swatch, in whole pixels. Values rise to the right, or upward."""

    area: Area
    upward: bool
    tips: tuple[int, int]

    @property
    def length(self) -> int:
        return self.area[3 if self.upward else 2]

    def point(self, along: float, across: float) -> Point:
        """`along` is in pixels, and `across` runs from 0 to 1."""
        left, top, width, height = self.area
        if self.upward:
            return left + across * width, top + height - along
        return left + along, top + across * height

    def along(self, place: float) -> float:
        return self.tips[0] + place * (self.length - sum(self.tips))

    def outline(self, size: float) -> list[Line]:
        first, last = self.along(0), self.along(1)
        corners = [(0, 0.5), (first, 0), (last, 0), (self.length, 0.5), (last, 1), (first, 1)]
        points = [self.point(*corner) for corner in corners]
        return [Line(a, b, size) for a, b in zip(points, [*points[1:], points[0]], strict=True)]


class LegendLayout(NamedTuple):
    panel: Area
    strips: list[list[Bar]]  # of each key
    marks: list[Mark]
    size: float


def laid_out(
    keys: Sequence[ColorKey], picture: Size, size: float, corner: str, clearance: Point
) -> LegendLayout | None:
    """Return a legend with text of at most this size, or None if even small text does not fit.

    `clearance` is the pixels that axes take at the left and at the bottom.
    """
    width, height = picture[0] - clearance[0], picture[1] - clearance[1]
    bars = sum(not key.names for key in keys)
    while size >= _SMALLEST:
        room = min(_WIDEST, 0.6 * width / size - 2 * _PADDING)
        fixed = _Column(keys, size, (0, 0), _LEAST_LONG, room).size[1]
        spare = (height - fixed) / size - 2 * _MARGIN
        length = min(_LONG, _LEAST_LONG + max(0, 0.7 * spare - 3) / max(bars, 1))
        across, down = _Column(keys, size, (0, 0), length, room).size
        if spare >= 0 and across <= 0.7 * width:
            margin = _MARGIN * size
            left = clearance[0] + margin if "left" in corner else picture[0] - margin - across
            top = margin if "top" in corner else height - margin - down
            column = _Column(keys, size, (round(left), round(top)), length, room)
            panel = (round(left), round(top), across, down)
            return LegendLayout(panel, column.strips, column.marks, size)
        size = max(0.9 * size, _SMALLEST) if size > _SMALLEST else 0
    return None


class _Column:
    """Keys below one another. Upright bars are `length` long, and no text is wider than `room`."""

    def __init__(
        self, keys: Sequence[ColorKey], size: float, corner: Size, length: float, room: float
    ) -> None:
        self._em, self._room = size, room
        self._left = self._right = corner[0] + round(_PADDING * size)
        self._top = corner[1] + (_PADDING - _BETWEEN - 0.15) * size
        self.strips: list[list[Bar]] = []
        self.marks: list[Mark] = []
        for before, key in zip([None, *keys], keys, strict=False):
            goes_on = (
                before and before.names and not before.quantity and not (key.title or key.quantity)
            )
            self._top += 0 if goes_on else _BETWEEN * size
            self.strips.append(self._classes(key) if key.names else self._bar(key, length))
        self.marks += [line for key in self.strips for s in key for line in s.outline(_PEN * size)]
        far = self._right + _PADDING * size, self._top + (_PADDING - 0.15) * size
        self.size = round(far[0]) - corner[0], round(far[1]) - corner[1]

    def _write(self, text: str, left: float, middle: float) -> None:
        text = fitted(text, self._room)
        width = text_width(text) * self._em
        self.marks.append(Label(text, (left + width / 2, middle), self._em))
        self._right = max(self._right, round(left + width))

    def _line(self, text: str) -> None:
        if text:
            self._write(text, self._left, self._top + _LINE * self._em / 2)
            self._top += _LINE * self._em

    def _tips(self, key: ColorKey) -> tuple[int, int]:
        low, high = key.quantity.goes_on if key.quantity else (False, False)
        return low * round(_TIP * self._em), high * round(_TIP * self._em)

    def _bar(self, key: ColorKey, length: float) -> list[Bar]:
        assert key.quantity is not None
        em, tips = self._em, self._tips(key)
        self._line(key.quantity.title)
        top = round(self._top + (0.3 if tips[1] else 0.6) * em)
        area = (self._left, top, round(_THICKNESS * em), round(length * em) + sum(tips))
        strip = Bar(area, True, tips)
        for place, text in ticks_along(key.quantity, length, side_by_side=False):
            x, y = strip.point(strip.along(place), 1)
            self.marks.append(Line((x, y), (x + _TICK * em, y), _PEN * em))
            self._write(text, x + (_TICK + _SPACE) * em, y)
        self._top = top + area[3] + (0.15 if tips[0] else 0.5) * em
        return [strip]

    def _classes(self, key: ColorKey) -> list[Bar]:
        em, tips, strips = self._em, self._tips(key), []
        self._line(key.title)
        indent = round(0.4 * em) if key.quantity and not tips[0] else 0
        size = (
            round((_SHORT if key.quantity else _THICKNESS) * em) + sum(tips),
            round(_THICKNESS * em),
        )
        for name in key.names[:MOST_CLASSES]:
            top = round(self._top + (_LINE - _THICKNESS) * em / 2)
            strips.append(Bar((self._left + indent, top, *size), False, tips))
            left = self._left + indent + size[0] + 1.5 * _SPACE * em
            self._write(name.replace("-", MINUS), left, top + size[1] / 2)
            self._top += _LINE * em
        if key.quantity:
            for place, text in ticks_along(key.quantity, _SHORT, side_by_side=True):
                x, y = strips[-1].point(strips[-1].along(place), 1)
                self.marks.append(Line((x, y), (x, y + _TICK * em), _PEN * em))
                left = max(x - text_width(text) * em / 2, self._left - 0.4 * em)
                self._write(text, left, y + (_TICK + 0.65) * em)
            self._top += _LINE * em
            title = fitted(key.quantity.title, self._room)
            left = self._left + max(0, indent + (size[0] - text_width(title) * em) / 2)
            self._write(title, left, self._top + 0.45 * em)
            self._top += 1.1 * em
        if (more := len(key.names) - MOST_CLASSES) > 0:
            self._line(f"and {more} more")
        return strips
