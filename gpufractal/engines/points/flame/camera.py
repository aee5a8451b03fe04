"""The view's camera, for a flame's rule: see `shaders/points/flame/camera.glsl`."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from gpufractal.scene.view import View
from gpufractal.schema.colors import shares_of
from gpufractal.systems.points.cloud import Rule
from gpufractal.systems.points.flame.system import Flame


def with_camera(rule: Rule, flame: Flame, view: View) -> Rule:
    defines = {"IN_SPACE": flame.space}
    if not flame.space:
        return replace(rule, defines={**rule.defines, **defines})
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
    defines |= {"BLURRED": blur > 0, "FOGGY": flame.fog > 0, "FAR_LENS": flame.lens == "jwildfire"}
    return replace(
        rule, defines={**rule.defines, **defines}, uniforms={**rule.uniforms, **uniforms}
    )
