"""The 256 colors of a .par entry."""

from __future__ import annotations

import re
import string

from gpufractal.errors import InputError, quoted
from gpufractal.formats.foreign.fractint.commands import Commands
from gpufractal.formats.foreign.fractint.folder import WHERE, Folder
from gpufractal.formats.palettes.fractint import map_colors
from gpufractal.schema.colors import hex_of

Rgb = tuple[int, ...]
_DIGITS = string.digits + string.ascii_uppercase + "_`" + string.ascii_lowercase
_ITEM = re.compile(r"<([0-9]{1,3})>|#([0-9a-fA-F]{6})|([0-9A-Z_-z]{3})")
_UNSET = (40, 40, 40)
_GRAYS = (0, 5, 8, 11, 14, 17, 20, 24, 28, 32, 36, 40, 45, 50, 56, 63)
# The five levels that a channel takes in each of the VGA's rings of 24 hues.
_RINGS = (
    *((0, 16, 31, 47, 63), (31, 39, 47, 55, 63), (45, 49, 54, 58, 63)),
    *((0, 7, 14, 21, 28), (14, 17, 21, 24, 28), (20, 22, 24, 26, 28)),
    *((0, 4, 8, 12, 16), (8, 10, 12, 14, 16), (11, 12, 13, 15, 16)),
)


def _widened(color: Rgb) -> Rgb:
    return tuple(4 * value + value // 16 for value in color)


def _hexadecimal(colors: list[Rgb]) -> list[str]:
    return [hex_of(color) for color in [*colors, *[_UNSET] * 256][:256]]


def _vga() -> list[str]:
    colors: list[Rgb] = [
        tuple(42 * (k >> bit & 1) + 21 * (k >> 3) for bit in (2, 1, 0)) for k in range(16)
    ]
    colors[6] = (42, 21, 0)  # brown
    colors += [(gray,) * 3 for gray in _GRAYS]
    wave = [0, 1, 2, 3, *[4] * 9, 3, 2, 1, *[0] * 8]
    for ring in _RINGS:
        colors += [tuple(ring[wave[(k + lag) % 24]] for lag in (0, 16, 8)) for k in range(24)]
    return _hexadecimal([*map(_widened, colors), *[(0, 0, 0)] * 8])


VGA = _vga()


def decoded(text: str) -> list[Rgb]:
    colors: list[Rgb] = []
    place = between = 0
    while place < len(text):
        item = _ITEM.match(text, place)
        if item is None or (item[1] and (between or not colors)):
            raise InputError(f"{quoted(text[place : place + 6])} is no color; is it cut off?")
        place = item.end()
        if item[1]:
            between = int(item[1])
            continue
        new = bytes.fromhex(item[2]) if item[2] else _widened(tuple(map(_DIGITS.index, item[3])))
        pairs, steps = list(zip(colors[-1] if colors else new, new, strict=True)), between + 1
        colors += [tuple(a + (b - a) * k // steps for a, b in pairs) for k in range(1, steps + 1)]
        between = 0
        if len(colors) > 256:
            raise InputError("there are over 256; remove some")
    if between or not colors:
        raise InputError("a last color is missing; is it cut off?")
    return colors


def colors_of(commands: Commands, folder: Folder) -> list[str] | None:
    """Return None if the entry gives none, or if they cannot be had."""
    if "colors" not in commands:
        return None
    text = commands.text("colors")
    try:
        if not text.startswith("@"):
            return _hexadecimal(decoded(text))
        if path := folder.find(text.removeprefix("@"), ".map"):
            return _hexadecimal(list(map_colors(folder.text(path))))
        cause = f"{quoted(text.removeprefix('@'))} is not {WHERE}"
    except InputError as error:
        cause = str(error)
    commands.dropped.append(f"colors ({cause})")
    return None
