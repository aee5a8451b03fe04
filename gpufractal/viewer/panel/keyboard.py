"""Handing keys and the clipboard to imgui's text fields."""

from __future__ import annotations

import glfw
from slimgui import imgui

from gpufractal.errors import InputError
from gpufractal.formula.tokens import MAX_PROGRAM_LENGTH
from gpufractal.viewer.controls import Host
from gpufractal.viewer.panel.theme import legible
from gpufractal.viewer.window import key_name

_Key = imgui.Key
_SAME_NAME = ("TAB", "HOME", "END", "INSERT", "DELETE", "BACKSPACE", "ENTER", "ESCAPE")
_EDITING = {
    **{getattr(glfw, f"KEY_{name}"): imgui.Key[f"KEY_{name}"] for name in _SAME_NAME},
    **{
        getattr(glfw, f"KEY_{n}"): imgui.Key[f"KEY_{n}_ARROW"]
        for n in ("LEFT", "RIGHT", "UP", "DOWN")
    },
    glfw.KEY_KP_ENTER: _Key.KEY_ENTER,
}
_SHORTCUTS = {letter: imgui.Key[f"KEY_{letter.upper()}"] for letter in "acvxyz"}
_MODIFIERS = {
    _Key.MOD_CTRL: (glfw.MOD_CONTROL, glfw.KEY_LEFT_CONTROL, glfw.KEY_RIGHT_CONTROL),
    _Key.MOD_SHIFT: (glfw.MOD_SHIFT, glfw.KEY_LEFT_SHIFT, glfw.KEY_RIGHT_SHIFT),
    _Key.MOD_ALT: (glfw.MOD_ALT, glfw.KEY_LEFT_ALT, glfw.KEY_RIGHT_ALT),
    _Key.MOD_SUPER: (glfw.MOD_SUPER, glfw.KEY_LEFT_SUPER, glfw.KEY_RIGHT_SUPER),
}


class Keyboard:
    """slimgui takes no clipboard functions, so imgui's own is copied to and from the system's."""

    def __init__(self, host: Host) -> None:
        self._host = host
        self._known: str | None = None  # imgui's clipboard, while a copy may be on its way
        self._released: tuple[int, int] | None = None

    def release_modifiers(self, bits: int, key: int) -> None:
        """Wait a frame: imgui would take a chord that ends within one for a bare key."""
        self._released = (bits, key)

    def modifiers(self, bits: int, key: int | None = None, down: bool = False) -> None:
        self._released = None
        for modifier, (bit, *keys) in _MODIFIERS.items():
            # On X11, a modifier's own event has the bits from before it.
            imgui.get_io().add_key_event(modifier, down if key in keys else bool(bits & bit))

    def key(self, key: int, scancode: int, down: bool, bits: int) -> None:
        known = _EDITING.get(key) or _SHORTCUTS.get(key_name(key, scancode))
        if known is None:
            return
        chord = bits & (glfw.MOD_CONTROL | glfw.MOD_SUPER) or key not in range(128)
        if down and chord and known in (_Key.KEY_C, _Key.KEY_X, _Key.KEY_V, _Key.KEY_INSERT):
            pastes = known is _Key.KEY_V or (known is _Key.KEY_INSERT and bits & glfw.MOD_SHIFT)
            if len(text := self._host.clipboard if pastes else "") > MAX_PROGRAM_LENGTH:
                limit = f"a field takes up to {MAX_PROGRAM_LENGTH:,}"
                raise InputError(
                    f"nothing was pasted: it has {len(text):,} characters, and {limit}"
                )
            self._known = legible(text)
            imgui.set_clipboard_text(self._known)
        imgui.get_io().add_key_event(known, down)

    def end_frame(self, settled: bool) -> None:
        if self._released is not None:
            self.modifiers(*self._released)
        if self._known is not None and (text := imgui.get_clipboard_text() or "") != self._known:
            self._host.clipboard = self._known = text
        if settled:
            self._known = None
