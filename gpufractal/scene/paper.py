"""A picture's size: in pixels, or on paper."""

from __future__ import annotations

import re
from dataclasses import dataclass

from gpufractal.errors import InputError, quoted
from gpufractal.schema.values import ListOf, Whole

MAX_SIDE = 500_000
_PIXELS = ListOf(Whole(1, MAX_SIDE), 2, 2, r"\s*[xX×*,]\s*")
_MILLIMETERS = {"mm": 1.0, "cm": 10.0, "in": 25.4}
_SHEETS = {
    "a0": (841, 1189),
    "a1": (594, 841),
    "a2": (420, 594),
    "a3": (297, 420),
    "a4": (210, 297),
    "a5": (148, 210),
    "a6": (105, 148),
    "letter": (215.9, 279.4),
    "tabloid": (279.4, 431.8),
}
_NAMED = re.compile(rf"({'|'.join(_SHEETS)})(?:[ -](portrait|landscape))?")
_LENGTH = r"(\d{1,9}(?:\.\d{1,9})?) ?"
_MEASURED = re.compile(rf"{_LENGTH}(mm|cm|in)? ?[x×*] ?{_LENGTH}(mm|cm|in)")
_ON_PAPER = "A0 to A6, letter or tabloid, as in A1-landscape; or WxH in mm, cm or in"


@dataclass(frozen=True)
class Paper:
    name: str
    millimeters: tuple[float, float]

    def at(self, dpi: float) -> PrintedSize:
        size = PrintedSize(round(side / _MILLIMETERS["in"] * dpi) for side in self.millimeters)
        if not 1 <= min(size) <= max(size) <= MAX_SIDE:
            raise InputError(
                f"{self.name} at {dpi:g} dpi is {size[0]}x{size[1]} pixels, and a side can have "
                f"1 to {MAX_SIDE:,}; change the size or image.dpi"
            )
        size.paper = self
        return size


class PrintedSize(tuple[int, ...]):
    """Pixels that remember their paper, so that they follow a later change of the dpi."""

    paper: Paper


@dataclass(frozen=True)
class Size:
    """Reads pixels as a pair, and anything else as a `Paper`."""

    def parse(self, value: object) -> object:
        if isinstance(value, PrintedSize):
            return value.paper
        text = " ".join(value.lower().split()) if isinstance(value, str) else ""
        if named := _NAMED.fullmatch(text):
            short, long = _SHEETS[named[1]]
            name = named[1].capitalize() if named[1][0] == "a" else named[1]
            if named[2] == "landscape":
                return Paper(f"{name}-landscape", (long, short))
            return Paper(name, (short, long))
        if measured := _MEASURED.fullmatch(text):
            width = float(measured[1]) * _MILLIMETERS[measured[2] or measured[4]]
            height = float(measured[3]) * _MILLIMETERS[measured[4]]
            return Paper(text.replace(" ", ""), (width, height))
        if re.search(r"^[a-z]+\d*([ -][a-z]+)?$|(mm|cm|in)$", text):
            raise InputError(f"expected WxH in pixels; {_ON_PAPER}; not {quoted(value)}")
        return _PIXELS.parse(value)

    def describe(self) -> str:
        return f"{_PIXELS.describe()}; or {_ON_PAPER}"
