"""The palette as a strip, with stops to drag, add, recolor and delete."""

from __future__ import annotations

import random
from dataclasses import replace

from slimgui import imgui

from gpufractal.color.palettes import palette_table
from gpufractal.color.shading import palette_for
from gpufractal.errors import InputError
from gpufractal.schema.colors import Stops, alpha_of, has_alpha, hex_of, shares_of
from gpufractal.schema.section import AUTO
from gpufractal.schema.values import Real
from gpufractal.viewer.exploring.gradient import Gradient, reversed_name, with_alpha
from gpufractal.viewer.panel import theme
from gpufractal.viewer.panel.studio import Studio

_KEY = "color.palette"
_STRIP, _HANDLE = 36, 6  # the height of the one, and half the width of the other
_HELP = "Drag a stop. Click the strip to add one; right-click a stop to delete it."
_PICKER = (
    imgui.ColorEditFlags.ALPHA_BAR
    | imgui.ColorEditFlags.NO_SIDE_PREVIEW
    | imgui.ColorEditFlags.NO_OPTIONS
    | imgui.ColorEditFlags.DISPLAY_HEX
)
_CLAMPED = imgui.SliderFlags.ALWAYS_CLAMP
_CHECKS = theme.packed("#8c8c8c"), theme.packed("#595959")


