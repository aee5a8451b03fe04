"""The panel's fonts, colors and measures, and the safe way to show text."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from PIL import ImageFont
from slimgui import imgui

from gpufractal.rendering.figures.fonts import bundled_font
from gpufractal.schema.colors import channels_of, shares_of
from gpufractal.viewer.panel.layout import Rectangle

new_frame: Callable[[], None] = imgui.new_frame
_LONGEST_TEXT = 1200
_CODE = re.compile("`([^`']+)`")  # the font's backticks can hardly be seen
_FONT_SIZE, _MONO_SIZE = 15.0, 13.0


def packed(color: str, opacity: float = 1.0) -> int:
    """Return "#rrggbb" as imgui keeps colors."""
    return int.from_bytes(channels_of(color) + bytes([round(255 * opacity)]), "little")


TEXT, DIM, ACCENT = packed("#dde1e8"), packed("#8d95a3"), packed("#6cb2e8")
WARNING, ERROR, FAULTY = packed("#e8c170"), packed("#ff9c94"), packed("#4d2529")
WHITE, BLACK, SHADOW = packed("#ffffff"), packed("#000000"), packed("#000000", 0.6)
GROUND, EMPTY, FAINT, CLEAR = packed("#15171c"), packed("#242832"), packed("#545b68"), 0
_LIT, _GAUGE = packed("#2b4963"), packed("#4b8bbf")
_COLORS = {
    "#dde1e8": "TEXT INPUT_TEXT_CURSOR",
    "#8d95a3": "TEXT_DISABLED",
    "#15171c": "WINDOW_BG SCROLLBAR_BG",
    "#1d2027": "POPUP_BG",
    "#242832": "FRAME_BG HEADER",
    "#2f3542": "FRAME_BG_HOVERED FRAME_BG_ACTIVE HEADER_HOVERED BORDER SEPARATOR",
    "#2b4963": "BUTTON HEADER_ACTIVE CHECKBOX_SELECTED_BG TEXT_SELECTED_BG",
    "#3a678d": "BUTTON_HOVERED BUTTON_ACTIVE",
    "#4b8bbf": "PLOT_HISTOGRAM",
    "#9fd0f7": "CHECK_MARK",
}
_FIXED = (
    imgui.WindowFlags.NO_TITLE_BAR
    | imgui.WindowFlags.NO_RESIZE
    | imgui.WindowFlags.NO_MOVE
    | imgui.WindowFlags.NO_SCROLLBAR
    | imgui.WindowFlags.NO_SCROLL_WITH_MOUSE
    | imgui.WindowFlags.NO_FOCUS_ON_APPEARING
    | imgui.WindowFlags.NO_BRING_TO_FRONT_ON_FOCUS
)


def _merge_other_scripts(size: float) -> None:
    """Let the last font take what it lacks, such as Greek, from the bundled one."""
    config = imgui.FontConfig()
    config.merge_mode = True
    imgui.get_io().fonts.add_font_from_memory_ttf(Path(bundled_font()).read_bytes(), size, config)


class Theme:
    """Sets up the current imgui context, which must have its backend."""

    def __init__(self, scale: float) -> None:
        io, style = imgui.get_io(), imgui.get_style()
        io.ini_filename = io.log_filename = None
        io.config_input_text_cursor_blink = False  # it would keep the process awake
        # After an exception, imgui closes what was left open.
        io.config_error_recovery_enable_assert = io.config_error_recovery_enable_debug_log = False
        io.config_debug_highlight_id_conflicts = False
        if letters := getattr(ImageFont.load_default(_FONT_SIZE), "font_bytes", None):
            io.fonts.add_font_from_memory_ttf(letters, _FONT_SIZE)
            _merge_other_scripts(_FONT_SIZE)
        # imgui's own font is scalable only if it is added after a frame in a font of this size.
        io.display_size = (1, 1)
        new_frame()
        imgui.end_frame()
        self._mono = io.fonts.add_font_default()
        _merge_other_scripts(0)
        for color, names in _COLORS.items():
            for name in names.split():
                style.colors[imgui.Col[name]] = (*shares_of(color), 1.0)
        for name in ("SLIDER_GRAB", "SLIDER_GRAB_ACTIVE"):  # it would cover the number
            style.colors[imgui.Col[name]] = (0, 0, 0, 0)
        style.window_padding, style.frame_padding = (10, 8), (6, 3)
        style.item_spacing, style.window_min_size = (6, 5), (8, 8)
        style.frame_rounding = style.grab_rounding = style.popup_rounding = 3
        style.window_border_size, style.scrollbar_size, style.grab_min_size = 0, 10, 8
        measures = {
            name: getattr(style, name) for name in dir(style) if not name.startswith(("_", "font"))
        }
        self._measures = {k: v for k, v in measures.items() if isinstance(v, float | tuple)}
        self._clicked: tuple[float, float] | None = None  # an item's corner, until it is left
        self.rescale(scale)

    def rescale(self, scale: float) -> None:
        """Call this between frames."""
        self.scale, style = scale, imgui.get_style()
        for name, value in self._measures.items():  # imgui scales in place, and rounds down
            setattr(style, name, value)
        style.scale_all_sizes(scale)
        style.font_scale_main = scale

    @contextmanager
    def mono(self) -> Iterator[None]:
        imgui.push_font(self._mono, _MONO_SIZE)
        try:
            yield
        finally:
            imgui.pop_font()

    def gauge(self, share: float) -> None:
        """Underline a share of the last item, as a slider's handle."""
        left, (right, bottom) = imgui.get_item_rect_min()[0], imgui.get_item_rect_max()
        end, thick = left + (right - left) * min(max(share, 0), 1), 2 * self.scale
        shapes = imgui.get_window_draw_list()
        shapes.add_rect_filled((left, bottom - thick), (end, bottom), _GAUGE)
        start = min(max(end - 2 * thick, left), right - 4 * thick)
        knob = (start, bottom - 1.5 * thick), (start + 4 * thick, bottom + thick / 2)
        shapes.add_rect_filled(*knob, ACCENT, thick)

    def tooltip(self, text: str) -> None:
        """Explain the last item, but not once it is clicked: that would hide what it did."""
        if imgui.is_item_clicked():
            self._clicked = imgui.get_item_rect_min()
        elif self._clicked == imgui.get_item_rect_min():
            self._clicked = self._clicked if imgui.is_item_hovered() else None
        elif imgui.begin_item_tooltip():
            write(text, wrap=340 * self.scale)
            imgui.end_tooltip()


