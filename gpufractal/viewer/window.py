"""The glfw window: it turns events into names and places, and shows frames."""

from __future__ import annotations

import os
import sys
import threading
import warnings
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from functools import partial
from types import SimpleNamespace
from typing import Any

import glfw
import moderngl

from gpufractal.errors import DeviceError
from gpufractal.gpu.context import is_software
from gpufractal.gpu.unlocking import UnlockingLoader

Size = tuple[int, int]
_SCREEN_SHARE = 0.9
_NO_WINDOW = "use `gpufractal render` to draw without a window"
_LOADER = SimpleNamespace(load_opengl_function=lambda name: glfw.get_proc_address(name) or 0)
BUTTONS: dict[int, Any] = {
    glfw.MOUSE_BUTTON_LEFT: "left",
    glfw.MOUSE_BUTTON_RIGHT: "right",
    glfw.MOUSE_BUTTON_MIDDLE: "middle",
}
_KEYS = {
    **{
        getattr(glfw, f"KEY_{name.upper()}"): name
        for name in (
            "left",
            "right",
            "up",
            "down",
            "home",
            "escape",
            "tab",
            "space",
            "enter",
            "backspace",
            "f1",
            "f11",
        )
    },
    glfw.KEY_PAGE_UP: "pageup",
    glfw.KEY_PAGE_DOWN: "pagedown",
    glfw.KEY_KP_ADD: "+",
    glfw.KEY_KP_SUBTRACT: "-",
}


def key_name(key: int, scancode: int) -> str:
    """Name a key by what is printed on it, whatever the keyboard's layout."""
    name = _KEYS.get(key) or glfw.get_key_name(key, scancode) or ""
    # On a layout without Latin letters, a key goes by its place.
    return name.lower() if name.isascii() or not 32 < key < 127 else chr(key).lower()


def modifier_names(bits: int) -> set[str]:
    flags = {"ctrl": glfw.MOD_CONTROL | glfw.MOD_SUPER, "shift": glfw.MOD_SHIFT}
    return {name for name, flag in flags.items() if bits & flag}


def require_display() -> None:
    named = os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY")
    if sys.platform not in ("win32", "darwin") and not named:
        raise DeviceError(f"there is no display to open a window on; {_NO_WINDOW}")


class Window:
    """`events` collects (name, arguments) as glfw gives them, in order."""

    def __init__(self, size: Size, exact: bool, beside: int = 0) -> None:
        """`size` is in pixels if it is `exact`. The room `beside` it follows the screen's scale."""
        require_display()
        with warnings.catch_warnings(record=True) as complaints:
            warnings.simplefilter("always")
            self.handle: Any = _open(size, exact, beside) if glfw.init() else None
        if not self.handle:
            glfw.terminate()
            cause = "unknown cause"
            if complaints:
                cause = str(complaints[0].message).partition(") ")[2].strip("b'")
            raise DeviceError(f"no window with OpenGL 3.3 could be opened ({cause}); {_NO_WINDOW}")
        warnings.simplefilter("ignore", glfw.GLFWError)  # such as an empty clipboard
        glfw.make_context_current(self.handle)
        glfw.swap_interval(1)
        moderngl.init_context(_LOADER)
        self.context: moderngl.Context = moderngl.get_context()
        self.software = is_software(self.context.info["GL_RENDERER"])
        self.events: list[tuple[str, tuple[Any, ...]]] = []
        self._windowed: tuple[int, int, int, int] | None = None
        self._title = ""
        self._open = threading.Lock()
        for name in (
            "key",
            "char",
            "mouse_button",
            "cursor_pos",
            "cursor_enter",
            "scroll",
            "drop",
            "window_focus",
            "window_refresh",
            "framebuffer_size",
            "window_content_scale",
        ):
            getattr(glfw, f"set_{name}_callback")(self.handle, partial(self._collect, name))

    def _collect(self, name: str, handle: Any, *arguments: Any) -> None:
        self.events.append((name, arguments))

    def shared_context(self) -> AbstractContextManager[moderngl.Context]:
        """On the main thread: make a hidden context with these textures, for another to enter."""
        glfw.window_hint(glfw.VISIBLE, False)
        # Some drivers give exactly the version that is asked for, so ask for the useful ones first.
        for major, minor in ((4, 3), (4, 1), (3, 3)):
            glfw.window_hint(glfw.CONTEXT_VERSION_MAJOR, major)
            glfw.window_hint(glfw.CONTEXT_VERSION_MINOR, minor)
            if hidden := glfw.create_window(16, 16, "", None, self.handle):
                return _current(hidden)
        raise DeviceError("no context could share the window's textures")

    @property
    def size(self) -> Size:
        """In pixels."""
        width, height = glfw.get_framebuffer_size(self.handle)
        return width, height

    @property
    def pixels_per_point(self) -> float:
        """Events come in points, of which a high-DPI screen may have fewer than pixels."""
        return float(self.size[0] / max(glfw.get_window_size(self.handle)[0], 1)) or 1.0

    @property
    def scale(self) -> float:
        """How many pixels text and lines should take for one of an ordinary screen."""
        return float(glfw.get_window_content_scale(self.handle)[0]) or 1.0

    @property
    def closing(self) -> bool:
        return bool(glfw.window_should_close(self.handle))

    @property
    def clipboard(self) -> str:
        text: Any = glfw.get_clipboard_string(self.handle)
        return text.decode(errors="replace") if isinstance(text, bytes) else str(text or "")

    @clipboard.setter
    def clipboard(self, text: str) -> None:
        glfw.set_clipboard_string(self.handle, text)

    def quit(self) -> None:
        glfw.set_window_should_close(self.handle, True)

    def toggle_full_screen(self) -> None:
        if self._windowed is not None:
            no_monitor: Any = None
            glfw.set_window_monitor(self.handle, no_monitor, *self._windowed, glfw.DONT_CARE)
            self._windowed = None
            return
        x, y, width, height = self._windowed = (
            *glfw.get_window_pos(self.handle),
            *glfw.get_window_size(self.handle),
        )

        def distance(monitor: Any) -> float:
            left, top, across, down = glfw.get_monitor_workarea(monitor)
            return float(abs(2 * (left - x) + across - width) + abs(2 * (top - y) + down - height))

        if (monitor := min(glfw.get_monitors(), key=distance, default=None)) is not None:
            mode = glfw.get_video_mode(monitor)
            glfw.set_window_monitor(self.handle, monitor, 0, 0, *mode.size, glfw.DONT_CARE)

    def set_title(self, title: str) -> None:
        if title != self._title:
            self._title = title
            glfw.set_window_title(self.handle, title)

    def wait(self, seconds: float) -> list[tuple[str, tuple[Any, ...]]]:
        """Sleep until something happens, or for that long; return the events."""
        if seconds > 0:
            glfw.wait_events_timeout(seconds)
        else:
            glfw.poll_events()
        events, self.events = self.events, []
        return events

    def wake(self) -> None:
        """End a wait. Safe on any thread."""
        with self._open:
            if self.handle:
                glfw.post_empty_event()

    def show(self) -> None:
        glfw.swap_buffers(self.handle)

    def hide(self) -> None:
        if self._windowed is not None:  # glfw does not hide a full screen
            self.toggle_full_screen()
        glfw.hide_window(self.handle)

    def close(self) -> None:
        with self._open:
            self.handle = None
            glfw.terminate()


