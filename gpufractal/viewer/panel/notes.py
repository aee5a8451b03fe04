"""Words over the picture: errors, notices, and the list of keys."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from slimgui import imgui

from gpufractal.viewer.controls import MOUSE_HELP, Binding
from gpufractal.viewer.exploring.navigation import Place
from gpufractal.viewer.panel import theme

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


def messages(error: str, notice: str, left: int, size: tuple[int, int], style: theme.Theme) -> None:
    margin = 12 * style.scale
    wrap = max(min(size[0] - left - 3 * margin, 640 * style.scale), 4 * margin)
    if error:
        with _card("error", (left + margin, margin), (0, 0), style), style.mono():
            cause, _, excerpt = error.partition("\n")
            theme.write(cause, theme.ERROR, wrap)
            if excerpt:  # unbroken, so that the caret stays under its place
                theme.write(excerpt)
    if notice:
        with _card("notice", (left + margin, size[1] - margin), (0, 1), style):
            theme.write(notice, wrap=wrap)


def key_lines(bindings: Iterable[Binding]) -> list[tuple[str, str]]:
    """Return keys with what they do; those that do the same share a line."""
    keys: dict[str, list[str]] = {}
    for binding in bindings:
        keys.setdefault(binding.help, []).extend(key.title() for key in binding.keys)
    lines = [("    ".join(names), help) for help, names in keys.items()]
    return [(n.replace("    Shift+", "  ") if n.startswith("Shift+") else n, h) for n, h in lines]


def keys(bindings: Iterable[Binding], left: int, size: tuple[int, int], style: theme.Theme) -> None:
    groups = {"Keys": key_lines(bindings), "Mouse": [*MOUSE_HELP, *_PANEL_HELP]}
    with _card("keys", ((left + size[0]) / 2, size[1] / 2), (0.5, 0.5), style):
        for title, lines in groups.items():
            for column, color in enumerate((theme.ACCENT, theme.TEXT)):
                imgui.begin_group()
                theme.write(" " if column else title, theme.DIM)
                for line in lines:
                    theme.write(line[column], color)
                imgui.end_group()
                imgui.same_line(0, 14 * style.scale)
