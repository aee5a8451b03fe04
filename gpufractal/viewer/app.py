"""The window's loop: events in, frames out, and sleep when nothing happens."""

from __future__ import annotations

import sys
import time
from contextlib import ExitStack
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any

import glfw

from gpufractal.errors import FractalError
from gpufractal.scene.scene import Scene
from gpufractal.schema.colors import shares_of
from gpufractal.viewer.background.messages import receive, send
from gpufractal.viewer.background.processes import pipes
from gpufractal.viewer.controls import Controls
from gpufractal.viewer.drawing.thread import DrawingThread
from gpufractal.viewer.exploring.explorer import Explorer
from gpufractal.viewer.exploring.navigation import pivot_point
from gpufractal.viewer.exploring.stack import backdrop
from gpufractal.viewer.panel.layout import DOCK_WIDTH, Arrangement
from gpufractal.viewer.screen import Screen
from gpufractal.viewer.window import BUTTONS, Window, key_name, modifier_names

if TYPE_CHECKING:
    from gpufractal.viewer.panel.interface import Panel

USUAL_SIZE = (1100, 780)  # of the picture
_NAP = 0.3  # seconds between looks at the watched file, and at Ctrl-C
_SHORTEST_FRAME = 1 / 120  # where the driver does not wait for the screen
_LONGEST_STEP = 0.1


class App:
    def __init__(self, scene: Scene, source: str | None = None, device: int | None = None) -> None:
        sized = "size" in scene.image.given()
        with ExitStack() as undo:
            dock = DOCK_WIDTH if find_spec("slimgui") else 0
            self.window = Window(scene.image.size if sized else USUAL_SIZE, sized, dock)
            undo.callback(self.window.close)
            thread = None
            if device is None:  # a chosen device may not be the window's
                thread = DrawingThread(self.window)
                undo.callback(thread.end)
                undo.callback(self.window.hide)  # the thread may have to finish compiling
            wake = self.window.wake
            size = Arrangement.of(self.window.size, dock * self.window.scale).picture.size
            self.explorer = Explorer(scene, source, device, wake, size, thread)
            undo.callback(self.explorer.close)
            self.controls = Controls(self.explorer, self.window)
            undo.callback(self.controls.close)
            self.screen = Screen(self.window.context)
            self.interface = _interface(self) if dock else None
            if self.interface is None:
                print("warning: there is no panel, as slimgui is not installed", file=sys.stderr)
            else:
                undo.callback(self.interface.close)
            self._closing = undo.pop_all()
        self._last_frame = time.perf_counter()
        self._stale = True

    def run(self) -> Scene:
        """Show the window until the user closes it; return the scene as they left it."""
        try:
            with self._closing:
                while not self.window.closing:
                    self.tick()
            self._finish_exports()
        finally:
            if (kept := self.explorer.autosave.path) is not None:
                print(f"Your work is kept in {kept}", file=sys.stderr)
            self.explorer.exports.close()
        return self.explorer.scene

    def close(self) -> None:
        self.explorer.exports.close()
        self._closing.close()

    def tick(self) -> bool:
        """Take one turn; return whether it showed a frame."""
        explorer = self.explorer
        lively = (
            self._stale or self.controls.moving or bool(self.interface and self.interface.animating)
        )
        if lively:
            time.sleep(max(0.0, self._last_frame + _SHORTEST_FRAME - time.perf_counter()))
        events = self.window.wait(0 if lively else _NAP)
        now = time.perf_counter()
        seconds = min(now - self._last_frame, _LONGEST_STEP if lively else 1 / 60)
        for index, (name, arguments) in enumerate(events):
            # Of a run of moves, only the last matters.
            if name != "cursor_pos" or [n for n, _ in events[index + 1 : index + 2]] != [name]:
                self._dispatch(name, arguments)
        explorer.resize(self.interface.layout.picture.size if self.interface else self.window.size)
        self.controls.advance(seconds)
        expired = bool(explorer.notice) and time.monotonic() > explorer.notice_until
        explorer.notice = "" if expired else explorer.notice
        news = explorer.update() | self.controls.finder.update()
        news |= self.interface is not None and self.interface.update()
        if not (news or events or lively or expired):
            return False
        self._last_frame, self._stale = now, False
        self.draw(seconds)
        return True

    def draw(self, seconds: float) -> None:
        explorer, screen = self.explorer, self.screen
        view, shown = explorer.view, explorer.shown
        pivot = None if view is None else pivot_point(view)
        layers = explorer.stacks["main"].visible(explorer.frame, explorer.size, pivot)
        kept = [layer for stack in explorer.stacks.values() for layer in stack.layers]
        ground = shown.color.background if shown else ""
        below = self.window.size[1] - explorer.size[1]
        screen.begin(
            explorer.size, below, shares_of(ground if ground[:1] == "#" else "#000000"), kept
        )
        # Around points and lines the background is at home; elsewhere it would be a hole.
        solid = shown is not None and shown.system.fills_view
        if solid and (filler := backdrop(layers, explorer.size)) is not None:
            screen.spread(*filler, explorer.scene.image.transparent)
        for layer, place in layers:
            screen.draw(layer, place, explorer.scene.image.transparent)
        if (box := self.controls.box) is not None:
            screen.outline(*box, self.window.scale / 2)
        if self.interface is not None:
            self.interface.draw(seconds)
        state = "" if explorer.finished else " (drawing)"
        # Without the panel, the title is the only place for a message.
        message = "" if self.interface else (explorer.error or explorer.notice).partition("\n")[0]
        self.window.set_title(f"{explorer.name}{state} - {message or 'gpufractal'}")
        screen.end()
        self.window.show()

    def _dispatch(self, name: str, arguments: tuple[Any, ...]) -> None:
        controls = self.controls
        taken = self.interface is not None and self.interface.takes(name, arguments)
        if name == "cursor_pos":
            scale = self.window.pixels_per_point
            controls.move_to((arguments[0] * scale, arguments[1] * scale))
        elif name == "key" and arguments[2] != glfw.REPEAT:
            key, scancode, action, modifiers = arguments
            pressed = action == glfw.PRESS
            if not (taken and pressed):
                controls.key(key_name(key, scancode), modifier_names(modifiers), pressed)
        elif name == "mouse_button" and arguments[1] == glfw.RELEASE:
            controls.release()
        elif name == "window_focus":
            controls.let_go()
        elif name == "drop":
            self.explorer.open(arguments[0][0])
        elif not taken and name == "scroll":
            controls.scroll(arguments[1])
        elif not taken and name == "mouse_button" and arguments[0] in BUTTONS:
            controls.press(BUTTONS[arguments[0]], modifier_names(arguments[2]))

    def _finish_exports(self) -> None:
        exports = self.explorer.exports
        if exports.pending:
            names = ", ".join(map(str, exports.pending))
            print(f"Finishing {names}; Ctrl-C gives up.", file=sys.stderr)
        while exports.pending:
            for export in exports.news():
                if export.failure:
                    print(f"error: {export.failure}", file=sys.stderr)
            time.sleep(0.05)


def _interface(app: App) -> Panel:
    from gpufractal.viewer.panel.interface import Panel

    return Panel(app.window, app.screen, app.explorer, app.controls)


def main() -> None:
    """Show a window for `gpufractal.view`, which waits in another process."""
    incoming, outgoing = pipes()
    try:
        send(outgoing, App(*receive(incoming)).run())
    except FractalError as error:
        send(outgoing, error)
