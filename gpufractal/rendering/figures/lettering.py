"""Lines of text in Pillow's built-in font, which has little beyond ASCII."""

from __future__ import annotations

import math
import unicodedata
from functools import lru_cache
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    from PIL.ImageFont import FreeTypeFont

MINUS = "−"  # the font has none, so it is drawn as the bar of a plus
LINE_HEIGHT = 1.2  # lengths here are in units of the text's size
PADDING = 0.25
HALO = 0.13
_BASELINE = 0.95
_MEASURED_AT = 200
_UNHINTED = 96  # pixels: a size at which hinting moves nothing that shows
_WIDER_SPACE = 0.1  # the halo would close the font's own
_LONGEST = 400
_STAND_INS = {"×": "*", "–": "-", "—": "-", "→": "->", "²": "^2", "³": "^3"}


@lru_cache(maxsize=16)
def _font(size: int) -> FreeTypeFont:
    from PIL import ImageFont

    font = ImageFont.load_default(size)
    assert isinstance(font, ImageFont.FreeTypeFont), "Pillow was built without FreeType"
    return font


@lru_cache(maxsize=1024)
def _stand_in(character: str) -> str:
    if character == MINUS or " " <= character <= "~":
        return character
    if not character.isprintable():
        return " " if character.isspace() else "?"
    font = _font(20)
    if bytes(font.getmask(character)) != bytes(font.getmask("\uffff")):
        return character
    name = unicodedata.name(character, "")
    if name.startswith(("GREEK SMALL LETTER", "GREEK CAPITAL LETTER")):
        word = name.split(" WITH ")[0].split()[-1].lower().replace("lamda", "lambda")
        return word.title() if character.isupper() else word
    bare = unicodedata.normalize("NFKD", character).encode("ascii", "ignore").decode()
    return _STAND_INS.get(character, bare or "?")


@lru_cache(maxsize=1024)
def text_width(text: str) -> float:
    width = _font(_MEASURED_AT).getlength(text.replace(MINUS, "+")) / _MEASURED_AT
    return width + _WIDER_SPACE * text.count(" ")


def fitted(text: str, room: float) -> str:
    """Return the text in characters that can be drawn, less its middle if it is too wide."""
    if len(text) > _LONGEST:
        text = f"{text[: _LONGEST // 2]}…{text[-_LONGEST // 2 :]}"
    text = shown = "".join(map(_stand_in, text)).strip()
    kept = len(text)
    while shown and (width := text_width(shown)) > room:
        kept = min(kept - 1, math.ceil(kept * room / width))
        shown = f"{text[: kept - kept // 2]}…{text[len(text) - kept // 2 :]}" if kept > 0 else ""
    return shown


def letters(text: str) -> list[tuple[str, float]]:
    """Return the characters that leave ink, each with its distance from the start."""
    return [
        (character, text_width(text[: index + 1]) - text_width(character))
        for index, character in enumerate(text)
        if character != " "
    ]


@lru_cache(maxsize=128)
def stencil(character: str, size: int) -> NDArray[np.uint8]:
    """Return the coverage of a letter and of its halo (H x W x 2), with padding around.

    They are drawn too large and averaged, which undoes the font's hinting.
    """
    from PIL import Image, ImageDraw

    shrink = math.ceil(_UNHINTED / size)
    width, height = text_width(character) + 2 * PADDING, LINE_HEIGHT + 2 * PADDING
    shape = (math.ceil(width * size) * shrink, math.ceil(height * size) * shrink)
    size *= shrink
    x, baseline, layers = PADDING * size, (PADDING + _BASELINE) * size, []
    for spread in (0.012 * size, HALO * size):
        image = Image.new("L", shape)
        draw = ImageDraw.Draw(image)
        if character == MINUS:
            y, reach = baseline - 0.3 * size, 0.03 * size + spread
            ends = (x + 0.1 * size - reach, x + (text_width("+") - 0.1) * size + reach)
            draw.rounded_rectangle((ends[0], y - reach, ends[1], y + reach - 1), spread, 255)
        else:
            draw.text((x, baseline), character, 255, _font(size), "ls", stroke_width=spread)
        layers.append(np.asarray(image.reduce(shrink)))
    return np.stack(layers, axis=-1)
