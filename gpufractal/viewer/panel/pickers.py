"""The parts of the dock that are more than a setting: presets, palettes and export."""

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
from gpufractal.viewer.panel import theme
from gpufractal.viewer.panel.form import Form, choose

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
        line = imgui.get_text_line_height_with_spacing()
        if imgui.begin_child("presets", (0, line * min(max(len(self._found), 1), 9))):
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


def swatches(explorer: Explorer, style: theme.Theme, current: object) -> None:
    gap, shapes = 4 * style.scale, imgui.get_window_draw_list()
    width = (imgui.get_content_region_avail()[0] + gap) // _SWATCHES_ACROSS - gap
    for index, name in enumerate(palette_names()):
        if index % _SWATCHES_ACROSS:
            imgui.same_line(0, gap)
        if imgui.invisible_button(name, (max(width, 1), 16 * style.scale)):
            explorer.edit({"color.palette": name})
        (left, top), (right, bottom) = imgui.get_item_rect_min(), imgui.get_item_rect_max()
        style.tooltip(name)
        step = width / (_SWATCH_STOPS - 1)
        for k, (a, b) in enumerate(pairwise(_stops(name))):
            corners = (left + k * step, top), (left + (k + 1) * step, bottom)
            shapes.add_rect_filled_multi_color(*corners, a, b, b, a)
        if name == current:
            shapes.add_rect((left - 2, top - 2), (right + 2, bottom + 2), theme.WHITE, 2)


class ExportForm:
    def __init__(self, explorer: Explorer, form: Form) -> None:
        self._explorer, self._form = explorer, form
        self._name, self._size, self._format = "", "3840 x 2160", "png"

    def draw(self) -> None:
        explorer, form = self._explorer, self._form
        form.label("name", "In the current folder. No file is ever replaced.")
        hint = theme.legible(explorer.name)
        self._name = imgui.input_text_with_hint("##name", hint, self._name)[1]
        form.label("size", "Width x height. The picture holds all that the window shows.")
        self._size = imgui.input_text("##size", self._size, imgui.InputTextFlags.AUTO_SELECT_ALL)[1]
        form.label("format")
        self._format = str(choose(self._format, ("png", "jpg", "webp")) or self._format)
        form.row("image.bits")
        form.row("image.transparent")
        if imgui.button("Save the picture", (-1, 0)):
            name = (self._name.strip() or explorer.name).removesuffix(f".{self._format}")
            explorer.export({"image.size": self._size}, f"{name}.{self._format}")
