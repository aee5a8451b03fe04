"""Tone mapping. Densities are relative: 1 is every point spread evenly over the picture."""

from __future__ import annotations

import numpy as np

from gpufractal.color.scale import Scale, levels_of
from gpufractal.color.shading import Shading, palette_of
from gpufractal.color.spaces import linear_to_srgb
from gpufractal.engines.task import Array
from gpufractal.gpu.device import Device
from gpufractal.scene.scene import Scene
from gpufractal.scene.settings import Color
from gpufractal.schema.section import AUTO, settled

_MOST_SAMPLED = 2**18


def background_for(scene: Scene, default_palette: str) -> str:
    """Return the color at the start of the palette, or a near black where it has no start."""
    palette = default_palette if scene.color.palette == AUTO else scene.color.palette
    table = palette_of(Color(palette=palette))
    if table.cyclic:
        return "#04050a"
    channels = np.round(linear_to_srgb(table.colors[0].astype(np.float64)) * 255).astype(int)
    return "#" + "".join(f"{channel:02x}" for channel in channels)


def density_levels(counts: Array, gain: float) -> list[float]:
    lit = counts[counts > 0]
    return [0.0, *levels_of(lit[:: 1 + len(lit) // _MOST_SAMPLED] * gain)[1:]]


def toned(device: Device, scene: Scene, planes: Array, gain: float) -> Array:
    """Return RGBA rows for a histogram's planes, in which a count of 1 is a density of `gain`."""
    scale = Scale.fit(settled(scene.color.levels), scene.color.scale, middle=0.55)
    uniforms = {"density_gain": gain, "low": scale.low}
    shading = Shading.of(scene, scale, "color/density.frag", {}, uniforms)
    (pixels,) = shading.apply(device, {"density": planes[0].astype(np.float32)})
    return pixels.reshape(*planes.shape[1:], 4)
