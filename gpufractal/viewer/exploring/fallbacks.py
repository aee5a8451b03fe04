"""What to show when a scene cannot be drawn."""

from __future__ import annotations

from dataclasses import replace

from gpufractal.scene.scene import Scene
from gpufractal.viewer.background.messages import Status


class Fallbacks:
    def __init__(self) -> None:
        self._asked: dict[int, Scene] = {}
        self._previewed: Scene | None = None
        self._finished: Scene | None = None
        self._suspect: Scene | None = None  # what was wanted when a worker last ended

    def asked(self, serial: int, scene: Scene) -> None:
        self._asked[serial] = scene

    def note(self, status: Status) -> None:
        self._asked = {serial: s for serial, s in self._asked.items() if serial >= status.serial}
        if status.progress == 1 and (scene := self._asked.get(status.serial)) is not None:
            self._previewed = scene
            if status.done:
                self._finished, self._suspect = scene, None

    def after(self, failed: Scene, crashed: bool) -> Scene | None:
        """Return the scene to try next. A crash may have had another cause, so it gets a retry."""
        if crashed and failed != self._suspect:
            self._suspect = failed
            return failed

        def other(scene: Scene | None) -> Scene | None:
            if scene is None:
                return None
            resized = replace(scene, image=replace(scene.image, size=failed.image.size))
            return None if resized == failed else scene

        self._previewed, self._finished = other(self._previewed), other(self._finished)
        return self._previewed or self._finished