class GradientEditor:
    """The scene keeps its palette as it was given, until a stop is changed."""

    def __init__(self, studio: Studio) -> None:
        self._studio = studio
        self._given: object = None  # what `_palette` and `gradient` were made from
        self._palette: str | Stops = "gray"
        self.gradient, self.handle = Gradient(((0.0, "#000000"),), (0,)), 0
        # A drag changes what it began with, so that rounding does not add up.
        self._start: tuple[int, Gradient, int] | None = None
        self._picked = ("", (0.0, 0.0, 0.0, 0.0))  # unrounded, or a dark color's hue would wander
        self._grasped_at: float | None = None  # the pointer's position less the handle's

    def draw(self) -> None:
        self._follow()
        self._strip()
        self._stop()
        self._buttons()

    def rotation(self) -> None:
        form, offset = self._studio.form, self._studio.selection.scene.color.offset
        period = 1 if palette_table(self._palette).cyclic else 2
        back = " This one runs there and back, as it is not seamless." * (period == 2)
        shade = theme.WARNING if self._studio.selection.overrides("color.offset") else theme.DIM
        form.label("rotation", f"Shifts the palette; it is color.offset.{back}", shade)
        imgui.push_id("rotation")
        shown = offset if 0 <= offset <= period else offset % period
        if (moved := form.slider(Real(0, period), shown)) is not None:
            form.slide("color.offset", moved)
        imgui.pop_id()

    def _follow(self) -> None:
        """Take in a palette that was changed elsewhere."""
        palette, shown = self._studio.form.value(_KEY), self._studio.selection.shown
        if isinstance(palette, str) and shown is not None:  # `random:SEED` suits the coloring
            color = shown.color
            if color.palette != palette:
                shown = replace(shown, color=replace(color, palette=palette))
            palette = palette_for(shown)
        if palette == AUTO or palette == self._given:
            return
        self._given = palette
        try:
            self.gradient = Gradient.of(palette)
        except InputError:  # an unknown name, which the worker is about to report
            return
        self._palette, self._start = palette, None
        self.handle = min(self.handle, len(self.gradient.handles) - 1)

    def _origin(self) -> tuple[Gradient, int]:
        if self._start is None or self._start[0] != self._studio.form.clicks:
            self._start = self._studio.form.clicks, self.gradient, self.handle
        return self._start[1:]

    def _set(self, gradient: Gradient, handle: int) -> None:
        self.handle = min(handle, len(gradient.handles) - 1)
        if gradient != self.gradient:
            self.gradient, self._given, self._palette = gradient, gradient.stops, gradient.stops
            self._studio.form.slide(_KEY, gradient.stops)

    def _strip(self) -> None:
        scale = self._studio.style.scale
        half, width = _HANDLE * scale, imgui.get_content_region_avail()[0]
        imgui.invisible_button("gradient", (max(width, 1), (_STRIP + 19) * scale))
        left, top = imgui.get_item_rect_min()
        left, width, bottom = left + half, max(width - 2 * half, 1), top + _STRIP * scale
        x, y = imgui.get_mouse_pos()
        self._steer((x - left) / width, 1.4 * half / width, below=y >= bottom)
        if not imgui.is_item_active():
            self._studio.style.tooltip(_HELP)
        shapes = imgui.get_window_draw_list()
        if has_alpha(self._palette):
            side = (bottom - top) / 3
            for row, column in ((r, c) for r in range(3) for c in range(int(width / side) + 1)):
                x, y = left + column * side, top + row * side
                far = min(x + side, left + width), y + side
                shapes.add_rect_filled((x, y), far, _CHECKS[(row + column) % 2])
        self._studio.thumbnails.strip(
            "gradient", self._palette, (left, top), (left + width, bottom)
        )
        for handle in sorted(range(len(self.gradient.handles)), key=self.handle.__eq__):
            position, color = self.gradient.stop(handle)
            x, y = round(left + position * width), bottom + half
            rim = theme.WHITE if handle == self.handle else theme.FAINT
            shapes.add_triangle_filled((x, bottom), (x + half, y + 1), (x - half, y + 1), rim)
            shapes.add_rect_filled((x - half, y), (x + half, y + 2 * half), rim, scale)
            inner = half - 1.5 * scale
            corners = (x - inner, y + half - inner), (x + inner, y + half + inner)
            shapes.add_rect_filled(*corners, theme.packed(color))

    def _steer(self, pointer: float, reach: float, below: bool) -> None:
        gradient = self.gradient
        distances = [abs(gradient.stops[index][0] - pointer) for index in gradient.handles]
        # Of stops that coincide, the pointer takes the one on its own side.
        ties = [n for n, distance in enumerate(distances) if distance == min(distances)]
        nearest = ties[-1] if pointer > gradient.stop(ties[0])[0] else ties[0]
        hit = distances[nearest] <= (reach if below else reach / 2)
        if imgui.is_item_clicked(imgui.MouseButton.RIGHT) and hit:
            self._set(gradient.without(nearest), max(nearest - 1, 0))
        elif imgui.is_item_activated():
            # A new stop has the color that was there, so the scene need not know of it yet.
            self.gradient, self.handle = (gradient, nearest) if hit else gradient.added(pointer)
            self._start, self._grasped_at = None, pointer - self.gradient.stop(self.handle)[0]
            if hit and imgui.is_mouse_double_clicked(imgui.MouseButton.LEFT):
                imgui.open_popup("picker")
        elif not imgui.is_item_active():
            self._grasped_at = None
        elif self._grasped_at is not None and imgui.is_mouse_dragging(imgui.MouseButton.LEFT, 2):
            self._move(pointer - self._grasped_at)

    def _move(self, position: float) -> None:
        gradient, handle = self._origin()
        self._set(*gradient.moved(handle, position))

    def _recolor(self, color: str) -> None:
        gradient, handle = self._origin()
        self._set(gradient.recolored(handle, color), handle)

    def _stop(self) -> None:
        form, style = self._studio.form, self._studio.style
        position, color = self.gradient.stop(self.handle)
        rgba, widths = (*shares_of(color), alpha_of(color)), theme.columns(4)
        flags = imgui.ColorEditFlags.NO_TOOLTIP | imgui.ColorEditFlags.NO_DRAG_DROP
        if imgui.color_button("stop", rgba, flags, (next(widths), 0)):
            imgui.open_popup("picker")
        style.tooltip("The stop's color")
        self._picker(color, rgba)
        for name, value in (("at", position), ("alpha", rgba[3])):
            imgui.set_next_item_width(next(widths))
            moved, value = imgui.slider_float(f"##{name}", value, 0, 1, f"{name} %.2f", _CLAMPED)
            style.gauge(value)
            if moved and name == "at":
                self._move(value)
            elif moved:
                self._recolor(with_alpha(color, value))
        if theme.switch("Delete##stop", False, next(widths)):
            self._set(self.gradient.without(self.handle), max(self.handle - 1, 0))
        if imgui.is_any_item_active() and self._start and self._start[0] == form.clicks:
            self._studio.explorer.history.hold_gesture()

    def _picker(self, color: str, rgba: tuple[float, float, float, float]) -> None:
        """Show it below the last item, while it is open."""
        if imgui.is_popup_open("picker"):
            imgui.set_next_window_pos(
                (imgui.get_item_rect_min()[0], imgui.get_item_rect_max()[1] + 4)
            )
        if imgui.begin_popup("picker"):
            imgui.set_next_item_width(230 * self._studio.style.scale)
            rgba = self._picked[1] if self._picked[0] == color else rgba
            changed, picked = imgui.color_picker4("##picker", rgba, _PICKER)
            if changed:
                levels = [round(255 * min(max(part, 0), 1)) for part in picked]
                self._picked = with_alpha(hex_of(levels[:3]), levels[3] / 255), picked
                self._recolor(self._picked[0])
            theme.close_on_escape()
            imgui.end_popup()

    def _buttons(self) -> None:
        studio, gradient, widths = self._studio, self.gradient, theme.columns(3)
        given = studio.form.value(_KEY)
        if theme.switch("Reverse", False, next(widths)):
            if isinstance(given, str) and given != AUTO:
                studio.selection.edit({_KEY: reversed_name(given)})
            else:
                self._set(gradient.reversed(), len(gradient.handles) - 1 - self.handle)
        if theme.switch("Seamless", gradient.seamless, next(widths)):
            self._set(gradient.opened() if gradient.seamless else gradient.closed(), self.handle)
        studio.style.tooltip("End in the first color, and repeat instead of running back")
        if theme.switch("Random", False, next(widths)):
            studio.selection.edit({_KEY: f"random:{random.randrange(10**6)}"})
        studio.style.tooltip("Another palette whose hues go together")
