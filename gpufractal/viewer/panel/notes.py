"""What lies over the picture: errors, notices, the export's frame, and the list of keys."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from slimgui import imgui

from gpufractal.viewer.controls import MOUSE_HELP, Binding
from gpufractal.viewer.exploring.navigation import Place, Size, inscribed
from gpufractal.viewer.panel import theme

_HELP_COLUMN = 500
_PANEL_HELP = (
    ("Right-click a number", "Type it"),
    ("Drag a frame", "Shift the map"),
    ("Drag its round handle", "Turn and scale it"),
    ("Drag a diamond", "Stretch and shear it"),
)


@contextmanager
def _card(name: str, place: Place, pivot: Place, style: theme.Theme) -> Iterator[None]:
    imgui.set_next_window_pos(place, pivot=pivot)
    imgui.push_style_var(imgui.StyleVar.WINDOW_ROUNDING, 5 * style.scale)
    flags = imgui.WindowFlags
    passive = flags.NO_DECORATION | flags.NO_INPUTS | flags.NO_FOCUS_ON_APPEARING
    imgui.begin(name, flags=passive | flags.ALWAYS_AUTO_RESIZE)
    try:
        yield
    finally:
        imgui.end()
        imgui.pop_style_var()


def messages(error: str, notice: str, size: tuple[int, int], style: theme.Theme) -> None:
    margin = 12 * style.scale
    wrap = max(min(size[0] - 3 * margin, 640 * style.scale), 4 * margin)
    if error:
        with _card("error", (margin, margin), (0, 0), style), style.mono():
            cause, _, excerpt = error.partition("\n")
            theme.write(cause, theme.ERROR, wrap)
            if excerpt:  # unbroken, so that the caret stays under its place
                theme.write(excerpt)
    if notice:
        with _card("notice", (margin, size[1] - margin), (0, 1), style):
            theme.write(notice, wrap=wrap)


def export_frame(shape: Size, size: Size) -> None:
    """Dim what a picture of another shape leaves out."""
    (left, top), (right, bottom) = inscribed(shape, size)
    if max(left, top) >= 1:
        shapes = imgui.get_background_draw_list()
        before, after = ((left, bottom), (right, 0)) if left > top else ((right, top), (0, bottom))
        shapes.add_rect_filled((0, 0), before, theme.SHADOW)
        shapes.add_rect_filled(after, size, theme.SHADOW)
        shapes.add_rect((left, top), (right, bottom), theme.packed("#ffffff", 0.7))


def key_lines(bindings: Iterable[Binding]) -> list[tuple[str, str]]:
    """Return keys with what they do; those that do the same share a line."""
    keys: dict[str, list[str]] = {}
    for binding in bindings:
        keys.setdefault(binding.help, []).extend(key.title() for key in binding.keys)
    lines = [("    ".join(names), help) for help, names in keys.items()]
    return [(n.replace("    Shift+", "  ") if n.startswith("Shift+") else n, h) for n, h in lines]


def keys(bindings: Iterable[Binding], window: Size, style: theme.Theme) -> None:
    """Show the list in two columns if there is room. In a low window it scrolls."""
    lines = [("Mouse", ""), *MOUSE_HELP, *_PANEL_HELP, ("Keys", ""), *key_lines(bindings)]
    room = [side - 24 * style.scale for side in window]
    column, count = _HELP_COLUMN * style.scale, 1 + (room[0] > 1.8 * _HELP_COLUMN * style.scale)
    width, rows = min(count * column, room[0]), math.ceil(len(lines) / count)
    imgui.set_next_window_pos((window[0] / 2, window[1] / 2), pivot=(0.5, 0.5))
    imgui.set_next_window_size_constraints((width, 0), (width, room[1]))
    flags = imgui.WindowFlags
    imgui.push_style_color(imgui.Col.WINDOW_BG, theme.EMPTY)
    imgui.begin("keys", flags=flags.NO_TITLE_BAR | flags.NO_MOVE | flags.ALWAYS_AUTO_RESIZE)
    imgui.pop_style_color()
    share = imgui.get_content_region_avail()[0] / count
    for index in range(count):
        left = imgui.get_style().window_padding[0] + index * share
        if index:
            imgui.same_line(left)
        imgui.begin_group()
        for names, help in lines[index * rows :][:rows]:
            theme.write(names, theme.ACCENT if help else theme.DIM, left + 0.38 * share)
            imgui.same_line(0.4 * share)
            theme.write(help, wrap=left + 0.98 * share)
        imgui.end_group()
    imgui.end()
