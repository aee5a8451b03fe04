"""GIMP's .gpl palettes, which Inkscape, Krita and Aseprite write too: a color on each line."""

import re

import numpy as np

from gpufractal.errors import quoted
from gpufractal.formats.foreign.cuts import ends_short
from gpufractal.formats.foreign.entries import LineError
from gpufractal.formats.foreign.harmless import Harmless
from gpufractal.formats.palettes.ramp import Ramp, filled_lines
from gpufractal.schema.colors import MAX_STOPS

_HARMLESS = Harmless("name columns", {"channels": "rgb|rgba"})
_HEADER = re.compile(r"([A-Za-z][\w ]{0,40}+):(.*)")


def ramp(text: str) -> Ramp:
    lines = filled_lines(text)
    number, line = next(lines, (1, ""))
    if line.lower().split() != ["gimp", "palette"]:
        raise LineError(number, "expected 'GIMP Palette'; check that it is the right file")
    headers: dict[str, str] = {}
    colors: list[list[int]] = []
    width = 3
    for number, line in lines:
        if header := _HEADER.fullmatch(line):
            headers[header[1]] = header[2]
            width = 4 if line.lower().split() == ["channels:", "rgba"] else width
        elif not line.startswith("#"):
            if len(colors) == MAX_STOPS:
                raise LineError(number, f"a palette can have at most {MAX_STOPS:,} colors")
            colors.append([*_color(number, line, width), 255][:4])
    if not colors:
        raise LineError(number, "the file has no color; is it cut off?")
    dropped = _HARMLESS.others(headers) + ["transparency"] * any(c[3] < 255 for c in colors)
    return Ramp(np.array(colors)[:, :3] / 255, dropped, ends_short(text))


def _color(number: int, line: str, width: int) -> list[int]:
    words = line.split(maxsplit=width)[:width]
    levels = [int(word) for word in words if re.fullmatch(r"[0-9]{1,3}", word)]
    if len(levels) < width or max(levels) > 255:
        form = f"write {width} whole numbers from 0 to 255"
        raise LineError(number, f"{quoted(line)} is not a color; {form}, or is it cut off?")
    return levels
