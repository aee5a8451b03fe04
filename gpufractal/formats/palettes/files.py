"""Which reader takes which palette file."""

import os
import re
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from gpufractal.errors import InputError
from gpufractal.formats.foreign.unsupported import refuse_binary, refuse_unsupported
from gpufractal.formats.palettes import fractint, gimp, gimp_list, hex_list, kalles, ultra_fractal
from gpufractal.formats.palettes.ramp import NamedRamp, Ramp
from gpufractal.formats.paths import open_input, shown, within
from gpufractal.formats.text import read_text

_Reader = Callable[[str, str], list[NamedRamp]]  # from the text and the file's own name


class _PaletteFormat(NamedTuple):
    endings: tuple[str, ...]
    sign: str  # a pattern for the beginning, which tells it under any other name
    read: _Reader


def _single(read: Callable[[str], Ramp]) -> _Reader:
    return lambda text, name: [NamedRamp(name, lambda: read(text))]


_REMARKS = r"(?:\s++|(?:;|//|# )[^\n]*+)*+"
_HEX = r"(?:(?:#|0x)?[0-9a-f]{6}(?:[0-9a-f]{2})?|#[0-9a-f]{3})"
_FORMATS = (
    _PaletteFormat((".ggr",), r"\s*+GIMP Gradient", _single(gimp.ramp)),
    _PaletteFormat((".gpl",), r"\s*+GIMP Palette", _single(gimp_list.ramp)),
    _PaletteFormat((".kfp",), r"(?!)", _single(kalles.ramp)),  # its content is that of a location
    _PaletteFormat(
        (".ugr", ".gradient"),
        _REMARKS + r"[^{\n]*+\s*+\{\s*+gradient:",
        lambda text, _: ultra_fractal.ramps(text),
    ),
    _PaletteFormat(
        (".map",),
        _REMARKS + r"\d{1,3}(?:[ \t,;]++\d{1,3}){2}(?![ \t,;]*+[-+.\d])",
        _single(fractint.ramp),
    ),
    _PaletteFormat(
        (".hex",),
        _REMARKS + rf"""[\s\["']*+{_HEX}["']?[ \t]*+(?:[,;\n\]/]|$|{_HEX})""",
        _single(hex_list.ramp),
    ),
)
_PICTURE = re.compile(
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|BM.{4}\0{4}|II\*\0|MM\0\*|RIFF.{4}WEBP|P[2356]\s", re.DOTALL
)
_SCENE = re.compile(r"(?i)\bkind\W{0,9}=")  # a scene file may have any ending
_HEAD = 4096
ENDINGS = (
    *(ending for known in _FORMATS for ending in known.endings),
    *(".txt", ".csv", ".png", ".jpg", ".jpeg", ".gif", ".bmp", ".tif", ".tiff", ".webp", ".ppm"),
)


def ramps_in(path: Path) -> list[NamedRamp]:
    refuse_binary(path)
    if _is_picture(path):
        from gpufractal.formats.palettes import strip

        with open_input(path) as stream, within(path):
            ramp = strip.ramp(stream)
        return [NamedRamp(path.stem, lambda: ramp)]
    text = read_text(path)
    with within(path):
        if (known := _format_of(path, text)) is None:
            refuse_unsupported(path, text)
        return (known or _FORMATS[-1]).read(text, path.stem)


def is_palette_text(path: Path, text: str) -> bool:
    return _format_of(path, text) is not None and not is_scene_text(text)


def is_scene_text(text: str) -> bool:
    return bool(_SCENE.search(text))


def is_strip(path: Path) -> bool:
    try:
        return _is_picture(path) and bool(ramps_in(path))
    except InputError:
        return False


class PaletteAsSourceError(InputError):
    """A palette was given where a fractal is needed."""

    @classmethod
    def about(cls, path: Path) -> "PaletteAsSourceError":
        return cls(
            f"{shown(path)} is a palette, and carries no scene; color one with it, as in "
            f"`gpufractal render mandelbrot --palette {shown(path)}`, or use gf.load_palette"
        )


def _is_picture(path: Path) -> bool:
    if not os.path.isfile(path):  # noqa: PTH113
        # Looking would use up a pipe.
        return False
    with open_input(path) as stream:
        return bool(_PICTURE.match(stream.read(12)))


def _format_of(path: Path, text: str) -> _PaletteFormat | None:
    by_ending = (known for known in _FORMATS if path.suffix.lower() in known.endings)
    by_content = (known for known in _FORMATS if re.match(known.sign, text[:_HEAD], re.IGNORECASE))
    return next(by_ending, None) or next(by_content, None)
