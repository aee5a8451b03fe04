"""What the mouse and the keys do. Places are pixels of the picture, and keys are names."""

from __future__ import annotations

import math
from collections.abc import Callable, Collection
from dataclasses import dataclass
from functools import partial
from typing import Literal, Protocol

import numpy as np

from gpufractal.schema.section import AUTO
from gpufractal.viewer.background.messages import Heading
from gpufractal.viewer.exploring import diver, finder, navigation
from gpufractal.viewer.exploring.explorer import Explorer
from gpufractal.viewer.exploring.navigation import Place
from gpufractal.viewer.exploring.path import Path

Button = Literal["left", "right", "middle"]
NOTCH = math.log(1.4)  # of the wheel
_GLIDE = 0.07  # seconds in which most of a wheel's zoom is done
_KEY_PAN, _KEY_ZOOM, _KEY_TURN = 0.7, 1.6, 60.0  # in a second: heights, e-foldings, degrees
_TAP = 0.12  # seconds of motion that one press of a key gives at least
_SMALLEST_BOX = 6
_HOLD, _TREMOR = 0.35, 3  # seconds for which a button must be held within so many pixels, to fly
_FLIGHT, _TAKE_OFF = 1.1, 0.3  # e-foldings in a second, and seconds until that is reached
# In e-foldings: how far a flight in (-1) or out (1) may outrun its last picture, and brakes before.
_OUTRUN, _BRAKING = {-1: 0.8, 1: 0.25}, 0.25
_STEEPEST_RELIEF = 60

MOUSE_HELP = (
    ("Drag", "Pan; in space, orbit"),
    ("Shift + drag, middle drag", "Pan"),
    ("Wheel", "Zoom about the pointer"),
    ("Hold the left or right button", "Fly in or out, toward the pointer"),
    ("Right drag", "Zoom into a box"),
    ("Ctrl + drag", "Rotate"),
)


class Host(Protocol):
    """What only the window system can do."""

    clipboard: str

    def toggle_full_screen(self) -> None: ...

    def quit(self) -> None: ...


@dataclass(frozen=True)
class Binding:
    keys: tuple[str, ...]  # such as "s" or "ctrl+shift+z"
    help: str
    action: Callable[[], None] | None = None
    motion: Callable[[float], None] | None = None  # called with seconds, while the key is held


