"""The forms in which a flame carries its colors."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from gpufractal.errors import quoted
from gpufractal.formats.foreign.entries import LineError
from gpufractal.formats.foreign.flam3.markup import Element
from gpufractal.formats.foreign.flam3.names import IN_PALETTE
from gpufractal.schema.colors import MAX_STOPS, hex_of
from gpufractal.schema.values import Choice, Whole
from gpufractal.systems.points.flame.system import COLORS

_MOST_GAIN = 16
_NUMBERING = {"index0", "index1", "hue0", "hue1", "blend"}
_ATTRIBUTES = {"index", "rgb", "rgba", "a", "count", "data", "format", *_NUMBERING}
_Colors = Iterator[tuple[int, Sequence[float]]]  # an index, and what a point adds to the sums


class FlamePalette(NamedTuple):
    colors: list[str]
    gain: float  # on them all, where some are brighter than their alpha allows


def _single(element: Element) -> _Colors:
    given = element.attributes
    if "rgba" in given:
        *channels, alpha = given["rgba"].numbers(4, 4)
    else:
        channels = element.required("rgb").numbers(3, 3)
        alpha = given["a"].number() if "a" in given else 255
    index = element.required("index").parsed(Whole(0, MAX_STOPS - 1).parse)
    yield index, [*(channel * alpha / 255 for channel in channels), alpha]


def _hexadecimal(element: Element, text: str, width: int) -> list[bytes]:
    digits = "".join(text.split())
    if stray := re.search(r"[^0-9a-fA-F]", digits):
        cause = f"the palette holds {quoted(stray[0])}; write hexadecimal digits only"
        raise LineError(element.line, cause)
    given = element.attributes.get("count")
    count = given.parsed(Whole(1, MAX_STOPS).parse) if given else COLORS
    if len(digits) != 2 * width * count:
        cause = f"the palette has {len(digits):,} digits, but {count} colors take"
        raise LineError(element.line, f"{cause} {2 * width * count:,}; is it whole?")
    data = bytes.fromhex(digits)
    return [data[start : start + width] for start in range(0, len(data), width)]


def _packed(element: Element) -> _Colors:
    for index, color in enumerate(_hexadecimal(element, element.required("data").text, 4)):
        yield index, [*color[1:], 255]


def _listed(element: Element) -> _Colors:
    if _is_numbered(element):
        return
    given = element.attributes.get("format")
    width = len(str(given.parsed(Choice(("rgb", "rgba")).parse))) if given else 3
    for index, color in enumerate(_hexadecimal(element, "".join(element.texts), width)):
        yield index, [*color, 255][:4]


def _is_numbered(element: Element) -> bool:
    return bool(element.attributes.keys() & _NUMBERING)


FORMS: Mapping[str, Callable[[Element], _Colors]] = {
    "color": _single,
    "colors": _packed,
    "palette": _listed,
}


def clipped_hex(channels: Sequence[float]) -> str:
    return hex_of(min(max(round(channel), 0), 255) for channel in channels)


def read_palette(flame: Element, dropped: list[str]) -> FlamePalette | None:
    parts = [child for child in flame.children if child.tag in FORMS]
    colors = dict(color for part in parts for color in FORMS[part.tag](part))
    for part in parts:
        others = IN_PALETTE.others(part.texts_by_name(), _ATTRIBUTES)
        dropped += [f"the palette's {key}" for key in others]
    numbers = ["its blend of numbered palettes" for part in parts if _is_numbered(part)]
    if (number := flame.attributes.get("palette")) and not number.equals(-1):
        hue = flame.attributes.get("hue")  # flam3 turns no other palette by it
        turned = f" with hue {hue.number():g}" if hue and hue.number() else ""
        numbers = [f"palette number {number.number():g}{turned}"]
    stand_in = "its own colors stand in" if colors else "a default stands in"
    if numbers:
        dropped.append(f"{numbers[0]} (the table is flam3's, so {stand_in})")
    elif not colors:
        dropped.append(f"its palette (it has none, so {stand_in})")
    if not colors:
        return None
    size, given = max(COLORS, max(colors) + 1), np.array(list(colors.values()), float).T
    *sums, alphas = (np.interp(range(size), list(colors), part, period=size) for part in given)
    # Fractorium paints with every entry in full.
    is_opaque = (alphas == 255).all() or flame.word("version").startswith("ember")
    levels, gain = np.transpose(sums), 1.0
    if not is_opaque:
        levels = levels * 255 / np.maximum(alphas, 1e-9)[:, None]
        gain = round(float(np.clip(levels.max() / 255, 1, _MOST_GAIN)), 6)
        levels = np.column_stack([levels / gain, alphas])
    if levels.min() < -0.5 or levels.max() > 255.5:
        dropped.append("the palette's levels beyond 0 to 255")
    return FlamePalette([clipped_hex(color) for color in levels.tolist()], gain)
