"""Tone mapping. Densities are relative: 1 is every point spread evenly over the picture."""

from __future__ import annotations

import numpy as np

from gpufractal.color.scale import Scale, levels_of
from gpufractal.color.shading import NIGHT, Shading, palette_of
from gpufractal.color.spaces import hex_color, linear_to_srgb
from gpufractal.engines.points.dots import Dotted
from gpufractal.engines.points.sums import TOP_PAYLOAD
from gpufractal.engines.task import Array
from gpufractal.scene.scene import Scene
from gpufractal.scene.settings import Color
from gpufractal.schema.section import AUTO, Auto, settled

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
    palette = (
        str(scene.system.color_defaults.get("palette", "hearth")) if by == "density" else usual
    )
    table = palette_of(
        Color(palette=palette if scene.color.palette == AUTO else scene.color.palette)
    )
    start = linear_to_srgb(table.colors[0].astype(np.float64))
    # A ramp for densities begins at its own background; for tints, only one meant for paper does.
    fades = not table.cyclic and (by == "density" or start.min() > 0.8)
    background = hex_color(start) if fades else NIGHT
    return {"palette": palette, "background": background}


def dot_radius(dot: float | Auto, width: int) -> float:
    return settled(dot) * width / 2000


def density_levels(scene: Scene, counts: Array, gain: float) -> list[float]:
    levels = [0.0, *levels_of(counts * np.float32(gain))[1:]]
    headroom = scene.system.color_defaults.get("headroom")
    if len(levels) > 2 and isinstance(headroom, float):
        levels[-1] = min(levels[-1], headroom * levels[-2])
    return levels


def shading_of(scene: Scene, dotted: Dotted, has_payload: bool, gain: float) -> Shading:
    """A count of 1 is a density of `gain`."""
    color, tinted = scene.color, scene.color.by != "density"
    middles = (_DOT_MIDDLES, _TINTED_DOT_MIDDLES) if color.dot else (_MIDDLES, _TINTED_MIDDLES)
    scale = Scale.fit(settled(color.levels), color.scale, middles[tinted])
    uniforms = {
        **dotted.uniforms,
        "density_gain": gain,
        "low": scale.low,
        "depth_cue": 0 if color.depth_cue == AUTO else color.depth_cue,
        "top_payload": TOP_PAYLOAD,
    }
    defines = {**dotted.defines, "TINTED": tinted, "HAS_PAYLOAD": has_payload}
    return Shading.of(scene, scale, "color/density.frag", defines, uniforms)
