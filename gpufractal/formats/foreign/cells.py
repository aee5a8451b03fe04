"""Numbers as books print them and spreadsheets save them."""

from __future__ import annotations

import re
import unicodedata
from decimal import Decimal

_TYPOGRAPHY = str.maketrans(
    dict.fromkeys("−–—‐‑", "-")
    | {chr(ord(c) + 0xFEE0): c for c in "0123456789+-./%"}  # full-width forms
    | {"\u2044": "/", "·": ".", ",": ".", "°": ""}
    | {c: unicodedata.normalize("NFKC", c).replace("\u2044", "/") for c in "½⅓⅔¼¾⅕⅖⅗⅘⅙⅚⅛⅜⅝⅞"}
)
_DECIMAL = r"(?:[0-9]++\.?[0-9]*+|\.[0-9]++)(?:e[-+]?[0-9]{1,3})?"
_PLAIN = re.compile(rf"([-+]?{_DECIMAL}) ?(%?)")
_FACTOR = rf"(?:{_DECIMAL}|sqrt\({_DECIMAL}\))"
_QUOTIENT = re.compile(rf"[-+]?{_FACTOR}(?: ?[*/] ?{_FACTOR}){{0,3}}")
_ROOT = re.compile(rf"√\(?({_DECIMAL})\)?")
_LONGEST = 400


def number_in(cell: str) -> str | None:
    """Return a cell's number in the notation of scenes, or None if it has none."""
    if len(cell) > _LONGEST or re.search(r"[0-9][¼-¾⅓-⅞]", cell):
        return None
    text = cell.strip().lstrip("='").strip('"$').translate(_TYPOGRAPHY).lower()
    text = re.sub(r"^- ", "-", text.replace("\xa0", " ").replace("\u202f", " "))
    text = re.sub(r"^\(([0-9]*\.[0-9]+)\)$", r"-\1", text)  # an accountant's minus; (1) is a label
    if found := _PLAIN.fullmatch(text):
        number = Decimal(found[1])
        return str(number.scaleb(-2) if found[2] else number)
    text = _ROOT.sub(r"sqrt(\1)", text)
    return text if _QUOTIENT.fullmatch(text) else None
