"""JWildfire's camera, tone and colors, restated in the attributes that we read."""

from __future__ import annotations

import math

import numpy as np

from gpufractal.formats.foreign.flam3 import names
from gpufractal.formats.foreign.flam3.camera import rounded
from gpufractal.formats.foreign.flam3.markup import Element
from gpufractal.formats.foreign.flam3.palettes import clipped_hex
from gpufractal.systems.base import Points
from gpufractal.systems.points.flame.filters import FILTERS
from gpufractal.systems.points.flame.system import FLAM3_GAIN, Flame

_CORNERS = tuple(f"background_{corner}" for corner in ("ul", "ur", "ll", "lr"))
_BACKGROUNDS = {"gradient_2x2": _CORNERS, "gradient_2x2_c": (*_CORNERS, "background_cc")}
_OTHER_COLOR_TYPES = ("target", "targetg", "distance", "cyclic")
_POINT_SYMMETRY = "post_point_symmetry_wf"
_GAIN = 2 / math.log(10)  # on the brightness
_MIDDLE_LOBE = 1.2  # its reach, in radii
_PALETTE_LEVEL = 200  # the white level at which a palette's colors come out unchanged


def restate(flame: Element, dropped: list[str]) -> None:
    given = flame.attributes
    if (shape := flame.word("filter_kernel")) == "mitchell_smooth":
        # Its middle lobe alone. The faint outer ones would ring bright dots with black.
        shape = "hermite"
        flame.put("filter", min(rounded(_MIDDLE_LOBE * flame.number("filter", Flame.filter)), 10))
    if shape in FILTERS:
        del given["filter_kernel"]
        flame.put("filter_shape", names.FILTER_NAMES.get(shape, shape))
    if not flame.take("estimator_enabled", 1):
        flame.put("estimator_radius", 0)
    if flame.take("smooth_gradient", 0):
        flame.put("palette_mode", "linear")
    if flame.take("bg_transparency", 0):
        dropped.append("bg_transparency (--set image.transparent=true keeps it)")
    _background(flame, dropped)
    _tone(flame, _camera(flame, dropped))
    _haze(flame, dropped)
    _post_symmetry(flame)
    _lost_priorities(flame)
    for child in flame.children:
        kind = child.word("color_type")
        if kind == "none" or (child.tag == "finalxform" and kind in ("", "unset")):
            for key in ("color_type", "color_speed"):
                child.attributes.pop(key, None)
            child.put("color_speed", 0)  # the last, so that it outweighs `symmetry`
        elif kind in _OTHER_COLOR_TYPES:
            del child.attributes["color_type"]
            dropped.append(f"color_type {kind.upper()} (DIFFUSION stands in)")


def _lost_priorities(flame: Element) -> None:
    """JWildfire Swan writes 0 for every priority, though it runs a pre_ variation first."""
    found = [(c, key) for c in flame.children for key in c.attributes if key.endswith("_priority")]
    if all(child.attributes[key].equals(0) for child, key in found):
        for child, key in found:
            child.put(key, key.startswith("post_") - key.startswith("pre_"))


def _background(flame: Element, dropped: list[str]) -> None:
    given, kind = flame.attributes, flame.word("background_type")
    if kind not in _BACKGROUNDS:
        return
    del given["background_type"]
    colors = [given[key].numbers(3, 3) if key in given else [0, 0, 0] for key in _BACKGROUNDS[kind]]
    if any(color != colors[0] for color in colors):
        dropped.append("the background's gradient (its mean color stands in)")
    flame.put("background", *map(rounded, np.mean(colors, axis=0)))


def _tone(flame: Element, magnification: float) -> None:
    """Its level is 2 brightness contrast log10(1 + density / contrast), once it is magnified."""
    contrast, denser = flame.take("contrast", 1), magnification**-2
    oversample = flame.number("oversample", 1)
    flame.put("brightness", rounded(flame.take("brightness", 4) * _GAIN / FLAM3_GAIN * denser))
    # Each cell is tone-mapped with too few points, and a pixel is their sum.
    flame.put("contrast", rounded(contrast * oversample / denser))
    flame.put("glow", rounded(flame.take("low_density_brightness", 0.24) / max(contrast, 1e-6)))
    gain = _PALETTE_LEVEL / max(flame.take("white_level", 220), 1)
    balance = (flame.take(f"balancing_{part}", 1) for part in ("red", "green", "blue"))
    flame.put("balance", *(rounded(gain * max(factor, 0)) for factor in balance))
    thinning = math.atan(3 * (flame.take("fg_opacity", 1) - 1)) / 1.25
    flame.put("coverage", rounded(max(1 - thinning, 0)))
    for key, most in (("vibrancy", 1), ("saturation", 2)):
        flame.put(key, min(max(flame.take(key, 1), 0), most))


