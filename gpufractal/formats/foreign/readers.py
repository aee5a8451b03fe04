"""Which reader takes which file."""

from __future__ import annotations

import re
from importlib import import_module
from pathlib import Path
from typing import NamedTuple

from gpufractal.formats.foreign.entries import Reader


class _SceneFormat(NamedTuple):
    module: str  # with a function `entries`; imported only when needed
    endings: tuple[str, ...]
    sign: str  # a pattern that tells it under any other name


_FORMATS = (
    _SceneFormat("flam3.reader", (".flame", ".flam3"), r"(?i)<(?:jwf-)?flame[\s>]"),
    _SceneFormat("kalles.reader", (".kfr",), r"(?im)^[ \t]*(?:Zoom|FractalType)[ \t]*:"),
    _SceneFormat(
        "fraktaler",
        (".f3.toml", ".f3"),
        r'(?im)^[ \t]*(?:program *= *"fraktaler|location\.\w+ *=|\[location\]|\[\[formula\]\])',
    ),
    _SceneFormat(
        "fractint.par",
        (".par",),
        r"(?i)(?<![^\s{])(?:reset\S{0,12}+\s++type|corners|center-mag)=[^\s\"]",
    ),
    _SceneFormat(
        "fractint.frm.reader",
        (".frm",),
        r"(?i)\{[^{}]{0,2000}?=[^{}\n]{0,80}?\bpixel\b[^{}]{0,2000}?:",
    ),
    _SceneFormat("fractint.lsystem", (".l",), r"(?im)\{[^{}]{0,2000}?^[ \t]*+axiom[ \t=]"),
    _SceneFormat(
        "fractint.ifs", (".ifs",), r"(?m)\{[ \t]*+(?:;[^{\n]*+\s*+){0,20}+\s*+(?:[-+.\d]++\s++){7}"
    ),
    # A row of numbers among the first lines, of anything but SVG or a scene with a faulty heading.
    _SceneFormat(
        "table",
        (".csv", ".tsv"),
        r'\A(?!\s*+<)(?:(?![\w.]++ *= *["\[]).*+\n\s*+){0,60}?'
        r"[^=\n]{0,40}?(?:[\d½⅓¼][\d.%]*+[^\w\n=]++){5}[\d½⅓¼]",
    ),
)
SCENE_ENDINGS = tuple(ending for known in _FORMATS for ending in known.endings)
OUR_SCENE = re.compile(r"(?im)^[ \t]*(?:\[ *system *\]|system(?:\.\w+)* *=)")


def reader_for(path: Path, text: str) -> Reader | None:
    """Go by the ending, or failing that by the content. None is for our own scene files."""
    if OUR_SCENE.search(text):
        return None
    by_ending = (known for known in _FORMATS if path.name.lower().endswith(known.endings))
    by_content = (known for known in _FORMATS if re.search(known.sign, text))
    found = next(by_ending, None) or next(by_content, None)
    return import_module(f"{__package__}.{found.module}").entries if found else None
