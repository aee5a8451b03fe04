"""Lines of text, as stencils of their letters."""

from __future__ import annotations

import math
import unicodedata
from collections.abc import Iterable, Iterator
from functools import lru_cache
from itertools import groupby
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpufractal.errors import quoted
from gpufractal.rendering.figures.fonts import BUILT_IN, can_shape, font_at, font_for, is_ours

MINUS = "−"
LINE_HEIGHT = 1.2  # lengths here are in units of the text's size
PADDING = 0.25
HALO = 0.13
_BASELINE = 0.95
_MEASURED_AT = 200
_UNHINTED = 96  # pixels: a size at which hinting moves nothing that shows
_WIDER_SPACE = 0.1  # the halo would close the font's own
_LONGEST = 400
_MOST_TEXELS = 4096  # along the stencil of a word that is set as a whole


class Lettering(NamedTuple):
    """Some text in one font."""

    text: str
    font: str

    @property
    def width(self) -> float:
        return _width(self)

    @property
    def is_shaped(self) -> bool:
        """Whether its letters join or change places, so that they cannot be set one by one."""
        return not is_ours(self.font) and any(
            unicodedata.bidirectional(c) in ("R", "AL") or unicodedata.category(c)[0] == "M"
            for c in self.text
        )

    def largest_size(self) -> int:
        return max(1, int(_MOST_TEXELS / max(self.width, 1)))


@lru_cache(maxsize=2048)
def _width(run: Lettering) -> float:
    width = font_at(run.font, _MEASURED_AT).getlength(run.text) / _MEASURED_AT
    return width + _WIDER_SPACE * run.text.count(" ") * (not run.is_shaped)


def _words(text: str) -> Iterator[str]:
    """Yield each run of letters, and each other character alone."""
    for is_word, run in groupby(text, lambda c: unicodedata.category(c)[0] in "LM"):
        characters = "".join(run)
        yield from [characters] if is_word else characters


@lru_cache(maxsize=1024)
def _runs(text: str) -> list[Lettering]:
    """A word keeps to one font if it can, and so does a phrase in a script that needs shaping."""
    runs: list[Lettering] = []
    for word in _words(text):
        for part in [word] if font_for(word) is not None else word:
            font = font_for(part) or BUILT_IN  # which draws a box for what it lacks
            if len(runs) > 1 and runs[-1].text == " " and runs[-2].font == font:
                runs[-2:] = [Lettering(runs[-2].text + " ", font)]
            if runs and runs[-1].font == font:
                part = runs.pop().text + part
            runs.append(Lettering(part, font))
    return runs


@lru_cache(maxsize=1024)
def text_width(text: str) -> float:
    return sum(run.width for run in _runs(text))


def fitted(text: str, room: float) -> str:
    """Return the text as one line, less its middle if it is too wide."""
    if len(text) > _LONGEST:
        text = f"{text[: _LONGEST // 2]}…{text[-_LONGEST // 2 :]}"
    text = "".join(" " if c.isspace() else c if c.isprintable() else _unprinted(c) for c in text)
    text = shown = unicodedata.normalize("NFC", text).strip()
    kept = len(text)
    while shown and (width := text_width(shown)) > room:
        kept = min(kept - 1, math.ceil(kept * room / width))
        shown = f"{text[: kept - kept // 2]}…{text[len(text) - kept // 2 :]}" if kept > 0 else ""
    return shown


def _unprinted(character: str) -> str:
    return "" if unicodedata.category(character) == "Cf" else "?"


def cautions_about_text(texts: Iterable[str]) -> list[str]:
    texts, cautions = [text for text in texts if not text.isascii()], []
    if missing := [c for c in dict.fromkeys("".join(texts)) if font_for(c) is None]:
        named = ", ".join(f"{c} (U+{ord(c):04X})" for c in missing[:4]) + ", …" * (len(missing) > 4)
        cautions.append(f"no font here has {named}; install one that does, such as Noto Sans")
    if (shaped := [r for text in texts for r in _runs(text) if r.is_shaped]) and not can_shape():
        cause = "needs its letters joined or reordered, and Pillow lacks the means here"
        cautions.append(f"the label {quoted(shaped[0].text)} {cause}; install FriBiDi")
    return cautions


def letters(text: str) -> list[tuple[Lettering, float]]:
    """Return what leaves ink, each with its distance from the start."""
    found, start = [], 0.0
    for run in _runs(text):
        for index, character in enumerate([run.text] if run.is_shaped else run.text):
            letter = Lettering(character, run.font)
            so_far = run if run.is_shaped else Lettering(run.text[: index + 1], run.font)
            found.append((letter, start + so_far.width - letter.width))
        start += run.width
    return [pair for pair in found if pair[0].text != " "]


@lru_cache(maxsize=256)
def stencil(letter: Lettering, size: int) -> NDArray[np.uint8]:
    """Return the coverage of a letter and of its halo (H x W x 2), with padding around.

    They are drawn too large and averaged, which undoes the font's hinting.
    """
    from PIL import Image, ImageDraw

    shrink = math.ceil(_UNHINTED / size)
    width, height = letter.width + 2 * PADDING, LINE_HEIGHT + 2 * PADDING
    shape = (math.ceil(width * size) * shrink, math.ceil(height * size) * shrink)
    size *= shrink
    start, font, layers = (PADDING * size, (PADDING + _BASELINE) * size), letter.font, []
    # Pillow's font is lighter than the others.
    for spread in (0.012 * size * (font == BUILT_IN), HALO * size):
        image = Image.new("L", shape)
        draw = ImageDraw.Draw(image)
        draw.text(start, letter.text, 255, font_at(font, size), "ls", stroke_width=spread)
        layers.append(np.asarray(image.reduce(shrink)))
    return np.stack(layers, axis=-1)
