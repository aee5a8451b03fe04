"""The set that a black-and-white picture shows."""

from __future__ import annotations

import os
import warnings
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageOps

from gpufractal.analysis.boxes import Mask
from gpufractal.analysis.silhouette import Silhouette
from gpufractal.errors import InputError
from gpufractal.formats.paths import AnyPath, open_input, shown

MAX_PIXELS = 50_000_000
_INK = 0.3  # of the way from the paper's tone; thin lines are never fully dark


def is_picture(source: object) -> bool:
    if not isinstance(source, str | os.PathLike) or not os.path.isfile(source):  # noqa: PTH113
        return False
    try:
        with warnings.catch_warnings(action="ignore"), Image.open(source):
            return True
    except Image.DecompressionBombError:
        return True
    except (OSError, ValueError):
        return Path(source).suffix.lower() in (".bmp", ".tif", ".tiff", ".pbm", ".pgm")


def read_silhouette(path: AnyPath, ink: str = "auto") -> Silhouette:
    tones, opaque = _decoded(path)
    seen = tones[opaque]
    low, high = (float(seen.min()), float(seen.max())) if seen.size else (0.0, 0.0)
    if not opaque.all() and seen.size and not _has_two_tones(seen):
        return Silhouette(opaque, "the opaque pixels", grain=None)
    if low == high:
        raise InputError(f"{shown(path)} is blank; give a black-and-white picture of the set")
    if ink == "auto":
        ink = "dark" if _is_ink((tones < (low + high) / 2) & opaque, opaque) else "light"
    reach = _INK * (high - low)
    mask = tones < high - reach if ink == "dark" else tones > low + reach
    return Silhouette(mask & opaque, f"the {ink} pixels", grain=None)


def _decoded(path: AnyPath) -> tuple[NDArray[np.float32], Mask]:
    too_large = InputError(f"{shown(path)} has over {MAX_PIXELS:,} pixels; make it smaller")
    with open_input(path) as stream, warnings.catch_warnings(action="ignore"):
        try:
            opened = Image.open(stream)
            if opened.width * opened.height > MAX_PIXELS:
                raise Image.DecompressionBombError
            image = ImageOps.exif_transpose(opened) or opened
            if image.mode[0] in "IF":  # converting would clip these to 8 bits
                tones = np.nan_to_num(np.asarray(image, np.float32))
                return tones, np.ones(tones.shape, bool)
            image = image.convert("RGBA")
        except Image.DecompressionBombError:
            raise too_large from None
        except (OSError, ValueError, SyntaxError, EOFError):
            cause = "it is damaged, or in no format that Pillow reads"
            raise InputError(f"cannot read {shown(path)}: {cause}; save it as a PNG") from None
    alpha = np.asarray(image.getchannel("A"))
    return np.asarray(image.convert("L"), np.float32), alpha > _INK * alpha.max()


def _has_two_tones(tones: NDArray[np.float32]) -> bool:
    """Tell a drawing on opaque paper from a shape, of any colors, on nothing."""
    black, white = float((tones < 32).mean()), float((tones > 223).mean())
    return min(black, white) > 0.001 and black + white > 0.8


def _is_ink(dark: Mask, opaque: Mask) -> bool:
    """Tell whether the dark pixels are the set.

    The paper has the tone of the rim, unless that is lace around large holes, as a carpet is.
    """
    light = opaque & ~dark
    rims = [
        sum(int(line.sum()) for line in (m[0], m[-1], m[:, 0], m[:, -1])) for m in (dark, light)
    ]
    if min(rims) >= max(rims) / 4:  # the set is cropped so tightly that the rim tells nothing
        return bool(dark.sum() <= light.sum())
    rim_is_dark = rims[0] > rims[1]
    outer, inner = (dark, light) if rim_is_dark else (light, dark)
    lace = _thickness(outer) + 3 <= _thickness(inner) and inner.mean() < 2 / 3
    return rim_is_dark == bool(lace)


def _thickness(mask: Mask) -> int:
    """Return about the binary logarithm of the side of the largest square within."""
    halvings = 0
    while mask.any():
        mask = mask[:-1:2] & mask[1::2]
        mask, halvings = mask[:, :-1:2] & mask[:, 1::2], halvings + 1
    return halvings
