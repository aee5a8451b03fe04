"""Fractint's .map files: red, green and blue on each line, then any remark."""

import re

import numpy as np

from gpufractal.errors import quoted
from gpufractal.formats.foreign.cuts import ends_short, unended
from gpufractal.formats.foreign.entries import LineError
from gpufractal.formats.palettes.ramp import Ramp, filled_lines

_MOST = 256
_TYPED = 16  # colors; a longer map is a program's
_COLOR = re.compile(
    r"(\d{1,9})(?:\s++(\d{1,9})\s++|\s*+[,;]\s*+(\d{1,9})\s*+[,;]\s*+)(\d{1,9})(?![.,]?\d)"
)
_FORM = "write red, green and blue as whole numbers from 0 to 255"


def map_colors(text: str) -> list[tuple[int, int, int]]:
    return _read(text)[0]


def ramp(text: str) -> Ramp:
    colors, dropped = _read(text)
    doubts = unended(text) if _TYPED < len(colors) < _MOST else ends_short(text)
    return Ramp(np.array(colors) / 255, dropped, doubts)


def _read(text: str) -> tuple[list[tuple[int, int, int]], list[str]]:
    colors: list[tuple[int, int, int]] = []
    prose = 0  # the line at which Fractint stops reading
    for number, line in filled_lines(text):
        if match := _COLOR.match(line):
            if len(colors) == _MOST:
                return colors, [f"the colors after the first {_MOST}"]
            if prose:
                return colors, [f"the colors after line {prose}, which is not one"]
            red, green, blue = (int(part) % 256 for part in match.groups() if part)
            colors.append((red, green, blue))
        elif line[0] not in ";#" and not prose and len(colors) < _MOST:
            if not colors or line[0] in "-+.0123456789":
                raise LineError(number, f"{quoted(line)} is not a color; {_FORM}")
            prose = number
    if not colors:
        raise LineError(1, f"the file has no color; {_FORM}")
    return colors, []
