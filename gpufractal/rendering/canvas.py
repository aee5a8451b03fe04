"""Where an engine's rows go: into one whole picture, or nowhere."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from gpufractal.color.shading import pixel_type
from gpufractal.engines.task import Array
from gpufractal.errors import InputError
from gpufractal.rendering.run import out_of_memory
from gpufractal.scene.scene import Scene

MAX_PIXELS_IN_MEMORY = 2**30


def check_fits_memory(scene: Scene) -> None:
    width, height = scene.image.size
    if width * height > MAX_PIXELS_IN_MEMORY:
        raise InputError(
            f"image.size: at most {MAX_PIXELS_IN_MEMORY:,} pixels can be held in memory; "
            "save a larger picture straight to a PNG file"
        )


def _copy_channels(target: Array, rows: Array) -> None:
    for channel in range(target.shape[2]):  # three times as fast as one strided copy
        target[..., channel] = rows[..., channel]


class WholeCanvas:
    def __init__(self, scene: Scene) -> None:
        check_fits_memory(scene)
        width, height = scene.image.size
        try:
            self._pixels = np.zeros((height, width, 3 + scene.image.transparent), pixel_type(scene))
        except MemoryError:
            raise out_of_memory() from None
        self._draft: tuple[int, Callable[[], Array]] | None = None
        self.changes = 0

    def draft(self, top: int, rows: Callable[[], Array]) -> None:
        self._draft = (top, rows)
        self.changes += 1

    def finish(self, top: int, rows: Array) -> None:
        self._draft = None
        _copy_channels(self._pixels[top : top + len(rows)], rows)
        self.changes += 1

    def pixels(self) -> Array:
        """Return the picture so far. Call this where the device's context is current."""
        if self._draft is not None:
            top, rows = self._draft
            self.finish(top, rows())
        return self._pixels


class BlindCanvas:
    """Notes only that rows have begun to come."""

    begun = False

    def draft(self, top: int, rows: Callable[[], Array]) -> None:
        """Nobody looks."""

    def finish(self, top: int, rows: Array) -> None:
        self.begun = True
