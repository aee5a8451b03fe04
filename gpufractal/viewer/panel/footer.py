"""The foot of the dock: progress, coordinates and warnings."""

from __future__ import annotations

from collections.abc import Iterable
from decimal import Decimal

from slimgui import imgui

from gpufractal.viewer.exploring import navigation
from gpufractal.viewer.lenses.julia import Point, meant_by
from gpufractal.viewer.panel import theme
from gpufractal.viewer.panel.studio import Studio

_LONGEST_NUMBER = 32


def draw_footer(studio: Studio, pointer: Point | None) -> None:
    explorer, style, finder = studio.explorer, studio.style, studio.controls.finder
    status, bar = explorer.status, (-1, 3 * style.scale)
    imgui.progress_bar(1.0 if explorer.finished else status.progress, bar, "")
    theme.write("Finished" if explorer.finished else status.stage.capitalize() or "Drawing")
    if status.arithmetic:
        imgui.same_line()
        theme.write(f"in {status.arithmetic}", theme.DIM)
    view = explorer.view
    span = view and navigation.seen_span(view, explorer.size)[0]
    center = view.center if view and isinstance(view.center, tuple) else None
    names = explorer.scene.system.parameter_names()
    with style.mono():
        _numbers("center", center or ("", ""), style)
        _numbers("span", (f"{span:.6g}" if span else "",), style)
        meant = pointer and meant_by(explorer.scene.system, pointer)
        _numbers(", ".join(names)[:7] or "pointer", meant or ("", ""), style)
    for caution in status.cautions[:3]:
        theme.write(caution, theme.WARNING, wrap=0)
    if finder.searching:
        theme.write(f"Looking for a {finder.sought}")
        imgui.progress_bar(finder.progress, bar, "")
    for path, share in list(explorer.exports.pending.items()):
        if imgui.small_button(f"Cancel##{theme.legible(str(path))}"):
            explorer.exports.cancel(path)
            explorer.tell(f"Gave up {path}")
        imgui.same_line()
        theme.write(f"Saving {path.name}: {share:.0%}", wrap=0)
        imgui.progress_bar(share, bar, "")


def _numbers(label: str, numbers: Iterable[Decimal | str], style: theme.Theme) -> None:
    texts = [signed(number) for number in numbers]
    theme.write(label, theme.DIM)
    imgui.same_line(66 * style.scale)
    theme.write("\n".join(shortened(text, _LONGEST_NUMBER) for text in texts))
    if max(map(len, texts)) > _LONGEST_NUMBER:
        style.tooltip("\n".join(texts))


def signed(number: Decimal | str) -> str:
    """Return a number with room for its sign. A decimal's zero would show its exponent."""
    text = "0" if number == 0 else str(number).lower()
    return text if text.startswith("-") else f" {text}"


def shortened(text: str, most: int) -> str:
    """Keep both ends: in a deep view, only the last digits change."""
    return text if len(text) <= most else f"{text[: most // 2 - 2]}...{text[1 - most // 2 :]}"
