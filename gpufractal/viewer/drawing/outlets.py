"""How a pass's tiles get to the window: as rows of bytes, or as an image on its device."""

from __future__ import annotations

from typing import Protocol

import numpy as np

from gpufractal.engines.task import Array
from gpufractal.gpu.device import Device
from gpufractal.gpu.images import DeviceImage, Size
from gpufractal.gpu.tiles import PictureTile
from gpufractal.rendering.canvas import RowCanvas

Part = tuple[range, Array | DeviceImage]  # rows of a picture, and what holds them


class Outlet(Protocol):
    """Gathers the tiles of one picture."""

    wants_bands: bool

    def __init__(self, device: Device, size: Size) -> None: ...

    def finish(self, tile: PictureTile) -> None: ...

    def take(self) -> list[Part]:
        """Return the whole rows that have come since the last call. They never change again."""


class HostOutlet:
    wants_bands = True

    def __init__(self, device: Device, size: Size) -> None:
        self._canvas = RowCanvas(device, size[0], self._keep)
        self._parts: list[Part] = []

    def finish(self, tile: PictureTile) -> None:
        self._canvas.finish(tile)

    def _keep(self, top: int, rows: Array) -> None:
        rows = rows if rows.dtype == np.uint8 else ((rows + np.uint32(128)) // 257).astype(np.uint8)
        self._parts.append((range(top, top + len(rows)), rows))

    def take(self) -> list[Part]:
        parts, self._parts = self._parts, []
        return parts


class DeviceOutlet:
    """For a window whose context shares the device's textures."""

    wants_bands = False

    def __init__(self, device: Device, size: Size) -> None:
        self._device = device
        self._image = device.image(size, 4, np.uint8)
        self._rows = 0

    def finish(self, tile: PictureTile) -> None:
        self._device.copy(tile.image, tile.area, self._image, (tile.left, tile.top))
        if tile.right == self._image.size[0]:
            self._rows = tile.bottom

    def take(self) -> list[Part]:
        device, image, (width, height) = self._device, self._image, self._image.size
        if self._rows < height:  # one context must not draw on what another one is showing
            image = device.image(image.size, 4, np.uint8)
            device.copy(self._image, (0, 0, width, self._rows), image, (0, 0))
        device.wait()
        return [(range(self._rows), image)]
