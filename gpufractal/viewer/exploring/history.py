"""The scenes that undo and redo lead to."""

import time
from collections import deque

from gpufractal.scene.scene import Scene

_UNDO_STEPS = 500
_ONE_GESTURE = 0.6  # seconds; changes of one sort that follow sooner are undone together


class History:
    def __init__(self) -> None:
        self._past: deque[Scene] = deque(maxlen=_UNDO_STEPS)
        self._future: deque[Scene] = deque()
        self._gesture: object = None
        self._gesture_ends = 0.0
        # The scene from which playing or scrubbing set out. Only an edit makes that a step.
        self.aside: Scene | None = None

    def leave(self, scene: Scene, gesture: object) -> None:
        """Note a change from `scene`. A run of changes with one `gesture` is one step."""
        if self.aside is not None:
            self._past.extend([self.aside] * (self.aside != scene))
            self.aside = self._gesture = None
        if gesture is None or gesture != self._gesture or time.monotonic() > self._gesture_ends:
            self._past.append(scene)
        self._future.clear()
        self._gesture = gesture
        self.hold_gesture()

    def hold_gesture(self) -> None:
        """Keep a drag one step to undo, however long the hand rests in the middle of it."""
        self._gesture_ends = time.monotonic() + _ONE_GESTURE

    def undo(self, present: Scene) -> Scene | None:
        aside, self.aside = self.aside, None
        if aside is not None and aside != present:
            return aside
        return self._step(present, self._past, self._future)

    def redo(self, present: Scene) -> Scene | None:
        return self._step(present, self._future, self._past)

    def _step(self, present: Scene, ahead: deque[Scene], behind: deque[Scene]) -> Scene | None:
        if not ahead:
            return None
        behind.append(self.aside or present)
        self.aside = self._gesture = None
        return ahead.pop()

    def fall_back(self, failed: Scene, scene: Scene) -> None:
        """A step that could not be drawn is not one to undo."""
        if self._past and self._past[-1] == scene != failed:
            self._past.pop()
        self._gesture = None
