"""TRANSITIONAL: lets an engine that still makes rows on the host fill a canvas."""

from collections.abc import Callable

from gpufractal.engines.task import Array, Canvas
from gpufractal.gpu.device import Device
from gpufractal.gpu.tiles import tiles_of


class HostRows:
    def __init__(self, device: Device, canvas: Canvas) -> None:
        self._device, self._canvas = device, canvas

    def draft(self, top: int, rows: Callable[[], Array]) -> None:
        self._canvas.draft(lambda: next(tiles_of(self._device, top, rows())))

    def finish(self, top: int, rows: Array) -> None:
        for tile in tiles_of(self._device, top, rows):
            self._canvas.finish(tile)
