"""What a browser's events do to an explorer, by way of the window's controls.

An event is a list. Places are shares of the picture's width and height, from its top left corner.

    ["press", x, y, button, modifiers]   ["move", x, y]   ["release"]   ["wheel", x, y, notches]
    ["key", name, modifiers]   ["undo"]   ["redo"]   ["reset"]
    ["grab"]   ["slide", slider, position]   ["type", slider, text]
"""

from __future__ import annotations

import time
from dataclasses import replace

from gpufractal.errors import InputError, quoted
from gpufractal.scene.scene import Scene
from gpufractal.viewer.controls import Controls
from gpufractal.viewer.exploring.explorer import Explorer
from gpufractal.viewer.notebook.sliders import Sliders

_LINGERING = 0.3  # seconds after a turn of the wheel, in which the hand counts as moving
_FARTHEST = 1e6  # of any number in an event
_MOST_EVENTS = 2000  # in a batch, for which the kernel waits; a page gathers for 3 s at most


class Steering:
    def __init__(self, explorer: Explorer) -> None:
        self._explorer, self._controls = explorer, Controls(explorer)
        self.sliders = Sliders(explorer)
        self.home: Scene = explorer.scene
        self._grabs = 0  # each begins a new step to undo
        self._rests_at = 0.0
        dragging = explorer.hand_moves
        explorer.hand_moves = lambda: dragging() or time.monotonic() < self._rests_at

    def take(self, events: list[object]) -> None:
        if len(events) > _MOST_EVENTS:
            self._explorer.error = f"the page sent over {_MOST_EVENTS:,} events at once; reload it"
            return
        for event in events:
            with self._explorer.guarded():
                if not (isinstance(event, list) and all(map(_is_sane, event)) and self._did(event)):
                    raise InputError(f"the page sent {quoted(event)}, which is no event; reload it")

    def _did(self, event: list[object]) -> bool:
        explorer, controls = self._explorer, self._controls
        match event:
            case ["press", float() | int() as x, float() | int() as y, button, list(modifiers)] if (
                button == "left" or button == "middle" or button == "right"
            ):
                controls.release()
                self._point(x, y)
                controls.press(button, modifiers)
            case ["move", float() | int() as x, float() | int() as y]:
                self._point(x, y)
            case ["release"]:
                controls.release()
            case ["wheel", float() | int() as x, float() | int() as y, float() | int() as notches]:
                self._point(x, y)
                if explorer.view is not None:
                    controls.scroll(notches)
                    self._complete_motion()
            case ["key", str(name), list(modifiers)]:
                controls.key(name, modifiers, True)
                controls.key(name, modifiers, False)
                self._complete_motion()
            case ["undo"]:
                explorer.undo()
            case ["redo"]:
                explorer.redo()
            case ["reset"]:
                image = replace(self.home.image, size=explorer.size)
                explorer.go_to(replace(self.home, image=image))
            case ["grab"]:
                self._grabs += 1
            # A slider may have gone with its scene while its event was under way.
            case ["slide", str(name), float() | int() as position]:
                if slider := self.sliders.current().get(name):
                    explorer.history.hold_gesture()
                    explorer.edit(slider.slid(position), (name, self._grabs))
            case ["type", str(name), str(text)]:
                if slider := self.sliders.current().get(name):
                    explorer.edit(slider.typed(text))
            case _:
                return False
        return True

    def _point(self, x: float, y: float) -> None:
        width, height = self._explorer.size
        self._controls.move_to((x * width, y * height))

    def _complete_motion(self) -> None:
        """Each step of a glide would cost a round trip, so it is made at once."""
        self._rests_at = time.monotonic() + _LINGERING
        self._controls.advance(seconds=10)


def _is_sane(item: object) -> bool:
    return not isinstance(item, float | int) or abs(item) < _FARTHEST