@contextmanager
def pane(name: str, area: Rectangle) -> Iterator[None]:
    """Fill an area of the window with what is drawn meanwhile."""
    imgui.set_next_window_pos(area.corner)
    imgui.set_next_window_size(area.size)
    imgui.begin(name, flags=_FIXED)
    try:
        yield
    finally:
        imgui.end()


def columns(count: int, gap: float | None = None) -> Iterator[float]:
    """Yield the width for each of some items, and keep them on one line that they fill."""
    gap = imgui.get_style().item_spacing[0] if gap is None else gap
    width = max((imgui.get_content_region_avail()[0] + gap) / max(count, 1) - gap, 1)
    for index in range(count):
        if index:
            imgui.same_line(0, gap)
        yield width


def switch(title: str, on: bool, width: float = 0) -> bool:
    """Show a quiet button, which is lit while it is on; return whether it was clicked."""
    imgui.push_style_color(imgui.Col.BUTTON, _LIT if on else EMPTY)
    clicked = imgui.button(title, (width, 0))
    imgui.pop_style_color()
    return clicked


def close_on_escape() -> None:
    """Call this within a popup; imgui does so only when the keyboard steers it."""
    if imgui.is_key_pressed(imgui.Key.KEY_ESCAPE):
        imgui.close_current_popup()


def unfolded(title: str) -> bool:
    """Show a heading that a click opens and closes."""
    return imgui.tree_node(title, imgui.TreeNodeFlags.NO_TREE_PUSH_ON_OPEN)


def centered(
    shapes: imgui.DrawList, text: str, box: tuple[float, float, float, float], color: int
) -> None:
    """Write some of our own words into the middle of a box: left, top, right and bottom."""
    width, height = imgui.calc_text_size(text)
    corner = round((box[0] + box[2] - width) / 2), round((box[1] + box[3] - height) / 2)
    shapes.add_text(corner, color, text)


def legible(text: str) -> str:
    """Return text that can pass to C: no NUL, and no lone surrogate."""
    return text.replace("\0", "?").encode(errors="replace").decode()


def write(text: str, color: int = TEXT, wrap: float = -1.0) -> None:
    """Show any text. A `wrap` of 0 breaks lines at the window's edge."""
    shown = _CODE.sub(r"'\1'", legible(text[:_LONGEST_TEXT]))
    imgui.push_style_color(imgui.Col.TEXT, color)
    imgui.push_text_wrap_pos(wrap)
    imgui.text(shown + "..." * (len(text) > _LONGEST_TEXT))
    imgui.pop_text_wrap_pos()
    imgui.pop_style_color()
