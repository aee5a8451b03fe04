"""The point that a pixel of a .par entry stands for, after symmetry and inversion."""

from __future__ import annotations

import math
from typing import NamedTuple

from gpufractal.formats.foreign.fractint.commands import Commands
from gpufractal.formats.foreign.fractint.framing import Corners

_AUTOMATIC = -123456.789  # in `invert`
_FORCED = {name: name for name in ("none", "xaxis", "yaxis", "xyaxis", "origin", "pi")}
_LOPSIDED = {
    "outside": "real imag mult summ atan fmod tdis",
    "inside": "fmod",
    "bailoutest": "manr",
}
_UPRIGHT = 1e-4  # Fractint straightens a view that leans by less
_CENTERED = 1e-3  # of a side
_DEEPEST = 1e-13  # types that zoom further have the symmetry that they are given


class _Axis(NamedTuple):
    """A coordinate, with its values at the edge where Fractint begins and where it ends."""

    part: str
    first: float
    last: float

    @property
    def is_crossed(self) -> bool:
        return self.first * self.last < 0

    @property
    def has_remainder(self) -> bool:
        """Whether the view goes on beyond the mirror image of its first part."""
        return abs(self.last) - abs(self.first) > _CENTERED * abs(self.last - self.first)

    @property
    def mirrored(self) -> str:
        """The condition on the pixels that are copies."""
        beyond = f"{self.part} {'<' if self.first > 0 else '>'} 0"
        return beyond + f" and abs({self.part}) < {abs(self.first):.12g}" * self.has_remainder

    def folded(self) -> str:
        if not self.is_crossed:
            return self.part
        if self.has_remainder:
            return f"if({self.mirrored}, -{self.part}, {self.part})"
        return f"abs({self.part})" if self.first > 0 else f"(-abs({self.part}))"


def mapping_of(
    commands: Commands, frame: Corners, declared: str = "", inverts: bool = True
) -> dict[str, str]:
    """Return `system.mapping` as a table, which is empty if each pixel stands for itself.

    `declared` is the symmetry that a formula claims, such as XAXIS_NOPARM, true or not.
    """
    radius, center = _inversion(commands, frame)
    point = _folded(_symmetry(commands, declared.lower(), radius, center), commands, frame)
    if radius and inverts:
        middle = f"({center.real!r} + {center.imag!r}*i)"
        point = (
            f"{middle} + {radius!r}/conj({point} - {middle})"
            if center
            else f"{radius!r}/conj({point})"
        )
    return {} if point == "pixel" else {"mapping": point}


def _inversion(commands: Commands, frame: Corners) -> tuple[float, complex]:
    """Fractint's radius is in truth its square."""
    radius, *given = commands.floats("invert", range(1, 4)) or [0]
    if not radius:
        return 0, 0j
    # Early versions took any negative radius as automatic; later ones save it with its center.
    if radius == _AUTOMATIC or (radius < 0 and not given and commands.release < 1900):
        radius = min(frame.sides) / 6
    x, y = (
        (0 if abs(at) < side / 100 else at) if value == _AUTOMATIC else value
        for value, at, side in zip(
            [*given, _AUTOMATIC, _AUTOMATIC], map(float, frame.center), frame.sides, strict=False
        )
    )
    return radius, complex(x, y)


def _symmetry(commands: Commands, declared: str, radius: float, center: complex) -> str:
    """Return the symmetry that Fractint would use."""
    forced = commands.choice("symmetry", _FORCED, commands.word("symmetry", "none"))
    decomposed = commands.word("decomp").partition("/")[0].strip("0")
    if center.imag or decomposed or commands.word("potential").endswith("16bit"):
        return "none"
    if "symmetry" in commands:
        return forced
    name, _, proviso = declared.replace("pi_sym", "pi").partition("_")
    params = commands.numbers("params", range(1, 11))
    zeros = {"noparm": params, "noreal": params[::2], "noimag": params[1::2]}.get(proviso)
    if zeros is not None and (any(zeros) or "/" in commands.word("initorbit")):
        return "none"
    if center.real and declared not in ("xaxis", "xaxis_noparm"):
        return "none"
    if any(commands.word(key) in words.split() for key, words in _LOPSIDED.items()):
        return "none"
    return "origin" if name == "pi" and radius else name


def _folded(symmetry: str, commands: Commands, frame: Corners) -> str:
    """Fractint draws the upper or the left part, and copies it."""
    turn, (width, height) = math.radians(frame.rotation), frame.sides
    if max(abs(math.sin(turn)), abs(frame.shear)) > _UPRIGHT or height < _DEEPEST:
        return "pixel"
    x, y = map(float, frame.center)
    right = math.copysign(width / 2, math.cos(turn) * frame.stretch)
    up = math.copysign(height / 2, math.cos(turn) * frame.upward)
    across, down = _Axis("re(pixel)", x - right, x + right), _Axis("im(pixel)", y + up, y - up)
    both = across.is_crossed and down.is_crossed
    if symmetry == "pi" and width >= math.pi / 4:
        if both and any(commands.numbers("params", range(1, 11))[1:2]):
            parts = [f"if({down.mirrored}, -{axis.part}, {axis.part})" for axis in (across, down)]
        else:
            parts = [axis.folded() if both else axis.part for axis in (across, down)]
        step = "pi" if right > 0 else "(-pi)"
        laps = f"floor(({parts[0]} - ({across.first:.12g}))/{step})"
        return f"({parts[0]} - {step}*{laps} + i*{parts[1]})"
    if symmetry == "origin" and both:
        reach = min(abs(across.first), abs(across.last))
        lopsided = abs(x) > _CENTERED * width
        return (
            f"if({down.mirrored}{f' and abs(re(pixel)) < {reach:.12g}' * lopsided}, -pixel, pixel)"
        )
    real = across.folded() if symmetry in ("yaxis", "xyaxis") else across.part
    imaginary = down.folded() if symmetry in ("xaxis", "xyaxis") else down.part
    return "pixel" if (real, imaginary) == (across.part, down.part) else f"({real} + i*{imaginary})"
