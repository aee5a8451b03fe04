"""Who gets each event, and the order in which a frame is drawn."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

import glfw
from slimgui import imgui

from gpufractal.errors import FractalError
from gpufractal.viewer.controls import Controls
from gpufractal.viewer.exploring.explorer import Explorer
from gpufractal.viewer.exploring.navigation import Place
from gpufractal.viewer.exploring.nursery import Nursery
from gpufractal.viewer.exploring.selection import Selection
from gpufractal.viewer.lenses import points
from gpufractal.viewer.lenses.state import LENSES, Lenses
from gpufractal.viewer.panel import notes, point_marks, theme
from gpufractal.viewer.panel.backend import Backend
from gpufractal.viewer.panel.browser import BROWSE_HELP
from gpufractal.viewer.panel.dock import Dock, Tool
from gpufractal.viewer.panel.form import Form
from gpufractal.viewer.panel.keyboard import Keyboard
from gpufractal.viewer.panel.layout import DOCK_WIDTH, Arrangement
from gpufractal.viewer.panel.overlay import LensOverlay
from gpufractal.viewer.panel.studio import Studio
from gpufractal.viewer.panel.thumbnails import Thumbnails
from gpufractal.viewer.panel.timeline import DRAWER_HEIGHT, TimelineDrawer
from gpufractal.viewer.screen import Screen
from gpufractal.viewer.window import Window, key_name, modifier_names

_SETTLING = 3  # frames that imgui needs to lay out what has changed
_TOOLTIP_WAIT = 0.6  # seconds
_AFTER_TYPING = 1.5  # seconds in which a key that quits is taken for a slip
_NOWHERE = (-3.4e38, -3.4e38)


class Panel:
    def __init__(
        self, window: Window, screen: Screen, explorer: Explorer, controls: Controls
    ) -> None:
        self._window, self._explorer, self._controls = window, explorer, controls
        self._screen, self._keyboard = screen, Keyboard(window)
        self.selection = Selection(explorer)
        self.lenses = Lenses(explorer, window.scale, self.selection)
        self.points = points.PointHandles(explorer, self.selection)
        self.nursery = Nursery(explorer, self.selection)
        controls.path.drawer = False
        self._start_imgui()
        self.visible, self.helping = True, False
        self._pointer: Place | None = None
        self._editing = self._popup = self._clicked = False
        self._owed = _SETTLING  # frames
        self._unread_clicks = 0  # frames until imgui has seen the last click on the panel
        self._awake_until = self._slips_until = 0.0
        self._said: object = None
        self._bind("tab", "Hide or show the panel", self._toggle_panel)
        self._bind("t", "Show or hide the timeline", controls.path.toggle_drawer)
        self._bind("h f1", "Show or hide this list", self._toggle_help)
        self._bind("ctrl+o", BROWSE_HELP, lambda: self.dock.browser.toggle())
        self._bind("ctrl+d", "Add a bookmark", lambda: self.dock.browser.bookmark())
        for lens in LENSES:
            self._bind(lens.key, lens.help, partial(self.lenses.toggle, lens))
        self._bind(points.KEY, points.HELP, self.points.toggle)
        self._bind("enter space", "Go between a Julia set and its plane", self._enter_julia)

    def _start_imgui(self) -> None:
        explorer, path = self._explorer, self._controls.path
        imgui.set_current_context(imgui.create_context())
        self._backend = Backend(self._window.context)
        self._io, self._style = imgui.get_io(), theme.Theme(self.lenses.scale)
        self.form = Form(explorer, self.selection, self._style)
        self.thumbnails = Thumbnails(explorer, self._backend)
        studio = Studio(
            explorer,
            self.selection,
            self._controls,
            self.lenses,
            self._style,
            self.form,
            self.thumbnails,
            self._guarded,
            self.points,
            self.nursery,
        )
        tools = [
            Tool("Undo", "Ctrl+Z", explorer.undo),
            Tool("Redo", "Ctrl+Y", explorer.redo),
            Tool("Timeline", "Keyframes (T)", path.toggle_drawer, lambda: bool(path.drawer)),
            Tool("Keys", "List all keys (H)", self._toggle_help, lambda: self.helping),
        ]
        self.dock = Dock(studio, tools)
        self._timeline = TimelineDrawer(studio, partial(setattr, self.dock, "tab", "Export"))
        self._overlay = LensOverlay(explorer, self.lenses, self._screen, self._backend)

    def _restart_imgui(self) -> None:
        self.close()
        self._start_imgui()

    def close(self) -> None:
        self.thumbnails.close()
        self.nursery.close()

    @property
    def layout(self) -> Arrangement:
        scale, drawer = self._window.scale * self.visible, bool(self._controls.path.drawer)
        return Arrangement.of(self._window.size, DOCK_WIDTH * scale, DRAWER_HEIGHT * scale * drawer)

    def update(self) -> bool:
        """Take in what has arrived; return whether there is something new to show."""
        with self._guarded():
            if self.dock.browser.update() | self.nursery.update():
                self._expect()
        return self.thumbnails.update()

    @property
    def animating(self) -> bool:
        """Whether the panel needs another frame although nothing happens."""
        waiting = self.form.fields.waiting or time.monotonic() < self._awake_until
        return self._owed > 0 or waiting or self.lenses.playing

    def takes(self, name: str, arguments: tuple[Any, ...]) -> bool:
        """Look at one of the window's events; return whether the controls must not see it."""
        handler: Callable[..., bool | None] | None = getattr(self, f"_on_{name}", None)
        with self._guarded():
            return bool(handler and handler(*arguments))
        return True

    def draw(self, seconds: float) -> None:
        # imgui cannot go on from a frame that it has refused to end.
        with self._guarded(on_failure=self._restart_imgui):
            self._draw(seconds)
        self._count_frame()

    def _draw(self, seconds: float) -> None:
        # Wayland tells the scale only after the first frames, and another monitor may change it.
        if (scale := self._window.scale) != self._style.scale:
            self.lenses.scale = scale
            self._style.rescale(scale)
            self._expect()
        explorer, size, layout = self._explorer, self._window.size, self.layout
        self._io.display_size, self._io.delta_time = size, max(seconds, 1e-4)
        theme.new_frame()
        self.thumbnails.new_frame()
        pointer = None if self._over_panel else self._pointer
        opaque = [layout.dock, layout.drawer]
        with self._guarded(on_failure=self.lenses.on.clear):
            self.lenses.update(pointer, seconds)
            if self.dock.browser.showing:
                self.dock.browser.draw(layout.picture)
                opaque.append(layout.picture)
            else:
                self._overlay.draw(pointer)
                point_marks.draw_points(self.points, pointer, explorer.size, scale)
        with self._guarded():
            if layout.dock.width:
                self.dock.draw(layout.dock, pointer and self.lenses.point)
            if layout.drawer.height:
                self._timeline.draw(layout.drawer)
            framed = bool(layout.drawer.height or (layout.dock.width and self.dock.tab == "Export"))
            self._controls.path.player.framed = framed
            if framed:
                notes.export_frame(explorer.exports.size, explorer.size)
        with self._guarded():
            self.form.fields.apply_due()
        with self._guarded():
            notes.messages(explorer.error, explorer.notice, explorer.size, self._style)
            if self.helping:
                notes.keys(self._controls.bindings, size, self._style)
                # A click closes the list, unless it is on a button or on the scroll bar.
                clicked = imgui.is_mouse_clicked(imgui.MouseButton.LEFT)
                self.helping = not clicked or imgui.is_any_item_active()
        self._popup = imgui.is_popup_open("", imgui.PopupFlags.ANY_POPUP)
        self._editing = imgui.is_any_item_active() and self._clicked
        imgui.render()
        self._backend.draw(imgui.get_draw_data(), size, opaque)

    def _count_frame(self) -> None:
        explorer = self._explorer
        self._owed, self._unread_clicks = max(self._owed - 1, 0), max(self._unread_clicks - 1, 0)
        said = (explorer.error, explorer.notice, explorer.status.cautions, explorer.finished)
        if said != self._said:
            self._said, self._owed = said, max(self._owed, _SETTLING)
        with self._guarded():
            self._keyboard.end_frame(settled=not self._owed)

    @contextmanager
    def _guarded(self, on_failure: Callable[[], None] = lambda: None) -> Iterator[None]:
        """Whatever goes wrong in the panel, the window stays."""
        try:
            yield
        except Exception as error:
            known = isinstance(error, FractalError)
            self._explorer.error = str(error) if known else f"the panel failed: {error!r}"
            on_failure()

    def _bind(self, keys: str, help: str, action: Callable[[], None]) -> None:
        def guarded() -> None:
            with self._guarded():
                action()

        self._controls.bind(keys, help, guarded)

    def _toggle_panel(self) -> None:
        self.visible, self._clicked = not self.visible, False

    def _toggle_help(self) -> None:
        self.helping = not self.helping

    def _enter_julia(self) -> None:
        self.lenses.update(None if self._over_panel else self._pointer, 0)
        self.lenses.enter_or_return()

    @property
    def _over_panel(self) -> bool:
        layout, place = self.layout, self._pointer
        inside = place is not None and (layout.dock.holds(place) or layout.drawer.holds(place))
        return inside or self._popup or self.helping or self.dock.browser.showing

    @property
    def _has_keyboard(self) -> bool:
        """A key may come so soon after a click that imgui has yet to open the field."""
        in_the_dock = self.visible and (self._editing or self._popup or self._unread_clicks > 0)
        return in_the_dock or self.dock.browser.showing

    def _expect(self) -> None:
        """imgui takes in as little as one event a frame."""
        self._owed = max(self._owed + 1, _SETTLING + 1)

    def _on_cursor_pos(self, x: float, y: float) -> None:
        was_over, scale = self._over_panel, self._window.pixels_per_point
        self._pointer = (x * scale, y * scale)
        self._io.add_mouse_pos_event(*self._pointer)
        if was_over or self._over_panel:
            self._awake_until = time.monotonic() + _TOOLTIP_WAIT
        self.lenses.drag_to(self._pointer)
        self.points.drag_to(self._pointer)

    def _on_cursor_enter(self, entered: int) -> None:
        if not entered and not imgui.is_any_item_active() and self.lenses.grip is None:
            self._io.add_mouse_pos_event(*_NOWHERE)

    def _on_mouse_button(self, button: int, action: int, bits: int) -> bool:
        if button > glfw.MOUSE_BUTTON_MIDDLE:
            return False
        self._keyboard.modifiers(bits)
        if self._pointer is not None:
            self._io.add_mouse_pos_event(*self._pointer)
        self._io.add_mouse_button_event(button, action == glfw.PRESS)
        self._expect()
        if action != glfw.PRESS:
            self.lenses.let_go()
            self.points.let_go()
            return False
        self._clicked = self._over_panel
        if self._clicked:
            self._unread_clicks = self._owed
            self.form.clicks += 1
            return True
        self._editing, self._unread_clicks, self._slips_until = False, 0, 0.0
        plain = button == glfw.MOUSE_BUTTON_LEFT and not modifier_names(bits)
        if not plain or self._pointer is None:
            return False
        reach = point_marks.REACH * self._style.scale
        return self.points.grab(self._pointer, reach) or self.lenses.grab(self._pointer)

    def _on_scroll(self, across: float, up: float) -> bool:
        if self._over_panel:
            self._io.add_mouse_wheel_event(across, up)
            self._expect()
        return self._over_panel or self.lenses.grip is not None or self.points.drag is not None

    def _on_char(self, code: int) -> None:
        if self._has_keyboard:
            self._io.add_input_character(code)
            self._expect()

    def _on_key(self, key: int, scancode: int, action: int, bits: int) -> bool:
        down, typing, now = action != glfw.RELEASE, self._has_keyboard, time.monotonic()
        if down:
            self._keyboard.modifiers(bits, key, down)
        else:
            self._keyboard.release_modifiers(bits, key)
        if action == glfw.RELEASE or (typing and action == glfw.PRESS):
            self._keyboard.key(key, scancode, down, bits)
        if typing:
            self._expect()
            self._slips_until = now + _AFTER_TYPING
            return True
        self._owed = max(self._owed, _SETTLING)
        name = key_name(key, scancode)
        if action != glfw.PRESS:
            return False
        if name == "escape" and self.helping:
            self.helping = False
            return True
        if name == "escape" and self._controls.stop_guides():
            return True
        at_the_panel = now < self._slips_until or (self._clicked and self._over_panel)
        if name in ("q", "escape") and at_the_panel:
            self._explorer.tell("To quit, press Q with the pointer on the picture")
            return True
        return False

    def _on_window_focus(self, focused: int) -> None:
        if not focused:
            self._io.clear_input_keys()
            self.lenses.let_go()
            self.points.let_go()

    def _on_framebuffer_size(self, width: int, height: int) -> None:
        self._expect()
