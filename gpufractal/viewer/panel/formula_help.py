"""What stands under a formula: its mistake, and the names that it can use."""

from __future__ import annotations

from collections.abc import Iterable, Mapping

from slimgui import imgui

from gpufractal.formula.tokens import Unknown
from gpufractal.formula.vocabulary import FUNCTIONS
from gpufractal.viewer.exploring.mistakes import Mistake
from gpufractal.viewer.panel import theme

_ARGUMENTS = ("", "x", "a, b", "a, b, c")
_MEANINGS = {
    "zprev": "The z of the step before",
    "pixel": "The pixel's place in the plane",
    "column": "The pixel's column, from 0",
    "row": "The pixel's row, from 0 at the top",
    "width": "The picture's width in pixels",
    "height": "The picture's height in pixels",
    "limit": "The most steps that an orbit takes",
    "fraction": "In final:, how far into the last step the orbit ended",
    "ended": "1 if a condition ended the orbit at this point",
    "dz": "The derivative of z by the pixel's place",
    "step_z": "The last step's derivative by zprev",
    "step_c": "The last step's derivative by the pixel's place",
    "span": "The view's width",
    "bailout": "The radius beyond which an orbit is gone",
    "out": "The variation's result",
    "norm": "abs(x)^2",
    "arg": "The angle, from -pi to pi",
    "conj": "The mirror image in the real axis",
    "if": "b where a holds, and otherwise c",
}


def draw_mistake(mistake: Mistake, has_lines: bool, style: theme.Theme) -> None:
    """Show the faulty line with a mark on its place, and then the cause."""
    cause, _, excerpt = mistake.cause.partition("\n")
    if mistake.line:
        with style.mono():
            letters = imgui.get_content_region_avail()[0] / imgui.calc_text_size("m")[0]
            before, word, after = mistake.excerpt(int(letters) - 1)
            theme.write(before, theme.DIM)
            imgui.same_line(0, 0)
            theme.write(word, theme.ERROR)
            left, (right, bottom) = imgui.get_item_rect_min()[0], imgui.get_item_rect_max()
            underline = (left, bottom), (right, bottom + 2 * style.scale)
            imgui.get_window_draw_list().add_rect_filled(*underline, theme.ERROR)
            imgui.same_line(0, 0)
            theme.write(after, theme.DIM)
        place = f"Line {mistake.line}, column" if has_lines else "Column"
        cause = f"{place} {mistake.column}: {cause}"
    theme.write(cause, theme.ERROR, wrap=0)
    if excerpt:  # of another field
        with style.mono():
            theme.write(excerpt)


def draw_names(known: Unknown, style: theme.Theme) -> None:
    functions = {**FUNCTIONS, **known.functions}
    theme.write("Variables and parameters", theme.DIM)
    _words({name: name for name in known.names}, theme.ACCENT, style)
    theme.write("Functions", theme.DIM)
    usages = {name: f"{name}({_arguments(functions[name])})" for name in _listed(functions)}
    _words(usages, theme.TEXT, style)
    theme.write("Also pi, e, i, ^ and |x|. Any other name becomes a slider.", theme.DIM, wrap=0)


def _arguments(count: int) -> str:
    return _ARGUMENTS[count] if count < len(_ARGUMENTS) else f"{count} values"


def _listed(functions: Iterable[str]) -> list[str]:
    """Leave out the second spellings."""
    others = ("arc", "conjugate", "imag", "real", "sgn", "ln")
    return sorted(name for name in functions if not name.startswith(others))


def _words(usages: Mapping[str, str], color: int, style: theme.Theme) -> None:
    """Set words like a paragraph, each with a tooltip."""
    room, used, gap = imgui.get_content_region_avail()[0], 0.0, 9 * style.scale
    imgui.push_style_var(imgui.StyleVar.ITEM_SPACING, (gap, 2 * style.scale))
    for name, usage in usages.items():
        with style.mono():
            width = imgui.calc_text_size(theme.legible(name))[0]
            if used and used + width <= room:
                imgui.same_line()
            else:
                used = 0
            theme.write(name, color)
        used += width + gap
        if name in _MEANINGS or usage != name:
            style.tooltip(": ".join(filter(None, (usage, _MEANINGS.get(name)))))
    imgui.pop_style_var()
    imgui.spacing()