@contextmanager
def _current(handle: Any) -> Iterator[moderngl.Context]:
    nothing: Any = None
    loader: Any = UnlockingLoader(_LOADER)
    glfw.make_context_current(handle)
    try:
        yield moderngl.create_context(standalone=True, context=loader)
    finally:
        glfw.make_context_current(nothing)


def _open(size: Size, exact: bool, beside: int = 0) -> Any:
    hints = {
        glfw.CONTEXT_VERSION_MAJOR: 3,
        glfw.CONTEXT_VERSION_MINOR: 3,
        glfw.OPENGL_PROFILE: glfw.OPENGL_CORE_PROFILE,
        glfw.OPENGL_FORWARD_COMPAT: True,
        glfw.DEPTH_BITS: 0,
        glfw.STENCIL_BITS: 0,
        glfw.SCALE_TO_MONITOR: not exact,
    }
    for hint, value in hints.items():
        glfw.window_hint(hint, value)
    room, scale, enlarged = (0, 0), 1.0, False
    if monitor := glfw.get_primary_monitor():
        # Only macOS gives the room in the units that a window is asked for in, whatever the hints.
        wayland = hasattr(glfw, "get_platform") and glfw.get_platform() == glfw.PLATFORM_WAYLAND
        enlarged = wayland or not (exact or sys.platform == "darwin")
        room = glfw.get_monitor_workarea(monitor)[2:]
        scale = 1.0 if sys.platform == "darwin" else glfw.get_monitor_content_scale(monitor)[0] or 1
    beside = beside if enlarged else round(beside * scale)
    size = _fitted(size, beside, exact, room, scale if enlarged else 1.0)
    width, height = (max(16, side) for side in size)
    return glfw.create_window(width, height, "gpufractal", None, None)


def _fitted(size: Size, beside: int, exact: bool, room: Size, scale: float) -> Size:
    """Return a size that fits the room, with its title bar, once the system has scaled it."""

    def share(part: float) -> float:
        return min((part * room[0] / scale - beside) / size[0], part * room[1] / scale / size[1])

    fits = share(_SCREEN_SHARE) <= 0 or (exact and share(1) >= 1)
    shrink = 1 if fits else min(share(_SCREEN_SHARE), 1)
    return round(size[0] * shrink) + beside, round(size[1] * shrink)
