"""The 256 numbered colors of Fractint's turtle, after those that a VGA card starts with."""

from __future__ import annotations

from collections.abc import Collection

from gpufractal.schema.colors import hex_of

PENS = 256
FIRST_PEN = 15
_GRAYS = (0, 20, 32, 44, 56, 69, 81, 97, 113, 130, 146, 162, 182, 203, 227, 255)
_RINGS = ((0, 65, 125, 190, 255), (125, 158, 190, 223, 255), (182, 199, 219, 235, 255))
_RING_BRIGHTNESS = (1, 0.8, 0.65)  # a VGA card's 1, 0.44 and 0.25 vanish in thin lines
_DARKEST_GRAY = 97
_PLATEAU = 0.45


def pen_color(pen: int) -> str:
    if pen == 6:  # brown, not dark yellow
        channels = [170, 85, 0]
    elif pen < 16:
        channels = [170 * (pen >> bit & 1) + 85 * (pen >> 3) for bit in (2, 1, 0)]
    elif not 32 <= pen < 248:
        channels = [max(_GRAYS[pen - 16] if pen < 32 else 0, _DARKEST_GRAY)] * 3
    else:
        ring, hue = divmod(pen - 32, 24)
        levels, brightness = _RINGS[ring % 3], _RING_BRIGHTNESS[ring // 3]
        steps = (min(4, max(0, abs((hue + lead) % 24 - 12) - 4)) for lead in (16, 8, 0))
        channels = [round(levels[step] * brightness) for step in steps]
    return hex_of(channels)


def pen_tint(pen: int) -> float:
    return pen / (PENS - 1)


def pen_palette(pens: Collection[int]) -> list[tuple[float, str]]:
    """Return stops that give these pens their colors, however a tint is rounded."""
    return [
        (round(min(max((pen + side) / (PENS - 1), 0), 1), 5), pen_color(pen))
        for pen in sorted(pens)
        for side in (-_PLATEAU, _PLATEAU)
    ]
