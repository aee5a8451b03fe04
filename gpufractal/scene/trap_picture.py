"""A trap's picture as a scene holds it: a small PNG, written out as text."""

import base64
import io
import warnings
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from gpufractal.errors import InputError

SIDE = 512  # pixels at most, as in `shaders/lib/picture.glsl`
PREFIX = "data:image/png;base64,"
_MOST_CHARACTERS = 1_500_000  # which noise of that size, with alpha, stays below


def parse_picture(value: object) -> str:
    if not isinstance(value, str) or (value and not value.startswith(PREFIX)):
        raise InputError(
            "expected the picture itself, since a scene opens no file; give the file to "
            "--set color.trap_picture=FILE or to gf.load_trap_picture"
        )
    if value:
        picture_texels(value)
    return value


@lru_cache(maxsize=8)
def picture_texels(text: str) -> NDArray[np.uint8]:
    """Return SIDE x SIDE x RGBA: the picture at full size in the middle of a clear square."""
    from PIL import Image

    too_large = InputError(f"a trap's picture has at most {SIDE} pixels a side; load it anew")
    if len(text) > _MOST_CHARACTERS:
        raise too_large
    try:
        with warnings.catch_warnings(action="ignore"):
            data = io.BytesIO(base64.b64decode(text.removeprefix(PREFIX)))
            opened = Image.open(data, formats=["PNG"])
            picture = opened.convert("RGBA") if max(opened.size) <= SIDE else None
    except (OSError, ValueError, SyntaxError, EOFError, Image.DecompressionBombError):
        raise InputError("the picture is damaged; load it anew from its file") from None
    if picture is None:
        raise too_large
    width, height = (max(1, round(side * SIDE / max(picture.size))) for side in picture.size)
    square = Image.new("RGBA", (SIDE, SIDE))
    corner = (SIDE - width) // 2, (SIDE - height) // 2
    square.paste(picture.resize((width, height), Image.Resampling.BICUBIC), corner)
    return np.asarray(square)
