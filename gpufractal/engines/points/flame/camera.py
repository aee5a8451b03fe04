"""The view's camera, for a flame's rule: see `shaders/points/flame/camera.glsl`."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from gpufractal.scene.view import View
from gpufractal.schema.colors import shares_of
from gpufractal.systems.points.cloud import Rule
from gpufractal.systems.points.flame.system import Flame


def with_camera(rule: Rule, flame: Flame, view: View) -> Rule:
    if not flame.space:
        options = dict.fromkeys(("IN_SPACE", "BLURRED", "FOGGY", "FAR_LENS"), False)
        return replace(rule, defines={**rule.defines, **options})
    camera = view.camera()
    matrix = camera.matrix
    matrix[2] = np.append(-camera.axes[2], 0)
    blur = camera.aperture * view.aperture_unit() / camera.radius
    uniforms = {
        "camera": matrix.T,
        "camera_pivot": camera.pivot,
        "haze": (blur, camera.focus * camera.radius, flame.fog, flame.fog_start),
        "fog_color": shares_of(flame.fog_color),
    }
    defines = {"IN_SPACE": True, "BLURRED": blur > 0, "FOGGY": flame.fog > 0}
    defines["FAR_LENS"] = flame.lens == "jwildfire"
    return replace(
        rule, defines={**rule.defines, **defines}, uniforms={**rule.uniforms, **uniforms}
    )
