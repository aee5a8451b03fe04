"""Tone mapping. Densities are relative: 1 is every point spread evenly over the picture."""

from __future__ import annotations

import numpy as np

from gpufractal.color.scale import Scale, levels_of
from gpufractal.color.shading import NIGHT, Shading, palette_of
from gpufractal.color.spaces import hex_color, linear_to_srgb
from gpufractal.engines.points.dots import reach_of, spread, spread_with_extremes
from gpufractal.engines.points.sums import TOP_MARK
from gpufractal.engines.task import Array
from gpufractal.gpu.device import Device
from gpufractal.scene.scene import Scene
from gpufractal.scene.settings import Color
from gpufractal.schema.section import AUTO, settled

_MOST_SAMPLED = 2**18
_ROWS_OF_PIXELS = 2**20
_MIDDLES, _TINTED_MIDDLES = {0.05: 0.4, 0.5: 0.62}, {1.0: 0.62}
# Lines and dots have dark ground all round them, so they need more light than an area does.
_DOT_MIDDLES, _TINTED_DOT_MIDDLES = {0.01: 0.45, 0.5: 0.7}, {1.0: 0.78}
# Category k of n lies at (k + 1/2) / n: two are sapphire and orange, three azure, ruby and gold.
_CATEGORIES = (
    *("#2fb59a", "#2ba3c4", "#3a82dc", "#8f66d6", "#d9486e"),
    *("#ea6a45", "#f29435", "#e8c04a", "#9cc45a"),
)
_ORDERED = ("speed", "age", "height")


def default_colors(scene: Scene, by: str) -> dict[str, object]:
    stops = tuple((index / 8, color) for index, color in enumerate(_CATEGORIES))
    usual = "aurora" if by in _ORDERED else stops
    palette = str(scene.system.look["palette"]) if by == "density" else usual
    table = palette_of(
        Color(palette=palette if scene.color.palette == AUTO else scene.color.palette)
    )
    start = linear_to_srgb(table.colors[0].astype(np.float64))
    # A ramp for densities begins at its own background; for tints, only one meant for paper does.
    fades = not table.cyclic and (by == "density" or start.min() > 0.8)
    background = hex_color(start) if fades else NIGHT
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
        fields = _fields(counts[None], rows, dot_radius(scene, width))
        # The rim of a dot takes the tone of its middle.
        lit = fields.get("most", fields["counts"])[fields["counts"] > 0]
        samples.append(lit[::stride] * np.float64(gain))
    levels = [0.0, *levels_of(np.concatenate(samples))[1:]]
    if len(levels) > 2 and isinstance(headroom := scene.system.look.get("headroom"), float):
        levels[-1] = min(levels[-1], headroom * levels[-2])
    return levels


def _fields(planes: Array, rows: slice, radius: float) -> dict[str, Array]:
    names = ("counts", "tints", "nearness")
    if not reach_of(radius):
        return dict(zip(names, spread(planes, rows, radius), strict=False))
    dotted, least, most = spread_with_extremes(planes, rows, radius)
    return dict(zip(names, dotted, strict=False), least=least, most=most)


def toned(device: Device, scene: Scene, planes: Array, rows: slice, gain: float, top: int) -> Array:
    """Return RGBA for some rows of a histogram, in which a count of 1 is a density of `gain`.

    The histogram begins at the picture's row `top`.
    """
    color, tinted = scene.color, scene.color.by != "density"
    middles = (_DOT_MIDDLES, _TINTED_DOT_MIDDLES) if color.dot else (_MIDDLES, _TINTED_MIDDLES)
    scale = Scale.fit(settled(color.levels), color.scale, middles[tinted])
    uniforms = {
        "density_gain": gain,
        "low": scale.low,
        "depth_cue": 0 if color.depth_cue == AUTO else color.depth_cue,
        "top_mark": TOP_MARK,
    }
    fields = _fields(planes, rows, dot_radius(scene, planes.shape[2]))
    defines = {"TINTED": tinted, "MARKED": len(planes) > 1, "EDGES": "most" in fields}
    (pixels,) = Shading.of(scene, scale, "color/density.frag", defines, uniforms).apply(
        device, fields, first=(top + rows.start) * planes.shape[2]
    )
    return pixels.reshape(*fields["counts"].shape, 4)
