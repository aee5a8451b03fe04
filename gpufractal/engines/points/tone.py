"""Tone mapping. Densities are relative: 1 is every point spread evenly over the picture."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from gpufractal.color.scale import Scale, levels_of
from gpufractal.color.shading import NIGHT, Shading, palette_of
from gpufractal.color.spaces import hex_color, linear_color, linear_to_oklab, linear_to_srgb
from gpufractal.engines.points.dots import Dotted
from gpufractal.engines.points.sums import TOP_PAYLOAD, Sums
from gpufractal.engines.task import Array
from gpufractal.scene.scene import Scene
from gpufractal.scene.settings import Color
from gpufractal.schema.section import AUTO, Auto, settled
from gpufractal.systems.points.cloud import PointSystem

_MIDDLES, _TINTED_MIDDLES = {0.05: 0.4, 0.5: 0.62}, {1.0: 0.62}
# Lines and dots have dark ground all round them, so they need more light than an area does.
_DOT_MIDDLES, _TINTED_DOT_MIDDLES = {0.01: 0.45, 0.5: 0.7}, {1.0: 0.78}
_HAZE_MIDDLES = {0.005: 0.12, 0.15: 0.24, 0.5: 0.5}
_BLURRED_MIDDLE, _FULL_BLUR = 0.48, 20  # a level, and the aperture from which it applies
# Category k of n lies at (k + 1/2) / n: two are sapphire and orange, three azure, ruby and gold.
_CATEGORIES = (
    *("#2fb59a", "#2ba3c4", "#3a82dc", "#8f66d6", "#d9486e"),
    *("#ea6a45", "#f29435", "#e8c04a", "#9cc45a"),
)
_LIGHTS = ((0.0, "#3a5cd8"), (0.5, "#40d0f0"), (1.0, "#ffa850"))  # which add up to white
_FADE = 0.2  # the level below which a dark background shows through
_PAPER, _DARK, _CLASH = 0.6, 0.4, 0.25  # lightnesses in OKLab, and a difference of two
_ORDERED = ("speed", "age", "height")


def default_colors(scene: Scene, by: str) -> dict[str, object]:
    stops = tuple((index / 8, color) for index, color in enumerate(_CATEGORIES))
    usual = "aurora" if by in _ORDERED else _LIGHTS if by == "limits" else stops
    palette = (
        str(scene.system.color_defaults.get("palette", "hearth")) if by == "density" else usual
    )
    table = palette_of(
        Color(palette=palette if scene.color.palette == AUTO else scene.color.palette, by=by)
    )
    start = linear_to_srgb(table.colors[0].astype(np.float64))
    # A ramp for densities begins at its own background; for tints, only one meant for paper does.
    fades = not table.cyclic and (by == "density" or start.min() > 0.8)
    background = hex_color(start) if fades else NIGHT
    return {"palette": palette, "background": background}


def dot_radius(dot: float | Auto, width: int) -> float:
    return settled(dot) * width / 2000


def has_rims(scene: Scene) -> bool:
    """A dot with a core stands for a pixel of the usual picture, and is exposed as that is."""
    return scene.color.dot_core in (AUTO, 0) or bool(scene.system.color_defaults.get("strands"))


def density_levels(scene: Scene, counts: Array, gain: float) -> list[float]:
    levels = [0.0, *levels_of(counts * np.float32(gain))[1:]]
    headroom = scene.system.color_defaults.get("headroom")
    if len(levels) > 2 and isinstance(headroom, float):
        levels[-1] = min(levels[-1], headroom * levels[-2])
    return levels


def _veiling(scene: Scene) -> dict[str, float]:
    """Say how thin parts fade, so that a palette's dark end never speckles a light ground."""
    color, palette = scene.color, palette_of(scene.color)
    if palette.alphas is not None:  # it fades as its maker wished
        return {"backward": False, "fade_level": _FADE, "glows": False}
    ends = color.offset + np.array([0, color.cycles])
    ends = ends % 1 if palette.cyclic else 1 - np.abs(1 - ends % 2)
    shown = palette.colors[np.rint(ends * (len(palette.colors) - 1)).astype(int)]
    thin, dense = linear_to_oklab(shown)[:, 0].tolist()
    ground = float(linear_to_oklab(linear_color(color.background))[0])
    # On paper more ink is darker, so a ramp that was made to glow runs backward.
    backward = ground > _PAPER and ground - thin > max(abs(ground - dense), _CLASH)
    # Any other background than a dark one says what the picture is to lie on.
    lies_anywhere = scene.image.transparent and ground < _DARK
    glows = lies_anywhere and thin < _DARK
    if lies_anywhere and not glows:
        ground = 1.0
    clash = ground - (dense if backward else thin) if ground > _PAPER else 0
    fade = float(np.interp(clash, (_CLASH, 2 * _CLASH), (0.5 if backward else _FADE, 1)))
    return {"backward": backward, "fade_level": fade, "glows": glows}


def toning_of(scene: Scene, defines: Mapping[str, int], uniforms: Mapping[str, Any]) -> Shading:
    """Add what the scene says about the tone to what `defines` and `uniforms` say of the sums."""
    color, tinted = scene.color, scene.color.by not in ("density", "limits")
    has_dot = color.dot and has_rims(scene)
    middles = (_DOT_MIDDLES, _TINTED_DOT_MIDDLES) if has_dot else (_MIDDLES, _TINTED_MIDDLES)
    if isinstance(scene.system, PointSystem) and scene.system.is_hazy:
        middles = (_HAZE_MIDDLES, _HAZE_MIDDLES)
    # A steep logarithm would light a blurred strand as fully as a sharp one.
    blurred = min(scene.view.aperture / _FULL_BLUR, 1) if scene.system.in_space else 0
    eased = {
        at: level + blurred * (_BLURRED_MIDDLE - level) for at, level in middles[tinted].items()
    }
    scale = Scale.fit(settled(color.levels), color.scale, eased)
    own = {
        "low": scale.low,
        "depth_cue": 0 if color.depth_cue == AUTO else color.depth_cue,
        "top_payload": TOP_PAYLOAD,
        **_veiling(scene),
    }
    defines = {**defines, "TINTED": tinted, "LIMITS": color.by == "limits"}
    return Shading.of(scene, scale, "color/density.frag", defines, {**own, **uniforms})


def shading_of(scene: Scene, dotted: Dotted, sums: Sums, gain: float) -> Shading:
    """A count of 1 is a density of `gain`."""
    color = scene.color
    core = 0.0 if color.dot_core == AUTO or not dotted.defines["SPREAD"] else color.dot_core
    uniforms = {**dotted.uniforms, "density_gain": gain}
    defines = {**dotted.defines, "HAS_PAYLOAD": sums.band.has_payload}
    defines["CORE"] = core > 0
    if core:
        left, top = dotted.area[:2]
        uniforms |= {**sums.uniforms, "core": core, "core_corner": (left, top - sums.band.top)}
        defines |= sums.defines
    return toning_of(scene, defines, uniforms)
