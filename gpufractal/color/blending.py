"""Blending a scene's layers: see `shaders/color/layers.frag`."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from gpufractal.color.shading import numbering, pixel_type, top_level
from gpufractal.gpu.device import Device
from gpufractal.gpu.images import Area, DeviceImage
from gpufractal.gpu.programs import Shader
from gpufractal.gpu.tiles import PictureTile
from gpufractal.scene.layers import BLENDS, blended, painted
from gpufractal.scene.scene import Scene

_AT_ONCE = 4  # layers in one pass; with their masks, they stay within 16 textures
_MASKINGS = {"luminance": 1, "alpha": 2}


def blended_tile(
    device: Device, scene: Scene, plies: Sequence[PictureTile], place: Area
) -> PictureTile:
    """Return the part `place` of the picture, from tiles of the base and of the painted layers."""
    base, tiles = plies[0], dict(zip(painted(scene.layers), plies[1:], strict=True))
    steps, (left, top, *_) = blended(scene.layers), place
    for first in range(0, len(steps), _AT_ONCE):
        last = first + _AT_ONCE >= len(steps)
        image = device.image(place[2:], 4, pixel_type(scene) if last else np.float32)
        part, sources = steps[first : first + _AT_ONCE], {"base": base}
        defines = {"LAYERS": len(part), "OPAQUE": not scene.image.transparent}
        uniforms: dict[str, Any] = {
            "top_level": top_level(image.dtype),
            "numbering": numbering(left, top, scene.image.size[0]),
        }
        for slot, (index, mask) in enumerate(part):
            blending, sources[f"layer{slot}"] = scene.layers[index].blending, tiles[index]
            defines[f"BLEND{slot}"] = BLENDS.index(blending.blend)
            defines[f"MASKING{slot}"] = 0 if mask is None else _MASKINGS[blending.mask_by]
            strength = (blending.opacity, 0.0)
            if mask is not None:
                sources[f"mask{slot}"] = tiles[mask]
                gain = blending.opacity * scene.layers[mask].blending.opacity
                strength = (blending.opacity, -gain) if blending.mask_inverted else (0, gain)
            uniforms[f"strength{slot}"] = strength
        inputs: dict[str, DeviceImage] = {}
        for name, tile in sources.items():
            inputs[name] = tile.image
            uniforms[f"to_{name}"] = tile.area[0] + left - tile.left, tile.area[1] + top - tile.top
        device.shade(Shader.of("color/layers.frag", defines), uniforms, inputs, [image])
        base = PictureTile.of(image, left, top)
    return base