class Controls:
    """Without a `host`, as in a notebook, only the keys that move the view are bound."""

    def __init__(self, explorer: Explorer, host: Host | None = None) -> None:
        self.explorer = explorer
        self.pointer: Place | None = None
        self.bindings: list[Binding] = []
        self._drag: tuple[str, Place] | None = None
        self._flight: tuple[int, float] | None = None  # its way, and the seconds since it began
        self._pace = 0.0  # the share of a flight's full speed
        self._presses = 0  # tells one drag from the next, for undo
        self._zoom, self._zoom_about = 0.0, (0.0, 0.0)
        self._held: dict[str, Binding] = {}
        self._owed: dict[Binding, float] = {}
        self.path = Path(explorer)
        self.finder = finder.Finder(explorer)
        self.diver = diver.Diver(explorer)
        self._bind_motions()
        if host is not None:
            self._bind_commands(host)
        explorer.hand_moves = lambda: self.moving or (self._drag is not None and not self.box)

    def bind(self, keys: str, help: str, action: Callable[[], None]) -> None:
        """Give keys, separated by spaces, an action and a line in the help."""
        self.bindings.append(Binding(tuple(keys.split()), help, action))

    def _bind_motions(self) -> None:
        explorer = self.explorer

        def held(keys: str, help: str, motion: Callable[[float], None]) -> None:
            self.bindings.append(Binding(tuple(keys.split()), help, motion=motion))

        def push(move: Callable[[Place], None], x: int, y: int) -> Callable[[float], None]:
            return lambda t: move(
                (x * t * _KEY_PAN * explorer.size[1], y * t * _KEY_PAN * explorer.size[1])
            )

        for key, x, y in (("left", 1, 0), ("right", -1, 0), ("up", 0, 1), ("down", 0, -1)):
            held(key, "Pan", push(self._pan, x, y))
            held(f"shift+{key}", "Orbit, in space", push(self._orbit, -x, -y))
        held("+ = shift+= pageup", "Zoom in", lambda t: self._zoom_by(-t * _KEY_ZOOM, self._middle))
        held("- pagedown", "Zoom out", lambda t: self._zoom_by(t * _KEY_ZOOM, self._middle))
        held("[ ,", "Rotate left", lambda t: self._turn(t * _KEY_TURN))
        held("] .", "Rotate right", lambda t: self._turn(-t * _KEY_TURN))

    def _bind_commands(self, host: Host) -> None:
        explorer = self.explorer
        self.bind("b", "Start a box at the pointer, or zoom into it", self._box_by_key)
        self.bind("n", finder.HELP, self.finder.toggle)
        self.bind("shift+n", finder.MISIUREWICZ_HELP, partial(self.finder.toggle, "misiurewicz"))
        self.bind("a", diver.HELP, self.diver.toggle)
        self.bind("ctrl+z u backspace", "Undo", explorer.undo)
        self.bind("ctrl+y ctrl+shift+z shift+u", "Redo", explorer.redo)
        self.bind("r home", "Reset the view", explorer.reset)
        self.bind("f f11", "Full screen", host.toggle_full_screen)
        self.bind("s ctrl+s", "Save a PNG in the current folder", explorer.save)
        self.bind("ctrl+c", "Copy the scene as text", partial(self._copy, host))
        self.bind("ctrl+v", "Paste a scene, or coordinates", lambda: explorer.paste(host.clipboard))
        self.bind("k", "Add a keyframe", self.path.add)
        self.bind("p", "Play the animation, or pause", self.path.player.toggle)
        self.bind("ctrl+left", "Go from keyframe to keyframe", partial(self.path.step, -1))
        self.bind("ctrl+right", "Go from keyframe to keyframe", partial(self.path.step, 1))
        self.bind("ctrl+k", "Save the path for `animate`", self.path.save)
        self.bind("shift+k", "Clear the keyframes", self.path.clear)
        self.bind("q escape", "Quit", host.quit)

    def key(self, name: str, modifiers: Collection[str], pressed: bool) -> None:
        if not pressed:
            self._held.pop(name, None)
            return
        if name == "escape" and self.stop_guides():
            return
        if name not in ("a", ""):  # a modifier has no name
            self.diver.stop()
        chord = "+".join([*(m for m in ("ctrl", "shift") if m in modifiers), name])
        for binding in (b for b in self.bindings if chord in b.keys):
            if binding.action is None:
                self._held[name], self._owed[binding] = binding, _TAP
            else:
                self._zoom = 0.0
                self._owed.clear()
                binding.action()

    def stop_guides(self) -> bool:
        """End a search, its flight, a dive or playing; return whether there was one."""
        played, self.path.player.playing = self.path.player.playing, False
        return played | self.finder.stop() | self.diver.stop()

    def close(self) -> None:
        self.finder.close()
        self.diver.close()

    def let_go(self) -> None:
        """Forget what is held, as when the window loses the keyboard."""
        self._held.clear()
        self._land()

    def press(self, button: Button, modifiers: Collection[str]) -> None:
        self.diver.stop()
        if self.pointer is None:
            return
        plain = "orbit" if self._in_space and "shift" not in modifiers else "pan"
        modes = {"left": "turn" if "ctrl" in modifiers else plain, "right": "box", "middle": "pan"}
        self._drag = (modes[button], self.pointer)
        self._presses += 1
        self._land()
        if button != "middle" and not modifiers:
            self._flight, self._pace = (-1 if button == "left" else 1, -_HOLD), 0.0

    def release(self) -> None:
        self._land()
        box, self._drag = self.box, None
        if box is not None and np.abs(np.subtract(*box)).min() >= _SMALLEST_BOX:
            self.explorer.move(lambda view, size: navigation.boxed(view, size, *box))

    def move_to(self, place: Place) -> None:
        before, self.pointer = self.pointer, place
        if self._drag is None or before is None:
            return
        self.explorer.history.hold_gesture()
        by, mode = (place[0] - before[0], place[1] - before[1]), self._drag[0]
        if mode == "fly":
            return
        if math.dist(place, self._drag[1]) > _TREMOR:
            self._flight = None
        if mode == "turn":
            (x0, y0), (x1, y1) = np.subtract([before, place], self._middle)
            self._turn(-math.degrees(math.atan2(x0 * y1 - y0 * x1, x0 * x1 + y0 * y1)))
        elif mode != "box":
            (self._pan if mode == "pan" else self._orbit)(by)

    def scroll(self, notches: float) -> None:
        self.diver.stop()
        self._zoom -= notches * NOTCH
        self._zoom_about = self.pointer or self._middle

    @property
    def box(self) -> tuple[Place, Place] | None:
        dragging = self._drag is not None and self._drag[0] == "box"
        return (self._drag[1], self.pointer) if self._drag and dragging and self.pointer else None

    @property
    def moving(self) -> bool:
        guided = self.path.player.busy or self.finder.flying or self.diver.diving
        return bool(self._zoom or self._flight or self._held or self._owed or guided)

    def advance(self, seconds: float) -> None:
        """Go on with what glides or is held."""
        self.path.advance(seconds)
        self.finder.advance(seconds)
        self.diver.advance(seconds)
        self._fly(seconds)
        if self._zoom and self.explorer.view is not None:
            step = self._zoom * (1 - math.exp(-seconds / _GLIDE))
            step = self._zoom if abs(self._zoom - step) < 2e-3 else step
            self._zoom -= step
            self._zoom_by(step, self._zoom_about)
        held = set(self._held.values())
        for binding in held | self._owed.keys():
            owed = self._owed.pop(binding, 0.0)
            if owed > seconds:
                self._owed[binding] = owed - seconds
            assert binding.motion is not None
            binding.motion(seconds if binding in held else min(owed, seconds))

    def _fly(self, seconds: float) -> None:
        explorer = self.explorer
        if self._flight is None or self.pointer is None or (frame := explorer.frame) is None:
            return
        way, flown = self._flight = self._flight[0], self._flight[1] + seconds
        if flown > 0:
            room = _OUTRUN[way] + way * math.log(explorer.stacks["main"].magnification(frame))
            self._pace = min(
                self._pace + seconds / _TAKE_OFF, 1, math.sqrt(max(room, 0) / _BRAKING)
            )
            rate, self._drag = way * _FLIGHT * self._pace, ("fly", self.pointer)
            # A picture that is too wide does no harm, while a narrow one leaves a gap.
            explorer.heading = Heading(self.pointer, rate if way < 0 else _FLIGHT)
            explorer.history.hold_gesture()
            self._zoom_by(rate * seconds, self.pointer)

    def _land(self) -> None:
        heading, self._flight, self.explorer.heading = self.explorer.heading, None, None
        if heading is not None:
            self._zoom, self._zoom_about = heading.rate * _GLIDE, heading.toward
            self.explorer.redraw()

    @property
    def _middle(self) -> Place:
        return self.explorer.size[0] / 2, self.explorer.size[1] / 2

    @property
    def _in_space(self) -> bool:
        # A flame that is made flat again keeps its camera's keys.
        system, view = self.explorer.scene.system, self.explorer.view
        flat = system.refined_by() == "points" and not system.in_space
        return not flat and view is not None and view.tilt != AUTO

    def _gesture(self, name: str) -> object:
        return ("drag", self._presses) if self._drag else name

    def _pan(self, by: Place) -> None:
        self.explorer.move(partial(navigation.panned, by=by), self._gesture("pan"))

    def _zoom_by(self, logarithm: float, about: Place) -> None:
        factor = math.exp(min(max(logarithm, -5), 5))
        self.explorer.move(lambda view, size: navigation.zoomed(view, size, about, factor), "zoom")

    def _turn(self, degrees: float) -> None:
        self.explorer.move(lambda view, _: navigation.turned(view, degrees), self._gesture("turn"))

    def _orbit(self, by: Place) -> None:
        if self._in_space and (view := self.explorer.view) is not None:
            steepest = _STEEPEST_RELIEF if view.pivot == AUTO else None
            orbit = partial(navigation.orbited, by=by, steepest=steepest)
            if self.explorer.scene.system.is_globe:
                orbit = partial(navigation.rolled, by=by)
            self.explorer.move(orbit, self._gesture("orbit"))

    def _box_by_key(self) -> None:
        if self.box is None:
            self.press("right", ())
            self._flight = None
        else:
            self.release()

    def _copy(self, host: Host) -> None:
        host.clipboard = self.explorer.scene.to_toml()
        self.explorer.tell("Copied the scene")
