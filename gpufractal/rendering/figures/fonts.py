"""Finding a font that has a character: first those installed with us, then the system's."""

from __future__ import annotations

import os
import sys
from contextlib import suppress
from functools import cache, lru_cache
from importlib.resources import files
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from PIL.ImageFont import FreeTypeFont

BUILT_IN = ""  # Pillow's own, which has little beyond ASCII
_ENDINGS = (".ttf", ".otf", ".ttc")
# Upright sans-serif faces, in parts of their files' names.
_PREFERRED = ("notosans", "sourcehansans", "pingfang", "hiragino", "msyh", "malgun", "segoeui")
_AVOIDED = ("bold", "italic", "oblique", "light", "thin", "black", "mono", "serif", "condensed")
_NEVER = ("lastresort", "blank")  # these claim every character


@cache
def bundled_font() -> str:
    """Return the path of Inter, which has Latin, Greek, Cyrillic and the common symbols."""
    return str(files("fontpkg_inter") / "files" / "Inter[opsz,wght].ttf")


def font_folders() -> list[Path]:
    home, given = Path("~").expanduser(), os.environ.get
    if sys.platform == "win32":
        own = Path(given("LOCALAPPDATA", home), "Microsoft", "Windows", "Fonts")
        return [Path(given("WINDIR", "C:/Windows"), "Fonts"), own]
    if sys.platform == "darwin":
        return [root / "Library" / "Fonts" for root in (Path("/System"), Path("/"), home)]
    shared = (given("XDG_DATA_DIRS") or "/usr/local/share:/usr/share").split(":")
    own = given("XDG_DATA_HOME") or home / ".local" / "share"
    return [*(Path(root, "fonts") for root in (*shared, own)), home / ".fonts"]


@cache
def _system_fonts() -> list[str]:
    def rank(path: Path) -> tuple[bool, bool, str]:
        name = path.name.lower()
        return any(w in name for w in _AVOIDED), not any(w in name for w in _PREFERRED), name

    paths = (
        Path(folder, name)
        for root in font_folders()
        for folder, _, names in os.walk(root)
        for name in names
        if name.lower().endswith(_ENDINGS) and not any(word in name.lower() for word in _NEVER)
    )
    return [str(path) for path in sorted(paths, key=rank)]


def is_ours(path: str) -> bool:
    return path in (BUILT_IN, bundled_font())


def can_shape() -> bool:
    """Tell whether Pillow joins and reorders letters, as Arabic and Devanagari need."""
    from PIL import features

    return bool(features.check("raqm"))


@lru_cache(maxsize=32)
def font_at(path: str, size: int) -> FreeTypeFont:
    from PIL import ImageFont

    if path == BUILT_IN:
        font = ImageFont.load_default(size)
        assert isinstance(font, ImageFont.FreeTypeFont), "Pillow was built without FreeType"
        return font
    # Only some machines have the other layout, and ours must look alike on all.
    layout = ImageFont.Layout.BASIC if is_ours(path) else None
    font = ImageFont.truetype(path, size, layout_engine=layout)
    if not is_ours(path):
        with suppress(OSError, ValueError):  # a variable font may default to its thinnest
            font.set_variation_by_name("Regular")
    return font


def _has(path: str, characters: str) -> bool:
    try:
        font = font_at(path, 21)
        missing = bytes(font.getmask("\U0010fffe"))
        return all(bytes(font.getmask(c)) not in (missing, b"") for c in set(characters))
    except (OSError, ValueError):  # a broken file, or bitmaps of other sizes
        return False


@lru_cache(maxsize=1024)
def font_for(characters: str) -> str | None:
    """Return the first font that has all of these."""
    if characters.isascii() or _has(BUILT_IN, characters):
        return BUILT_IN
    if _has(bundled_font(), characters):
        return bundled_font()
    return next((path for path in _system_fonts() if _has(path, characters)), None)
