"""The color pass of escape-time pictures: see `shaders/color/escape.frag`."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from gpufractal.color.scale import Scale
from gpufractal.color.shading import Shading
from gpufractal.engines.pixels.family import tone_uniforms
from gpufractal.engines.pixels.fate import FATES
from gpufractal.engines.pixels.relief import sun
from gpufractal.engines.task import Array
from gpufractal.scene.colorings import Coloring
from gpufractal.scene.named_colorings import program_names
from gpufractal.scene.scene import Scene
from gpufractal.scene.trap_picture import picture_texels
from gpufractal.schema.section import AUTO, settled
from gpufractal.systems.pixels.escape_time import EscapeTime

FINEST = 1e5  # widths of the view, over the least distance that has a color of its own


def pictures_of(colorings: Sequence[Coloring]) -> dict[str, Array]:
    picture = next((each.picture for each in colorings if each.picture), None)
    return {"trap_picture": picture_texels(picture)} if picture else {}


def _per_cycle(scene: Scene) -> float:
    """Deep cycles are so long that a step's exponent would leave them all black."""
    width = scene.view.frame((1, 1)).pixel
    return float(np.clip((-13 - float(width.log10())) / 3, 0, 1))


def escape_shading(
    scene: Scene, system: EscapeTime, fields: Sequence[str], lanes: int, timed: bool
) -> Shading:
    programs, has_picture = program_names(scene.color), scene.color.trap == "picture"
    color, width = scene.color, scene.image.size[0]
    measured = color.by in (*programs, "distance")
    middles, narrowest = ({1.0: 0.5}, 0) if measured else ({0.005: 0.15, 0.05: 0.34}, 8)
    if system.is_mosaic and not measured:
        middles = {1.0: 0.08}
    scale = Scale.fit(settled(color.levels), color.scale, middles, narrowest)
    defines = {
        "LANES": lanes,
        "SMOOTH": color.by in ("smooth", *FATES),
        "INTERIOR": color.by in FATES,
        "BASIN": color.by == "basin",
        "SETTLING": timed,
        "INDEXED": not system.is_planar,
        "PERIOD": color.by == "period",
        "PER_CYCLE": color.by in FATES and _per_cycle(scene) > 0,
        "RELIEF": bool(system.relief),
        "OUTSIDE": color.by in programs,
        "DISTANCE": color.by == "distance",
        "HEIGHTS": color.slopes == "coloring" and bool(color.lighting),
        "INSIDE_HEIGHTS": "inside_rise" in fields,
        "OUTSIDE_PICTURE": has_picture and color.by == "trap",
        "INSIDE_PICTURE": has_picture and color.inside == "trap",
        "VEILED": color.highlight not in (AUTO, 0)
        or (has_picture and "trap" in (color.by, color.inside)),
        "INSIDE": "inside" in fields,
        "SLOPES": "distance" in fields,
    }
    depth = system.relief * scene.image.size[1]
    uniforms = {
        **tone_uniforms(scale, system),
        "outline_width": settled(color.outline) * width / 1000,
        "outline_opacity": color.outline_opacity,
        "flank_width": color.light_reach * width / 1000,
        "steepening": depth / (settled(system.iterations) * math.log(2)),
        "lighting": color.lighting,
        "inside_levels": color.inside_levels if "inside" in fields else (0, 1),
        "sun": sun(scene),
        "inside_lighting": color.inside_lighting,
        "highlight": 0 if color.highlight == AUTO else color.highlight,
        "highlight_sharpness": color.highlight_sharpness,
        "slope_height": color.slope_height * width / 1000,
        "picture_width": width,
        "finest": FINEST,
        "pixel_shape": scene.view.frame(scene.image.size).shape,
        "per_cycle": _per_cycle(scene),
        "exponent_scale": 1,
    }
    shading = Shading.of(scene, scale, "color/escape.frag", defines, uniforms)
    if not (has_picture and color.trap_picture):
        return shading
    tables = {**shading.tables, "trap_picture": picture_texels(color.trap_picture)}
    return replace(shading, tables=tables)
