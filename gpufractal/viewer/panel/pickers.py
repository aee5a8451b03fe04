"""Choosing among many things that are shown: a grid of any length, and the named palettes."""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import cache

from slimgui import imgui

from gpufractal.color.palettes import all_palette_names, palette_names
from gpufractal.viewer.panel import theme
from gpufractal.viewer.panel.studio import Studio

_SWATCHES_ACROSS = 6
_all_palettes = cache(lambda: list(dict.fromkeys(all_palette_names())))


def grid(count: int, across: int, pitch: tuple[float, float]) -> Iterator[int]:
    """Yield the numbers of the cells that are in sight, each with the cursor at its corner."""
    left, top = imgui.get_cursor_screen_pos()
    above, rows = imgui.get_window_pos()[1] - top, math.ceil(count / across)
    first, last = (int((above + y) // pitch[1]) for y in (0, imgui.get_window_height()))
    for index in range(max(first, 0) * across, min((last + 1) * across, count)):
        row, column = divmod(index, across)
        imgui.set_cursor_screen_pos((left + round(column * pitch[0]), top + round(row * pitch[1])))
        yield index
    imgui.set_cursor_screen_pos((left, top))
    imgui.dummy((1, max(rows * pitch[1] - imgui.get_style().item_spacing[1], 0)))


def caption(text: str, corner: tuple[float, float], width: float, color: int = theme.TEXT) -> None:
    """Draw as much of a line as fits, without making an item of it."""
    text = theme.legible(" ".join(text[:120].split()))
    if (needed := imgui.calc_text_size(text)[0]) > width:
        text = text[: int(len(text) * width / needed) + 1]
        while text and imgui.calc_text_size(f"{text}...")[0] > width:
            text = text[:-1]
        text += "..."
    imgui.get_window_draw_list().add_text((round(corner[0]), round(corner[1])), color, text)


def entered() -> bool:
    """Tell whether Enter has just ended the typing in the last item."""
    return imgui.is_item_deactivated() and imgui.is_key_down(imgui.Key.KEY_ENTER)


def matching_palettes(search: str) -> list[str]:
    """Return the names that hold every word: an exact one first, then ours, then cmap's."""
    words = search.lower().split()
    found = [name for name in _all_palettes() if all(word in name.lower() for word in words)]
    return sorted(found, key=lambda name: [name.lower()] != words)


class PalettePicker:
    """Our palettes as small swatches; once it is asked for more, all with their names."""

    def __init__(self, studio: Studio) -> None:
        self._studio, self._search, self._all = studio, "", False
        self._found: list[str] | None = None

    def draw(self, current: object) -> None:
        scale = self._studio.style.scale
        imgui.set_next_item_width(-52 * scale)
        changed, self._search = imgui.input_text_with_hint(
            "##palettes", "Search all palettes", self._search
        )
        self._found = None if changed else self._found
        if entered() and self._search.strip():
            for name in matching_palettes(self._search)[:1]:
                self._studio.selection.edit({"color.palette": name})
        imgui.same_line()
        listing = self._all or bool(self._search)
        if theme.switch("All", listing, -1):
            self._all, self._search, self._found = not listing, "", None
        if not listing:
            self._swatches(palette_names(), _SWATCHES_ACROSS, current, named=False)
            return
        if self._found is None:
            self._found = matching_palettes(self._search)
            imgui.set_next_window_scroll((0, 0))
        if imgui.begin_child("palettes", (0, 190 * scale)):
            self._swatches(self._found, 3, current, named=True)
            if not self._found:
                theme.write("No palette has such a name", theme.DIM)
        imgui.end_child()

    def _swatches(self, names: list[str], across: int, current: object, named: bool) -> None:
        studio, shapes = self._studio, imgui.get_window_draw_list()
        gap, height = 4 * studio.style.scale, 16 * studio.style.scale
        pitch = (imgui.get_content_region_avail()[0] + gap) / across
        cell = (max(round(pitch - gap), 1), height + named * (imgui.get_text_line_height() + gap))
        for name in (names[n] for n in grid(len(names), across, (pitch, cell[1] + gap))):
            if imgui.invisible_button(name, cell):
                studio.selection.edit({"color.palette": name})
            left, top = imgui.get_item_rect_min()
            studio.style.tooltip(name)
            corners = (left, top), (left + cell[0], top + height)
            studio.thumbnails.strip(("palette", name), name, *corners)
            chosen = isinstance(current, str) and current.lower().removesuffix("_r") == name.lower()
            if chosen:
                shapes.add_rect(*corners, theme.WHITE, thickness=2)
            if named:
                color = theme.ACCENT if chosen else theme.DIM
                caption(name, (left, top + height + 1), cell[0], color)
