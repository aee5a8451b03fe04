"""Random palettes whose hues go together, built in OKLCh.

Saved scenes name these by their seed alone, so no change here may alter a color.
"""

import math
import random
import re
from collections.abc import Callable

import numpy as np

from gpufractal.color.gradients import spline_gradient
from gpufractal.color.spaces import Colors, hex_color, linear_to_srgb, oklab_to_linear
from gpufractal.errors import InputError, read_as
from gpufractal.schema.colors import Stops
from gpufractal.schema.values import Choice, Whole

RANDOM_NAME = re.compile(r"random(?:-([a-z]+))?:([0-9]{1,19})", re.IGNORECASE)
_STOPS = 65
_HALVINGS = 12

Draw = Callable[[float, float], float]  # a number between two others
Knot = tuple[float, float, float, float]  # position, lightness, chroma, and hue in degrees

# Families of color, by their hues when dark, middling and light. As in a painting, shadows lean
# to violet and lights to yellow; that also keeps clear of dark yellow, which reads as mud.
_FAMILIES = (
    (355, 20, 60),  # crimson
    (15, 40, 80),  # vermilion
    (30, 62, 92),  # amber
    (175, 140, 110),  # leaf
    (205, 168, 135),  # emerald
    (240, 200, 175),  # teal
    (265, 240, 205),  # azure
    (278, 265, 240),  # ultramarine
    (280, 298, 325),  # violet
    (300, 330, 15),  # orchid
    (320, 358, 40),  # rose
)
# Degrees between two families: complements, split complements, a triad, and neighbors.
_HARMONIES = (180, 180, 150, -150, 120, -120, 75, -75)


def random_palette(seed: int, form: str = "cycle") -> Stops:
    """Return the stops of a harmonious palette, as a value for `color.palette`.

    A `cycle` runs from dark to light and back by other hues, for escape times. A `ramp` runs from
    dark to light, and `ink` from light to dark, for densities. A `band` is bright from end
    to end, and a `wheel` has all hues, for basins.
    """
    stream = random.Random(read_as("seed", Whole(0, 2**63 - 1).parse, seed))
    form = str(read_as("form", Choice(tuple(_FORMS)).parse, form))

    def draw(low: float, high: float) -> float:
        return low + (high - low) * stream.random()  # the one method whose numbers Python keeps

    positions, lightness, chroma, degrees = np.array(_FORMS[form](draw)).T
    hue = np.radians(degrees)
    knots = np.stack([lightness, chroma * np.cos(hue), chroma * np.sin(hue)], axis=1)
    oklab = spline_gradient(positions, knots, _STOPS, closed=bool(positions[-1] < 1))
    colors = linear_to_srgb(_within_gamut(oklab))
    return tuple((index / (_STOPS - 1), hex_color(color)) for index, color in enumerate(colors))


def named_palette(name: str) -> Stops | None:
    """Return the stops of `random:SEED` or `random-FORM:SEED`; None for any other name."""
    if match := RANDOM_NAME.fullmatch(name):
        return random_palette(int(match[2]), match[1] or "cycle")
    if re.match(r"random(?:$|:|-\w+:)", name):
        raise InputError("a random palette needs a whole number as its seed, as in random:7")
    return None


def _pick(draw: Draw, count: int) -> int:
    return math.floor(draw(0, count))


def _two_families(draw: Draw) -> tuple[Colors, Colors]:
    first = _FAMILIES[_pick(draw, len(_FAMILIES))]
    wanted = first[1] + _HARMONIES[_pick(draw, len(_HARMONIES))]
    second = min(_FAMILIES, key=lambda hues: abs(math.remainder(hues[1] - wanted, 360)))
    return np.add(first, draw(-10, 10)), np.add(second, draw(-10, 10))


def _between(one: float, other: float, share: float = 0.5) -> float:
    return one + share * math.remainder(other - one, 360)


