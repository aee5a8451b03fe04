"""The picture formats behind one front: choosing, checking, writing, and reading the scene."""

import os
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from importlib.util import find_spec
from itertools import chain
from pathlib import Path
from typing import BinaryIO

from gpufractal.errors import InputError
from gpufractal.formats.bands import Band, PictureHeader, Size, checked_bands
from gpufractal.formats.embedding import DamageError
from gpufractal.formats.foreign.comments import foreign_comment
from gpufractal.formats.gif import read_gif_scene
from gpufractal.formats.jpeg import read_jpeg_scene, write_jpeg
from gpufractal.formats.paths import AnyPath, open_input, shown
from gpufractal.formats.png import read_png_scene, write_png
from gpufractal.formats.tiff import read_tiff_scene, write_tiff
from gpufractal.formats.video import read_video_scene
from gpufractal.formats.webp import read_webp_scene, write_webp


@dataclass(frozen=True)
class _PictureFormat:
    title: str
    write: Callable[[BinaryIO, PictureHeader, Iterable[Band]], None]
    has_alpha: bool
    max_bits: int
    max_side: int
    max_pixels: int | None = None
    """For the formats whose encoder needs the whole picture in memory."""


_FORMATS = {
    "png": _PictureFormat("PNG", write_png, True, 16, 2**31 - 1),
    "jpeg": _PictureFormat("JPEG", write_jpeg, False, 8, 65_500, 250_000_000),
    "webp": _PictureFormat("WebP", write_webp, True, 8, 16_383, 70_000_000),
    "tiff": _PictureFormat("TIFF", write_tiff, True, 16, 2**32 - 1),
}
_ENDINGS = {
    "png": "png",
    "jpg": "jpeg",
    "jpeg": "jpeg",
    "webp": "webp",
    "tif": "tiff",
    "tiff": "tiff",
}

_READERS = {  # by a pattern for a file's first bytes
    rb"\x89PNG": read_png_scene,
    rb"\xff\xd8\xff": read_jpeg_scene,
    rb"RIFF....WEBP": read_webp_scene,
    rb"II[+*]\0|MM\0[+*]": read_tiff_scene,
    rb"GIF8[79]a": read_gif_scene,
    rb"\0...ftyp|\x1a\x45\xdf\xa3": read_video_scene,
}


def picture_format(name_or_path: AnyPath) -> str:
    """Return "png", "jpeg", "webp" or "tiff" for a format's name, an ending or a path."""
    _, dot, ending = os.fspath(name_or_path).lower().rpartition(".")
    if ending in _ENDINGS and (dot or isinstance(name_or_path, str)):
        return _ENDINGS[ending]
    endings = ", ".join(f".{known}" for known in _ENDINGS)
    raise InputError(
        f"{shown(name_or_path)} names no picture format; "
        f"use one of {endings} "
        "(or, to render a scene, .svg for lines and polygons, or .npz for raw fields)"
    )


def check_picture(format: str, size: Size, channels: int, bits: int) -> None:
    """Refuse a picture that the format cannot hold."""
    limits = _FORMATS[picture_format(format)]
    if limits is _FORMATS["tiff"] and find_spec("tifffile") is None:
        raise InputError("TIFF needs tifffile; install it with: pip install 'gpufractal[tiff]'")
    width, height = size
    if bits > limits.max_bits:
        problem, remedy = f"{bits} bits a channel", f"use {limits.max_bits} bits"
    elif channels == 4 and not limits.has_alpha:
        problem, remedy = "transparency", "use an opaque background"
    elif max(size) > limits.max_side:
        problem, remedy = f"{width}x{height} pixels", f"keep each side to {limits.max_side:,}"
    elif limits.max_pixels and width * height > limits.max_pixels:
        problem, remedy = f"{width}x{height} pixels", f"keep to {limits.max_pixels:,} in all"
    else:
        return
    other = "" if limits is _FORMATS["png"] else " or save as .png"
    raise InputError(f"cannot save {problem} as {limits.title}; {remedy}{other}")


def write_picture(
    stream: BinaryIO,
    format: str,
    size: Size,
    bands: Iterable[Band],
    scene_text: str,
    dpi: float | None = None,
) -> None:
    """Encode uint8 or uint16 bands of rows x width x 3 or 4, top first, and the scene.

    Colors are sRGB, and alpha is not premultiplied. A band's memory may be reused for the next.
    """
    rest = checked_bands(size, bands)
    first = next(rest)
    channels, bits = first.shape[2], 8 * first.itemsize
    check_picture(format, size, channels, bits)
    write = _FORMATS[picture_format(format)].write
    write(stream, PictureHeader(size, channels, bits, scene_text, dpi), chain([first], rest))


def embedded_scene(path: AnyPath) -> str | None:
    """Return the scene of a saved picture or .npz; None for a file of any other type."""
    if _is_pipe_or_device(path):
        return None  # Looking would use up what the caller means to read as text.
    with open_input(path) as stream:
        read_scene = _scene_reader(stream.read(12))
        if read_scene is None:
            return None
        stream.seek(0)
        try:
            scene = read_scene(stream)
            scene = foreign_comment(stream) if scene is None else scene
        except DamageError as damage:
            raise InputError(
                f"{shown(path)} is damaged: {damage}; use an intact copy, or its scene file"
            ) from None
    if scene is None:
        raise InputError(
            f"{shown(path)} carries no scene (editors and sites often strip it); "
            "use the file as gpufractal saved it, or its scene file"
        )
    return scene


def _is_pipe_or_device(path: AnyPath) -> bool:
    try:
        return Path(path).is_fifo() or Path(path).is_char_device()
    except OSError:
        return False


def _scene_reader(start: bytes) -> Callable[[BinaryIO], str | None] | None:
    if start.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        # Importing zipfile would slow every cold start.
        from gpufractal.formats.npz import read_npz_scene

        return read_npz_scene
    return next((read for sign, read in _READERS.items() if re.match(sign, start, re.DOTALL)), None)
