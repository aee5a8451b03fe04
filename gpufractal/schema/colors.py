"""Colors and palettes as people write them, brought to one form."""

import math
import re
from collections.abc import Iterable, Sequence
from decimal import Decimal
from itertools import pairwise
from numbers import Integral, Real
from typing import Any

from gpufractal.errors import InputError, quoted, read_as, suggestion
from gpufractal.schema.values import as_sequence

Stops = tuple[tuple[float, str], ...]

MAX_STOPS = 4096
_MOST_SEPARATE = 64  # colors of a colormap that stay apart, as in a plot; more are blended

_HEX = re.compile(r"#?([0-9a-f]{3}|[0-9a-f]{6})")
_HEX_WITH_ALPHA = re.compile(r"#?([0-9a-f]{8})|#([0-9a-f]{4})")
_COLOR_FORMS = 'write "#rrggbb", a CSS name such as "navy", or three numbers'
_PALETTE_FORMS = "give a name, a list of colors, or a list of [position, color]"
# The usual backgrounds should not cost the import of Pillow.
_COMMON_NAMES = {"black": "#000000", "white": "#ffffff"}


def parse_color(value: object) -> str:
    """Return "#rrggbb" for hexadecimal digits, a CSS name, or red, green and blue.

    Three numbers run to 255 if all are whole and one is above 1, and otherwise to 1.
    """
    if isinstance(value, str):
        return _color_from_text(value)
    channels = [_number(item) for item in as_sequence(value) or ()]
    if len(channels) != 3 or any(math.isnan(channel) for channel in channels):
        raise InputError(f"{quoted(value)} is not a color; {_COLOR_FORMS}")
    in_bytes = all(channel.is_integer() for channel in channels) and max(channels) > 1
    top = 255 if in_bytes else 1
    if min(channels) < 0 or max(channels) > top:
        shown = ", ".join(f"{channel:g}" for channel in channels)
        raise InputError(
            f"the color [{shown}] is out of range; use whole numbers from 0 to 255, "
            "or fractions from 0 to 1"
        )
    return hex_of(round(channel * 255 / top) for channel in channels)


def parse_palette(value: object) -> str | Stops:
    """Return a palette's name, unchecked, or stops as (position, "#rrggbb" or "#rrggbbaa")."""
    items: Sequence[object] | None
    if isinstance(value, str):
        words = value.replace(",", " ").split()
        if len(words) == 1 and not words[0].startswith("#"):
            return words[0]
        items = words
    else:
        items = colormap_stops(value) or as_sequence(value)
    if not items:
        raise InputError(f"{quoted(value)} is not a palette; {_PALETTE_FORMS}")
    if len(items) > MAX_STOPS:
        raise InputError(f"the palette has {len(items):,} stops; use at most {MAX_STOPS:,}")

    pairs = [pair for item in items if (pair := as_sequence(item)) and len(pair) == 2]
    if not pairs:
        last = max(len(items) - 1, 1)
        pairs = [(index / last, item) for index, item in enumerate(items)]
    elif len(pairs) < len(items):
        raise InputError("only some colors of the palette have a position; give all one, or none")
    stops = tuple(_stop(number, *pair) for number, pair in enumerate(pairs, 1))
    for number, ((before, _), (position, _)) in enumerate(pairwise(stops), 2):
        if position < before:
            raise InputError(
                f"stop {number}: position {position:g} comes after {before:g}; "
                "list the stops in rising order"
            )
    return stops


def colormap_stops(value: Any) -> Stops | None:
    """Return the stops of a `Colormap`, matplotlib's or cmap's; None for any other value."""
    count = getattr(value, "N", None) or getattr(value, "num_colors", None)
    if not (callable(value) and isinstance(count, Integral)) or isinstance(value, type):
        return None
    count = min(int(count), MAX_STOPS)
    try:
        rows = value([(index + 0.5) / count for index in range(count)])
        colors = [hex_of(round(255 * float(part)) for part in row[:4]) for row in rows]
    except (TypeError, ValueError, OverflowError, IndexError) as error:
        raise InputError(f"the colormap gives no colors from 0 to 1: {error}") from None
    colors = [color[:7] if color[7:] == "ff" else color for color in colors]
    if count > _MOST_SEPARATE:
        return tuple((index / (count - 1), color) for index, color in enumerate(colors))
    ends = (((index + end) / count, color) for index, color in enumerate(colors) for end in (0, 1))
    return tuple(ends)


def hex_of(levels: Iterable[int]) -> str:
    """Return "#rrggbb" for red, green and blue from 0 to 255."""
    return "#" + bytes(iter(levels)).hex()


def channels_of(color: str) -> bytes:
    """Return the red, green and blue of "#rrggbb", from 0 to 255."""
    return bytes.fromhex(color[1:7])


def alpha_of(color: str) -> float:
    """Return the opacity of a stop's color, from 0 to 1."""
    return int(color[7:] or "ff", 16) / 255


def has_alpha(palette: str | Stops) -> bool:
    """Tell whether any stop is written with an alpha."""
    return not isinstance(palette, str) and any(color[7:] for _, color in palette)


def shares_of(color: str) -> tuple[float, float, float]:
    """Return the same from 0 to 1, still in sRGB."""
    red, green, blue = (level / 255 for level in channels_of(color))
    return red, green, blue


def _stop(number: int, position: object, color: object) -> tuple[float, str]:
    place = _number(position)
    if not 0 <= place <= 1:
        raise InputError(
            f"stop {number}: {quoted(position)} is not a position from 0 to 1; "
            "write [position, color]"
        )
    if isinstance(color, str) and (match := _HEX_WITH_ALPHA.fullmatch(color.strip().lower())):
        return place, "#" + (match[1] or "".join(2 * digit for digit in match[2]))
    return place, read_as(f"stop {number}", parse_color, color)


def _color_from_text(text: str) -> str:
    word = text.strip().lower()
    if match := _HEX.fullmatch(word):
        digits = match[1]
        return "#" + (digits if len(digits) == 6 else "".join(2 * digit for digit in digits))
    if _HEX_WITH_ALPHA.fullmatch(word):
        cause = "only a palette's stops have an alpha"
        raise InputError(f"{quoted(text)} is not a color here, since {cause}; {_COLOR_FORMS}")
    if word in _COMMON_NAMES:
        return _COMMON_NAMES[word]

    from PIL import ImageColor

    if word in ImageColor.colormap:
        return hex_of(ImageColor.getrgb(word)[:3])
    remedy = suggestion(word, ImageColor.colormap) if word.isalpha() else ""
    raise InputError(f"{quoted(text)} is not a color{remedy or '; ' + _COLOR_FORMS}")


def _number(value: object) -> float:
    """NaN for all that is not a number."""
    if isinstance(value, bool) or not isinstance(value, Real | Decimal):
        return math.nan
    try:
        return float(value)
    except (OverflowError, ValueError):
        return math.nan