def _vivid(lightness: float, hue: float, share: float) -> float:
    """Return a chroma that suits the hue: the eye takes more of it in reds than in greens."""
    tolerated = 0.15 + 0.035 * math.cos(math.radians(hue - 20))
    return share * tolerated * math.pow(math.sin(math.pi * lightness**1.15), 0.9)


def _cycle(draw: Draw) -> list[Knot]:
    rising, falling = _two_families(draw)
    # One family leads, and the other is quieter.
    lead, answer = draw(0.7, 1.05), draw(0.45, 1.0)
    if abs(math.remainder(rising[1] - 335, 180)) < 40:  # strong greens and pinks drown any partner
        lead *= 0.78
    peak, dark = draw(0.45, 0.56), draw(0.15, 0.21)
    knots = [(0.0, dark, 0.04, rising[0] - 10 * (abs(rising[0]) < 60))]
    for share, lightness, hue in zip((0.26, 0.52, 0.77), (0.35, 0.58, 0.81), rising, strict=True):
        knots.append((share * peak, lightness, _vivid(lightness, hue, lead), hue))
    knots.append((peak, draw(0.93, 0.965), draw(0.015, 0.05), draw(75, 105)))
    for share, lightness, hue in zip(
        (0.26, 0.52, 0.77), (0.79, 0.54, 0.30), falling[::-1], strict=True
    ):
        knots.append((peak + share * (1 - peak), lightness, _vivid(lightness, hue, answer), hue))
    return knots


def _ramp(draw: Draw) -> list[Knot]:
    family, _ = _two_families(draw)
    spread, strength = draw(0.7, 1.7), draw(0.8, 1.1)
    dark, light = (_between(family[1], end, spread) for end in family[::2])
    hues = (dark, dark, _between(dark, family[1], 0.7), _between(family[1], light, 0.4), light)
    steps = zip((0, 0.2, 0.4, 0.6, 0.8), (0.13, 0.32, 0.5, 0.68, 0.85), hues, strict=True)
    knots = [(at, level, _vivid(level, hue, strength), hue) for at, level, hue in steps]
    return [*knots, (1.0, 0.985, 0.015, _between(light, 95))]


def _ink(draw: Draw) -> list[Knot]:
    return [(1 - at, level, chroma, hue) for at, level, chroma, hue in reversed(_ramp(draw))]


def _band(draw: Draw) -> list[Knot]:
    (first, second), strength = _two_families(draw), draw(0.8, 1.05)
    hues = (*first, *second[:0:-1])
    steps = zip((0, 0.25, 0.5, 0.75, 1), (0.5, 0.66, 0.85, 0.8, 0.66), hues, strict=True)
    return [(at, level, _vivid(level, hue, strength), hue) for at, level, hue in steps]


def _wheel(draw: Draw) -> list[Knot]:
    start, way, strength = draw(0, 360), 1 if draw(0, 1) < 0.5 else -1, draw(0.75, 1.0)
    knots = []
    for index in range(6):
        hue = start + way * 60 * index + draw(-16, 16)
        # Yellows are clean only when light.
        lightness = draw(0.57, 0.64) + 0.19 * max(math.cos(math.radians(hue - 98)), 0) ** 2
        knots.append((index / 6, lightness, _vivid(0.58, hue, strength), hue))
    return knots


_FORMS = {"cycle": _cycle, "ramp": _ramp, "ink": _ink, "band": _band, "wheel": _wheel}


def _within_gamut(oklab: Colors) -> Colors:
    """Return linear colors, with as much of their chroma as sRGB holds: clipping bends hues."""
    lightness, kept = oklab[:, :1].clip(0, 1), np.zeros((len(oklab), 1))
    for halving in range(1, _HALVINGS + 1):
        linear = oklab_to_linear(np.hstack([lightness, (kept + 0.5**halving) * oklab[:, 1:]]))
        kept += 0.5**halving * ((linear >= 0) & (linear <= 1)).all(axis=1, keepdims=True)
    return oklab_to_linear(np.hstack([lightness, kept * oklab[:, 1:]])).clip(0, 1)
