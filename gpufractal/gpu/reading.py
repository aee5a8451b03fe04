"""Reading several small images at the price of one wait."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import accumulate

from gpufractal.gpu.device import Array, Device
from gpufractal.gpu.images import Area, Image
from gpufractal.gpu.programs import Shader

Request = tuple[Image, Area]
_PACK = Shader.of("lib/pack.frag")
_ROW = 64


def read_together(device: Device, requests: Sequence[Request]) -> list[Array]:
    """Return rows x columns x channels for each area of an image of uint32."""
    if len(requests) < 2:
        return [device.read(*request) for request in requests]
    texels = [area[2] * area[3] for _, area in requests]
    tops = [0, *accumulate(-(-count // _ROW) for count in texels)]
    channels = max(image.channels for image, _ in requests)
    packed = device.image((_ROW, tops[-1]), channels, "uint32", roomy=True)
    for (image, area), top, bottom in zip(requests, tops, tops[1:], strict=False):
        uniforms = {"area": area, "first_row": top, "row_length": _ROW}
        device.shade(_PACK, uniforms, {"source": image}, [packed], (0, top, _ROW, bottom - top))
    words = device.read(packed).reshape(-1, channels)
    return [
        words[top * _ROW :][:count, : image.channels].reshape(area[3], area[2], -1)
        for (image, area), top, count in zip(requests, tops, texels, strict=False)
    ]
