"""Reading several small images at the price of one wait."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import accumulate

from gpufractal.gpu.device import Array, Device
from gpufractal.gpu.images import Area, DeviceImage

Request = tuple[DeviceImage, Area]


def read_together(device: Device, requests: Sequence[Request]) -> list[Array]:
    """Return rows x columns x channels for each area of an image of uint32."""
    tops = [0, *accumulate(area[3] for _, area in requests)]
    if len(requests) < 2 or tops[-1] > device.max_side:
        return [device.read(*request) for request in requests]
    size = (max(area[2] for _, area in requests), tops[-1])
    stack = device.image(size, max(image.channels for image, _ in requests), "uint32", roomy=True)
    for (image, area), top in zip(requests, tops, strict=False):
        device.copy_words(image, area, stack, (0, top))
    words = device.read(stack)
    return [
        words[top : top + area[3], : area[2], : image.channels]
        for (image, area), top in zip(requests, tops, strict=False)
    ]
