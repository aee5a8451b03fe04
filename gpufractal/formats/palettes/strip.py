"""Pictures of a palette: from left to right, or from top to bottom."""

import warnings
from typing import BinaryIO

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageOps

from gpufractal.errors import InputError
from gpufractal.formats.palettes.ramp import SAMPLES, Ramp

MAX_PIXELS = 16_000_000
_FORMATS = ("PNG", "JPEG", "GIF", "BMP", "TIFF", "WEBP", "PPM")
_LINES = 33  # that are compared across the strip
_STRAY = 0.35  # of the change along the strip: room for noise, a border or lettering


def ramp(stream: BinaryIO) -> Ramp:
    pixels = _reduced(stream)
    candidates = [_profile(lines) for lines in (pixels, pixels.swapaxes(0, 1))]
    # A single row is also many columns of one color each, so the more varied reading wins.
    colors, along, across = max(candidates, key=lambda found: found[1] - found[2])
    if across > _STRAY * along:
        raise InputError(
            "the picture is not a strip, whose colors change in one direction only; crop it to one"
        )
    return Ramp(colors[:, :3], ["transparency"] if colors[:, 3].min() < 1 else [])


def _profile(lines: NDArray[np.uint8]) -> tuple[NDArray[np.float64], float, float]:
    """Return the median line, how much it changes, and how far the others stray from it."""
    some = lines[((np.arange(_LINES) + 0.5) * len(lines) / _LINES).astype(int)] / 255
    median = np.median(some, axis=0)
    along, across = np.abs(median - median.mean(axis=0)).mean(), np.abs(some - median).mean()
    return median, float(along), float(across)


def _reduced(stream: BinaryIO) -> NDArray[np.uint8]:
    """Return RGBA pixels, at most SAMPLES each way."""
    with warnings.catch_warnings(action="ignore"):
        try:
            image: Image.Image = Image.open(stream, formats=_FORMATS)
            if image.width * image.height > MAX_PIXELS:
                raise Image.DecompressionBombError
            size = (min(image.width, SAMPLES), min(image.height, SAMPLES))
            image = image.resize(size, Image.Resampling.NEAREST)
            image = ImageOps.exif_transpose(image) or image
            if image.mode[0] in "IF":  # converting would clip these to 8 bits
                gray = np.nan_to_num(np.asarray(image) * (255 if image.mode == "F" else 1 / 257))
                image = Image.fromarray(gray.clip(0, 255).round().astype(np.uint8))
            return np.asarray(image.convert("RGBA"))
        except Image.DecompressionBombError:
            raise InputError(f"a strip can have at most {MAX_PIXELS:,} pixels; crop it") from None
        except (OSError, ValueError, SyntaxError, EOFError, TypeError):
            raise InputError("the picture is damaged; save it again as a PNG") from None
