"""GIMP's .ggr gradients: segments, each with its own curve and color model."""

import colorsys
import math
from bisect import bisect_left
from collections.abc import Callable
from itertools import islice
from typing import NamedTuple

import numpy as np

from gpufractal.errors import quoted
from gpufractal.formats.foreign.entries import LineError
from gpufractal.formats.palettes.ramp import SAMPLES, Ramp, filled_lines

_MAX_SEGMENTS = 65_536
_TINY = 1e-10
_GAP = 1e-4  # positions are written with six decimals

Triple = tuple[float, float, float]


def _linear(place: float, middle: float) -> float:
    if place <= middle:
        return place / middle / 2
    return (1 + (place - middle) / (1 - middle)) / 2


# How far the mix has come at a place, given the middle; in the order of the file's numbers.
_BLENDS: tuple[Callable[[float, float], float], ...] = (
    _linear,
    lambda place, middle: math.pow(place, math.log(0.5) / math.log(middle)),
    lambda place, middle: (1 - math.cos(math.pi * _linear(place, middle))) / 2,
    lambda place, middle: math.sqrt(1 - (1 - _linear(place, middle)) ** 2),
    lambda place, middle: 1 - math.sqrt(1 - _linear(place, middle) ** 2),
    lambda place, middle: float(place >= middle),
)
_HUE_DIRECTIONS = (0, 1, -1)  # by color model; the first mixes RGB


class _Segment(NamedTuple):
    left: float
    middle: float
    right: float
    start: Triple
    end: Triple
    blend: int
    direction: int

    def color_at(self, position: float) -> Triple:
        width = self.right - self.left
        place, middle = (
            min(max((at - self.left) / width, 0), 1) if width > _TINY else 0.5
            for at in (position, self.middle)
        )
        share = _BLENDS[self.blend](place, min(max(middle, _TINY), 1 - _TINY))
        if not self.direction:
            return _mixed(self.start, self.end, share)
        start, end = colorsys.rgb_to_hsv(*self.start), colorsys.rgb_to_hsv(*self.end)
        turn = (self.direction * (end[0] - start[0])) % 1 or 1  # equal hues go all the way round
        _, saturation, value = _mixed(start, end, share)
        hue = (start[0] + self.direction * turn * share) % 1
        return colorsys.hsv_to_rgb(hue, saturation, value)


def ramp(text: str) -> Ramp:
    lines = filled_lines(text)
    number, line = next(lines, (1, ""))
    if line.lower().split() != ["gimp", "gradient"]:
        raise LineError(number, "expected 'GIMP Gradient'; check that it is the right file")
    number, line = next(lines, (number, ""))
    if line.lower().startswith("name"):
        number, line = next(lines, (number, ""))
    count = int(line) if line.isdecimal() and len(line) < 10 else 0
    if not 1 <= count <= _MAX_SEGMENTS:
        expected = f"the number of segments, from 1 to {_MAX_SEGMENTS:,}"
        raise LineError(number, f"expected {expected}, not {quoted(line)}")

    segments: list[_Segment] = []
    dropped: dict[str, None] = {}
    for number, line in islice(lines, count):
        segment, notes = _segment(number, line, segments[-1].right if segments else 0)
        segments.append(segment)
        dropped |= dict.fromkeys(notes)
    if len(segments) < count:
        raise LineError(number, f"only {len(segments)} of {count} segments follow; is it cut off?")
    if segments[-1].right < 1 - _GAP:
        raise LineError(number, "the last segment must end at 1; check the number of segments")

    if beyond := next(lines, None):
        dropped[f"the lines from {beyond[0]} on (the file counts {count} segments)"] = None

    ends = [segment.right for segment in segments[:-1]]
    places = np.linspace(0, 1, SAMPLES).tolist()
    colors = [segments[bisect_left(ends, place)].color_at(place) for place in places]
    return Ramp(np.array(colors), list(dropped))


def _segment(number: int, line: str, begins: float) -> tuple[_Segment, list[str]]:
    try:
        # Spaces part the numbers, so a comma can only be a decimal one.
        values = [float(word.replace(",", ".")) for word in line.split(maxsplit=15)]
    except ValueError:
        values = []
    if len(values) not in (13, 15) or not all(map(math.isfinite, values)):
        raise LineError(number, f"expected a segment of 13 or 15 numbers, not {quoted(line)}")
    (left, middle, right), (blend, model) = values[:3], values[11:13]
    if abs(left - begins) > _GAP or not left - _GAP <= middle <= right + _GAP <= 1 + 2 * _GAP:
        raise LineError(number, f"the three positions must rise from {begins:g} to at most 1")
    if blend not in range(len(_BLENDS)):
        raise LineError(number, f"there is no blend {blend:g}; use 0 to {len(_BLENDS) - 1}")
    if model not in range(len(_HUE_DIRECTIONS)):
        raise LineError(number, f"there is no color model {model:g}; use 0, 1 or 2")
    channels = [min(max(value, 0), 1) for value in values[3:11]]
    notes = {
        "transparency": min(channels[3], channels[7]) < 0.998,
        "colors beyond sRGB": any(not -0.01 < value < 1.01 for value in values[3:11]),
        "GIMP's foreground and background (the file's colors stand in)": any(values[13:]),
    }
    start, end = ((channels[at], channels[at + 1], channels[at + 2]) for at in (0, 4))
    segment = _Segment(left, middle, right, start, end, int(blend), _HUE_DIRECTIONS[int(model)])
    return segment, [note for note, applies in notes.items() if applies]


def _mixed(start: Triple, end: Triple, share: float) -> Triple:
    first, second, third = (a + (b - a) * share for a, b in zip(start, end, strict=True))
    return first, second, third