def _about(axis: int, angle: float) -> Points:
    plane, matrix = [(axis + 1) % 3, (axis + 2) % 3], np.eye(3)
    cos, sin = math.cos(angle), math.sin(angle)
    matrix[np.ix_(plane, plane)] = [[cos, -sin], [sin, cos]]
    return matrix


def _camera(flame: Element, dropped: list[str]) -> float:
    """Return how much larger the picture is than that of the camera which we read.

    In space it rolls about the origin and not the center, may also bank, and is then moved.
    """
    bank, shift = flame.take("cam_roll", 0), [flame.take(f"cam_pos_{axis}", 0) for axis in "xyz"]
    nearness = flame.take("cam_perspective", flame.take("cam_persp", 0))
    pitch, yaw = (flame.number(key, 0) for key in ("cam_pitch", "cam_yaw"))
    hazy = flame.number("cam_dof", 0) or flame.number("cam_zdimish", 0)
    focus = flame.take("cam_zpos", 0)
    if not any([bank, *shift, nearness, pitch, yaw, hazy]):
        return 1
    if shift[2] <= -1:
        dropped.append("a cam_pos_z of -1 or less")
        shift[2] = 0
    whole = _about(2, math.radians(flame.number("rotate", 0))) @ _about(0, pitch)
    whole = whole @ _about(1, bank) @ _about(2, -yaw)
    if bank:
        pitch = math.atan2(math.hypot(*whole[2, :2]), whole[2, 2])
        yaw = -math.atan2(*whole[2, :2])
    roll = (whole @ _about(2, yaw) @ _about(0, -pitch))[:2, :2]
    pivot, distance = -whole.T @ shift, 1 + shift[2]
    center = flame.attributes["center"].numbers(2, 2) if "center" in flame.attributes else [0, 0]
    flame.put("center", *(distance * roll.T @ center).tolist())
    flame.put("rotate", rounded(math.degrees(math.atan2(roll[1, 0], roll[0, 0]))))
    flame.put("scale", flame.number("scale", 50) / distance)
    flame.put("cam_pivot", *pivot[:2].tolist())
    numbers = {"pitch": pitch, "yaw": yaw, "persp": nearness / distance, "zpos": float(pivot[2])}
    for key, value in (*numbers.items(), ("focus", -focus)):
        flame.put(f"cam_{key}", value)
    flame.put("lens", "jwildfire")
    return 1 / distance


def _haze(flame: Element, dropped: list[str]) -> None:
    if blur := flame.take("cam_dof", 0) * flame.take("cam_dof_scale", 1):
        if flame.number("new_dof", 0):
            dropped.append("the blur of new_dof")
        else:
            flame.put("cam_dof", blur)
            is_plain = flame.word("cam_dof_shape") in ("", "bubble")
            dropped += ["cam_dof_shape"] * (not is_plain)
            dropped += ["cam_dof_fade"] * (flame.number("cam_dof_fade", 1) < 1)
    if (fog := flame.take("cam_zdimish", 0)) > 0:
        color = flame.attributes.get("cam_zdimcolor")
        shares = np.array(color.numbers(3, 3) if color else [0, 0, 0])
        flame.put("fog", fog)
        flame.put("fog_start", 0.0 - flame.number("cam_zdimdist", 0))
        flame.put("fog_color", clipped_hex((shares * 255 * 256 / _PALETTE_LEVEL).tolist()))


def _post_symmetry(flame: Element) -> None:
    """Let final transforms show a point at one of its images, where JWildfire plots them all."""
    kind, images = flame.word("post_symmetry_type"), 2
    center = np.array([flame.number(f"post_symmetry_centre_{axis}", 0) for axis in "xy"])
    if kind in ("x_axis", "y_axis"):
        across = np.eye(2)[int(kind == "y_axis")]
        angle = math.radians(flame.number("post_symmetry_rotation", 0))
        turn, mirror = _about(2, -angle)[:2, :2], np.diag(1 - 2 * across)
        apart = turn @ across * flame.number("post_symmetry_distance", 0) / 2
        _add_final(flame, turn, center - turn @ center + apart)
        _add_final(flame, mirror, center - mirror @ center).put("opacity", 0.5)
    elif kind == "point":
        images = min(max(round(flame.number("post_symmetry_order", 3)), 1), 64)
        final = _add_final(flame, np.eye(2), np.zeros(2))
        final.put(_POINT_SYMMETRY, 1)
        for key, value in zip(("centre_x", "centre_y", "order"), (*center, images), strict=True):
            final.put(f"{_POINT_SYMMETRY}_{key}", value)
    else:
        return
    del flame.attributes["post_symmetry_type"]
    flame.put("brightness", rounded(flame.number("brightness", 4) / images))


def _add_final(flame: Element, linear: Points, shift: Points) -> Element:
    final = Element("finalxform", flame.line)
    final.put("coefs", *map(rounded, (*linear.T.ravel(), *shift)))
    final.put("linear3d", 1)
    final.put("color_speed", 0)
    flame.children.append(final)
    return final
