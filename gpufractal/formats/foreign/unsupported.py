"""Other programs' files that we know and do not read, so that the error can say what they are."""

from __future__ import annotations

import re
from pathlib import Path

from gpufractal.errors import InputError
from gpufractal.formats.foreign.readers import OUR_SCENE
from gpufractal.formats.paths import shown

_REMEDY = "docs/files.md lists the formats that are"
# What each is, its endings, and a pattern that tells it under any other name.
_TEXTS = (
    ("Ultra Fractal's parameters", (".upr", ".ufr"), r"\{\s*+(?:fractal:\s|::)"),
    ("Ultra Fractal's formulas", (".ufm", ".ucl", ".uxf", ".ulb"), None),
    ("XaoS's positions and animations", (".xpf", ".xaf"), r"(?m)^\(initstate\)"),
    ("Gnofract 4D's parameters", (".fct",), r"\Agnofract4d parameter file"),
    ("Chaotica's worlds", (".chaos",), None),
    ("Mandelbulber's settings", (".fract",), r"\A# Mandelbulber settings"),
    ("Kalles Fraktaler's settings", (".kfs",), None),
)
_BINARIES = {
    ".kfb": "Kalles Fraktaler's maps of counts",
    ".exr": "OpenEXR pictures",
    ".fzs": "Fractal Zoomer's settings",
    ".m3p": "Mandelbulb 3D's parameters",
    **dict.fromkeys((".ase", ".aco", ".act", ".grd"), "Adobe's swatches and gradients"),
}
_HEAD = 4096


def refuse_binary(path: Path) -> None:
    if (what := _BINARIES.get(ending := path.suffix.lower())) and path.is_file():
        raise InputError(f"{shown(path)}: {what} ({ending}) are not supported; {_REMEDY}")


def refuse_unsupported(path: Path, text: str) -> None:
    ending, is_known = path.suffix.lower(), path.suffix.lower() in (".ugr", ".gradient")
    for what, endings, sign in _TEXTS:
        by_content = sign and not is_known and re.search(sign, text[:_HEAD])
        if (ending in endings or by_content) and not OUR_SCENE.search(text):
            shown_ending = ending if ending in endings else endings[0]
            raise InputError(f"{what} ({shown_ending}) are not supported; {_REMEDY}")
