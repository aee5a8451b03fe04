"""Tone mapping. Densities are relative: 1 is every point spread evenly over the picture."""

from __future__ import annotations

import numpy as np

from gpufractal.color.scale import Scale, levels_of
from gpufractal.color.shading import Shading, palette_of
from gpufractal.color.spaces import linear_to_srgb
from gpufractal.engines.points.dots import spread
from gpufractal.engines.points.histogram import TOP_MARK
from gpufractal.engines.task import Array
from gpufractal.gpu.device import Device
from gpufractal.scene.scene import Scene
from gpufractal.scene.settings import Color
from gpufractal.schema.section import AUTO, settled

_MOST_SAMPLED = 2**18
_ROWS_OF_PIXELS = 2**20
_MIDDLES, _TINTED_MIDDLES = {0.05: 0.4, 0.5: 0.62}, {1.0: 0.62}
_NIGHT = "#04050a"
_ORDERED = ("speed", "age", "height")


def default_colors(scene: Scene, by: str) -> dict[str, object]:
    usual = "aurora" if by in _ORDERED else "jewels"
    palette = str(scene.system.look["palette"]) if by == "density" else usual
    table = palette_of(
        Color(palette=palette if scene.color.palette == AUTO else scene.color.palette)
    )
    start = linear_to_srgb(table.colors[0].astype(np.float64))
    # A ramp for densities begins at its own background; for tints, only one meant for paper does.
    fades = not table.cyclic and (by == "density" or start.min() > 0.8)
    background = "#" + "".join(f"{round(part * 255):02x}" for part in start) if fades else _NIGHT
    return {"palette": palette, "background": background}


def dot_radius(scene: Scene, width: int) -> float:
    return settled(scene.color.dot) * width / 2000


def row_groups(top: int, bottom: int, width: int) -> list[slice]:
    """Cut rows into groups that are toned one at a time, which bounds the memory."""
    step = max(16, _ROWS_OF_PIXELS // width)
    return [slice(row, min(row + step, bottom)) for row in range(top, bottom, step)]


def density_levels(scene: Scene, counts: Array, gain: float) -> list[float]:
    height, width = counts.shape
    samples, stride = [], 1 + np.count_nonzero(counts) // _MOST_SAMPLED
    for rows in row_groups(0, height, width):
        (dotted,) = spread(counts[None], rows, dot_radius(scene, width))
        samples.append(dotted[dotted > 0][::stride] * np.float64(gain))
    return [0.0, *levels_of(np.concatenate(samples))[1:]]


def toned(device: Device, scene: Scene, planes: Array, rows: slice, gain: float) -> Array:
    """Return RGBA for some rows of a histogram, in which a count of 1 is a density of `gain`."""
    color, tinted = scene.color, scene.color.by != "density"
    scale = Scale.fit(settled(color.levels), color.scale, _TINTED_MIDDLES if tinted else _MIDDLES)
    marked = len(planes) > 1
    uniforms = {
        "density_gain": gain,
        "low": scale.low,
        "depth_cue": 0 if color.depth_cue == AUTO else color.depth_cue,
        "top_mark": TOP_MARK,
    }
    shading = Shading.of(
        scene, scale, "color/density.frag", {"TINTED": tinted, "MARKED": marked}, uniforms
    )
    dotted = spread(planes, rows, dot_radius(scene, planes.shape[2]))
    (pixels,) = shading.apply(
        device, dict(zip(("counts", "tints", "nearness"), dotted, strict=False))
    )
    return pixels.reshape(*dotted.shape[1:], 4)
