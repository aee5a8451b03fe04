"""Rectangles of a picture that lie on the device."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from gpufractal.gpu.device import Array, Device
from gpufractal.gpu.images import Area, DeviceImage, Size


@dataclass(frozen=True)
class PictureTile:
    """The `area` of an RGBA image, which is the picture's part from column `left` and row `top`."""

    image: DeviceImage
    area: Area
    left: int
    top: int

    @classmethod
    def of(cls, image: DeviceImage, left: int, top: int) -> PictureTile:
        return cls(image, image.area, left, top)

    @property
    def size(self) -> Size:
        return self.area[2], self.area[3]

    @property
    def right(self) -> int:
        return self.left + self.area[2]

    @property
    def bottom(self) -> int:
        return self.top + self.area[3]

    def read_into(self, device: Device, pixels: Array) -> None:
        """Fill rows x columns x RGB or RGBA."""
        if pixels.flags.c_contiguous and pixels.shape[2] == 4:
            device.read(self.image, self.area, pixels)
            return
        rgba = device.read(self.image, self.area)
        for channel in range(pixels.shape[2]):  # three times as fast as one strided copy
            pixels[..., channel] = rgba[..., channel]


def tiles_of(device: Device, top: int, rows: Array) -> Iterator[PictureTile]:
    """Upload whole RGBA rows, in the order that a canvas takes them."""
    side = device.max_side
    for first in range(0, len(rows), side):
        for left in range(0, rows.shape[1], side):
            part = rows[first : first + side, left : left + side]
            yield PictureTile.of(device.upload(part), left, top + first)
