"""Making a frame from the two key images that it lies between."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from gpufractal.animation.zoom.layout import MARGIN, OVERSIZE, corners_of, placement
from gpufractal.color.shading import encoding_uniforms, numbering, pixel_type
from gpufractal.engines.pixels.painter import bands_of
from gpufractal.engines.task import Array
from gpufractal.gpu.device import Device
from gpufractal.gpu.images import DeviceImage
from gpufractal.gpu.programs import Shader
from gpufractal.gpu.tiles import PictureTile
from gpufractal.scene.scene import Scene
from gpufractal.scene.view import Frame

KeyImage = DeviceImage | Array  # one that is too large for the device waits in a file
_BAND_PIXELS = 2**20
_FEATHER = 0.06  # the share of the inner key, from its edge, over which it becomes opaque
_FADE = 0.2  # the share of an octave over which it appears
_TAPS = 4  # of the filter, along each axis
_WIDEST_SPREAD = 0.75  # beyond it, the filter's weights would dip in the middle


@dataclass(frozen=True)
class ColoredKeyImage:
    """A key image, colored for the moments before and after the frame's."""

    frame: Frame
    earlier: KeyImage
    later: KeyImage


def composed(
    device: Device,
    scene: Scene,
    outer: ColoredKeyImage,
    inner: ColoredKeyImage,
    height: float,
    lateness: float,
) -> Iterator[PictureTile]:
    """Yield the bands of a frame that is `height` octaves, 0 to 1, wider than the inner key."""
    frame, widening = scene.view.frame(scene.image.size), 2.0**height
    steps = OVERSIZE * widening / np.array([2, 1])  # the texels along a pixel
    keys, width = {"outer": outer, "inner": inner}, frame.size[0]
    maps = {name: _texel_map(frame, key.frame) for name, key in keys.items()}
    uniforms = encoding_uniforms(scene) | {
        **{f"{name}_map": matrix for name, matrix in maps.items()},
        "lateness": lateness,
        # A pixel is a box of texels, each of which is the mean over a box already.
        "spreads": np.minimum((steps**2 - 1) / 12, _WIDEST_SPREAD),
        "inner_middle": np.divide(inner.frame.size, 2) - 0.5,
        "inner_reach": np.divide(inner.frame.size, 2) - MARGIN,
        "feather": min(max(widening - 1, 1e-9), _FEATHER),  # it narrows as the key fills the frame
        "inner_opacity": min(1.0, (1 - height) / _FADE),
    }
    shader = Shader.of("animation/compose.frag", {"TRANSPARENT": scene.image.transparent})
    for top, bottom in bands_of(frame.size, _BAND_PIXELS):
        inputs: dict[str, KeyImage] = {}
        for name, key in keys.items():
            columns, rows = _texels_read(key, maps[name] @ corners_of(0, top, width, bottom))
            uniforms[f"{name}_first"] = (columns.start, rows.start)
            for time, image in (("earlier", key.earlier), ("later", key.later)):
                is_held = isinstance(image, DeviceImage)
                inputs[f"{name}_{time}"] = image if is_held else np.asarray(image)[rows, columns]
        pixels = device.image((width, bottom - top), 4, pixel_type(scene))
        uniforms |= {"top": top, "numbering": numbering(0, top, width)}
        device.shade(shader, uniforms, inputs, [pixels])
        yield PictureTile.of(pixels, 0, top)


def _texel_map(frame: Frame, key: Frame) -> Array:
    """Like `placement`, but from the frame's top left corner, and to a key's column and row."""
    (width, rows), (right, down) = frame.size, np.divide(key.size, 2) - 0.5
    to_offset = [[1, 0, -width / 2], [0, -1, rows / 2], [0, 0, 1]]
    return np.asarray(
        placement(frame, key) @ to_offset * [[1], [-1]] + [[0, 0, right], [0, 0, down]]
    )


def _texels_read(key: ColoredKeyImage, corners: Array) -> list[slice]:
    """Return the columns and rows to hand to the shader, for a band with these corners."""
    if isinstance(key.earlier, DeviceImage):
        return [slice(0, side) for side in key.frame.size]
    ranges = []
    for places, side in zip(corners, key.frame.size, strict=True):
        first = min(max(math.floor(places.min()) - _TAPS, 0), side - _TAPS)
        ranges.append(slice(first, max(first, math.ceil(places.max())) + _TAPS))
    return ranges
