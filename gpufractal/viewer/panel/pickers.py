"""The parts of the dock that are more than a setting: presets and palettes."""

from __future__ import annotations

from functools import cache
from itertools import pairwise

import numpy as np
from slimgui import imgui

from gpufractal.color.palettes import palette_names, palette_table
from gpufractal.color.spaces import linear_to_srgb
from gpufractal.formats.presets import preset_entries
from gpufractal.schema.colors import hex_of
from gpufractal.viewer.exploring.explorer import Explorer
from gpufractal.viewer.exploring.selection import Selection
from gpufractal.viewer.panel import theme

_presets = cache(preset_entries)
_SWATCHES_ACROSS, _SWATCH_STOPS = 6, 13


@cache
def _stops(name: str) -> list[int]:
    colors = palette_table(name).colors
    samples = colors[np.linspace(0, len(colors) - 1, _SWATCH_STOPS).astype(int)]
    rows = np.rint(255 * linear_to_srgb(samples.astype(np.float64))).astype(np.uint8)
    return [theme.packed(hex_of(row)) for row in rows]


def matching_presets(search: str) -> list[dict[str, str]]:
    """Return the presets that mention every word, those that are named so first."""
    words = search.lower().split()
    found = [e for e in _presets() if all(word in " ".join(e.values()).lower() for word in words)]
    wanted = "-".join(words)
    return sorted(found, key=lambda entry: (entry["name"] != wanted, wanted not in entry["name"]))


class PresetBrowser:
    def __init__(self, explorer: Explorer, style: theme.Theme) -> None:
        self._explorer, self._style = explorer, style
        self._search = ""
        self._found: list[dict[str, str]] | None = None

    def draw(self) -> None:
        imgui.set_next_item_width(-1)
        changed, self._search = imgui.input_text_with_hint("##search", "Search", self._search)
        if changed or self._found is None:
            self._found = matching_presets(self._search)
        if imgui.is_item_deactivated() and imgui.is_key_down(imgui.Key.KEY_ENTER) and self._found:
            self._explorer.open(self._found[0]["name"])
        if imgui.begin_child("presets"):
            for entry in self._found:
                self._entry(entry)
            if not self._found:
                theme.write("No preset mentions that", theme.DIM)
        imgui.end_child()

    def _entry(self, entry: dict[str, str]) -> None:
        if imgui.selectable(entry["name"], entry["name"] == self._explorer.name)[0]:
            self._explorer.open(entry["name"])
        if imgui.is_item_visible():
            self._style.tooltip(entry["description"])
            width = imgui.get_content_region_avail()[0]
            imgui.same_line(width - imgui.calc_text_size(entry["kind"])[0])
            theme.write(entry["kind"], theme.DIM)


def swatches(selection: Selection, style: theme.Theme, current: object) -> None:
    gap, shapes = 4 * style.scale, imgui.get_window_draw_list()
    width = (imgui.get_content_region_avail()[0] + gap) // _SWATCHES_ACROSS - gap
    for index, name in enumerate(palette_names()):
        if index % _SWATCHES_ACROSS:
            imgui.same_line(0, gap)
        if imgui.invisible_button(name, (max(width, 1), 16 * style.scale)):
            selection.edit({"color.palette": name})
        (left, top), (right, bottom) = imgui.get_item_rect_min(), imgui.get_item_rect_max()
        style.tooltip(name)
        step = width / (_SWATCH_STOPS - 1)
        for k, (a, b) in enumerate(pairwise(_stops(name))):
            corners = (left + k * step, top), (left + (k + 1) * step, bottom)
            shapes.add_rect_filled_multi_color(*corners, a, b, b, a)
        if name == current:
            shapes.add_rect((left - 2, top - 2), (right + 2, bottom + 2), theme.WHITE, 2)
