"""The view of a .par entry. Fractint's picture has one shape, whatever it shows."""

from __future__ import annotations

import math
import re
from decimal import Decimal
from typing import Any, NamedTuple

import numpy as np

from gpufractal.formats.foreign.fractint.commands import Commands
from gpufractal.schema.digits import to_digits

_EXACT = to_digits(60_000)
_ROUNDED = to_digits(17)
_ASPECT = re.compile(r"[0-9]{0,20}(?:\.[0-9]{0,40})?")
_USUAL_ASPECT = Decimal("0.75")


class Corners(NamedTuple):
    center: tuple[Decimal, Decimal]
    height: Decimal
    rotation: float = 0.0
    stretch: float = 1.0  # the width, over that of a 4:3 rectangle
    shear: float = 0.0
    upward: float = 1.0  # -1 in a mirrored view
    aspect: Decimal = _USUAL_ASPECT  # the picture's height over its width

    @property
    def sides(self) -> tuple[float, float]:
        return abs(float(self.height) * self.stretch) * 4 / 3, float(self.height)

    def table(self) -> dict[str, Any]:
        span = [_ROUNDED.divide(self.height, self.aspect), self.height]
        view: dict[str, Any] = {"center": self.center, "span": span, "reach": "centers"}
        stretch = self.stretch * float(self.aspect / _USUAL_ASPECT)
        matrix = [[round(stretch, 12), round(self.shear, 12)], [0, self.upward]]
        view |= {"rotation": self.rotation} if self.rotation else {}
        return view | ({} if matrix == [[1, 0], [0, 1]] else {"matrix": matrix})


def framing(commands: Commands, default: str) -> Corners:
    """`default` is the type's own corners."""
    key = commands.last_of("corners", "center-mag") or "corners"
    frame = _from_center(commands) if key == "center-mag" else _from_corners(commands, default)
    if not all(abs(float(value)) <= 1e30 for value in (*frame.center, *frame.sides)):
        raise commands.fault(key, "the view reaches too far; keep within 1e30")
    return frame._replace(aspect=_aspect(commands))


def _aspect(commands: Commands) -> Decimal:
    text = [*commands.word("viewwindows").split("/"), ""][1].replace(",", ".")
    if not _ASPECT.fullmatch(text) or not (Decimal(f"0{text}") == 0 or 0.01 <= float(text) <= 100):
        raise commands.fault("viewwindows", "give an aspect from 0.01 to 100, as in 1/0.75")
    return Decimal(f"0{text}") or _USUAL_ASPECT


def _from_corners(commands: Commands, default: str) -> Corners:
    corners = commands.numbers("corners", (4, 6)) or [Decimal(n) for n in default.split("/")]
    left, right, bottom, top, x, y = [*corners, corners[0], corners[2]][:6]
    edges = [_EXACT.subtract(*pair) for pair in ((right, x), (bottom, y), (left, x), (top, y))]
    unit = max(edge.copy_abs() for edge in edges) or Decimal(1)
    a, b, c, d = (float(_ROUNDED.divide(edge, unit)) for edge in edges)
    if abs(a * d - b * c) < 1e-12:
        raise commands.fault("corners", "they enclose no area; give xmin/xmax/ymin/ymax")
    width = math.hypot(a, b)
    along, up = (a * c + b * d) / width, (a * d - b * c) / width
    height = _ROUNDED.multiply(unit, Decimal(repr(abs(up)))) if b else edges[3].copy_abs()
    across, upward = (
        _EXACT.multiply(_EXACT.add(*pair), Decimal("0.5"))
        for pair in ((left, right), (bottom, top))
    )
    shape = 0.75 * width / abs(up), along / abs(up), math.copysign(1, up)
    return Corners((across, upward), height, math.degrees(math.atan2(b, a)), *shape)


def _from_center(commands: Commands) -> Corners:
    x, y, magnification, *rest = commands.numbers("center-mag", range(3, 7))
    squeeze, rotation, skew = [*map(float, rest), 0.0, 0.0, 0.0][:3]
    if magnification <= 0 or not math.isfinite(squeeze + rotation + skew):
        raise commands.fault("center-mag", "give a magnification above 0, and finite angles")
    height, shear = _ROUNDED.divide(2, magnification), math.tan(math.radians(skew))
    return Corners((x, y), height, -rotation, 1 / (squeeze or 1), shear)


def camera(commands: Commands) -> dict[str, Any]:
    """Return the direction of a view in space, which Fractint gives as turns about x, y and z."""
    angles = commands.floats("rotation", range(1, 4))
    axes = np.eye(3)
    for axis, angle in enumerate(np.radians([*angles, *(60, 30, 0)[len(angles) :]])):
        turn, (i, j) = np.eye(3), ((axis + 1) % 3, (axis + 2) % 3)
        turn[[i, i, j, j], [i, j, i, j]] = (
            np.cos(angle),
            -np.sin(angle),
            np.sin(angle),
            np.cos(angle),
        )
        axes = axes @ turn
    right, _, eye = axes.T.round(12)
    bearing = math.atan2(eye[0], -eye[1]) if eye[:2].any() else 0.0
    level = np.array([math.cos(bearing), math.sin(bearing), 0])
    roll = math.atan2(right @ np.cross(eye, level), right @ level)
    degrees = np.degrees([bearing, math.acos(eye[2]), roll]).round(9).tolist()
    if key := commands.last_of("corners", "center-mag"):
        commands.dropped.append(f"{key} of a view in space")
    return dict(zip(("turn", "tilt", "rotation"), degrees, strict=True)) | {"perspective": 0}
