"""The camera of Apophysis as a view in space, and the other way."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from gpufractal.formats.foreign.flam3.markup import Attribute
from gpufractal.scene.camera import Camera
from gpufractal.scene.view import View

# Apophysis has only `cam_zpos` of the pivot, and its focus lies there. The last two keys are ours.
KEYS = (
    *("cam_pitch", "cam_yaw", "cam_persp", "cam_perspective", "cam_dist", "cam_dof", "cam_zpos"),
    *("cam_pivot", "cam_focus"),
)
_BLUR = 0.1  # the radius for each unit of depth and of `cam_dof`
_NEAREST_EYE, _WIDEST_APERTURE, _FARTHEST_FOCUS = 0.9, 100, 2  # a view's limits


def rounded(value: float) -> float:
    """Shed the errors of rounding, so that a written flame reads back the same."""
    return float(f"{value:.12g}") + 0.0


def in_space(
    given: Mapping[str, Attribute], system: dict[str, Any], view: dict[str, Any], dropped: list[str]
) -> None:
    """Add the file's camera, if it has one, to the tables of a flat flame."""

    def number(key: str) -> float:
        return given[key].number() if key in given else 0.0

    turn, tilt = math.degrees(number("cam_yaw")), -math.degrees(number("cam_pitch"))
    nearness = number("cam_persp") or number("cam_perspective")  # 1 over the eye's distance
    nearness = nearness or 1 / (number("cam_dist") or math.inf)
    blur, focus = _BLUR * abs(number("cam_dof")), number("cam_focus")
    if not (turn or tilt or nearness or blur or system.get("fog") or "cam_pivot" in given):
        system.pop("lens", None)
        return
    x, y = given["cam_pivot"].numbers(2, 2) if "cam_pivot" in given else (0.0, 0.0)
    pivot, center = (x, y, number("cam_zpos")), np.array(view["center"], float)
    if nearness < 0:  # the eye is on the far side, from where it sees the mirror image
        tilt, nearness, focus, center = tilt + 180, -nearness, -focus, center * [1, -1]
        view |= {"rotation": -view["rotation"], "matrix": [[1, 0], [0, 1]]}
        if system.pop("fog", 0) or (blur and "lens" in system):
            dropped.append("the side of its fog or blur, since its perspective is below 0")
            system.pop("lens", None)
    center += Camera(turn, tilt, 0, pivot, 1).axes[:2] @ pivot
    # Only its ratios to the radius matter, so one is chosen at which they lie within their limits.
    aperture = blur / View.from_dict(view).aperture_unit()
    widest = 1 / max(nearness / _NEAREST_EYE, aperture / _WIDEST_APERTURE, 1e-9)
    radius = float(f"{min(max(1, abs(focus)), 0.99 * widest):.3g}")
    least = max(-_FARTHEST_FOCUS, -0.9 / max(nearness * radius, 1e-9))
    if blur and not least <= focus / radius <= _FARTHEST_FOCUS:
        dropped.append("a focus so far from the pivot")
    numbers = {"turn": turn, "tilt": tilt, "perspective": nearness * radius, "radius": radius}
    if blur:
        focus = min(max(focus / radius, least), _FARTHEST_FOCUS)
        numbers |= {"aperture": aperture * radius, "focus": focus}
    view |= {key: rounded(value) for key, value in numbers.items()}
    view |= {"center": [rounded(part) for part in center], "pivot": [rounded(p) for p in pivot]}
    system["space"] = True


def attributes_of(camera: Camera, view: View) -> dict[str, object]:
    """Return those that are not 0."""
    blur = camera.aperture * view.aperture_unit() / camera.radius
    numbers: dict[str, Any] = {
        "cam_pitch": -math.radians(camera.tilt),
        "cam_yaw": math.radians(camera.turn),
        "cam_perspective": camera.perspective / camera.radius,  # as Apophysis calls it
        "cam_persp": camera.perspective / camera.radius,  # as Fractorium does
        "cam_zpos": camera.pivot[2],
        "cam_dof": blur / _BLUR,
        "cam_focus": camera.focus * camera.radius * bool(blur),
        "cam_pivot": camera.pivot[:2],
    }
    return {key: value for key, value in numbers.items() if np.any(value)}
