"""Picture files as values of `color.trap_picture`, so that a scene never needs the file."""

import base64
import io
import os
import warnings

import numpy as np
from PIL import Image, ImageOps

from gpufractal.errors import InputError, quoted
from gpufractal.formats.paths import open_input, within
from gpufractal.scene.trap_picture import PREFIX, SIDE

_FORMATS = ("PNG", "JPEG", "GIF", "BMP", "TIFF", "WEBP", "PPM")
_MOST_PIXELS = 64_000_000


def load_trap_picture(path: str | os.PathLike[str]) -> str:
    """Return a picture file as a value for `color.trap_picture`, reduced to 512 pixels a side."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"expected the name of a picture file, not {quoted(path)}")
    with open_input(path) as stream, within(path), warnings.catch_warnings(action="ignore"):
        try:
            picture = _reduced(Image.open(stream, formats=_FORMATS))
        except Image.DecompressionBombError:
            raise InputError(f"it has over {_MOST_PIXELS:,} pixels; make it smaller") from None
        except (OSError, ValueError, SyntaxError, EOFError, TypeError):
            raise InputError("it is damaged or no picture; save it as a PNG") from None
    data = io.BytesIO()
    picture.save(data, "PNG")
    return PREFIX + base64.b64encode(data.getvalue()).decode()


def _reduced(picture: Image.Image) -> Image.Image:
    if picture.width * picture.height > _MOST_PIXELS:
        raise Image.DecompressionBombError
    picture = ImageOps.exif_transpose(picture) or picture
    if picture.mode[0] in "IF":  # converting would clip these to 8 bits
        gray = np.nan_to_num(np.asarray(picture) * (255 if picture.mode == "F" else 1 / 257))
        picture = Image.fromarray(gray.clip(0, 255).round().astype(np.uint8))
    picture = picture.convert("RGBA")
    picture.thumbnail((SIDE, SIDE), Image.Resampling.LANCZOS)
    return Image.fromarray(np.asarray(picture))  # without the file's notes and profiles
