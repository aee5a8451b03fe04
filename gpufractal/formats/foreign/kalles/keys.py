"""The `Key: value` lines of Kalles Fraktaler's files."""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import Any

from gpufractal.errors import InputError, quoted
from gpufractal.formats.foreign.cuts import unended
from gpufractal.formats.foreign.entries import LineError
from gpufractal.formats.foreign.harmless import Harmless

# Its window, threads and methods; and what only tunes something that is named when it is on.
_IDLE = r"""
    Author Name Title Comment Date (?:Settings)?Version Period ZoomSize MaxReferences \w*Glitch\w*
    \w*Approx\w* Window\w+ Thread\w+
    AnimateZoom ArbitrarySize ReuseReference Guessing AutoIterations NoReuseCenter Jitter\w+
    Derivatives ShowCrossHair UseNanoMB[12] Order[MN] InteriorChecking RadiusScale Shrink HalfColour
    Save\w+ SIMD\w+ (?:Use)?OpenCL\w* EXR\w+ ReferenceStrictZero NumberTypes UseRescaledSeries
    OpenResetsParameters (?:LongDouble|FloatExp)Always (?:Image|Target)(?:Width|Height|Supersample)
    Differences BlendMC MultiColors Slope(?:Power|Ratio|Angle) GLSL BailoutNormCustom
    Texture(?:Merge|Power|Ratio|File|Resize) FactorA[RI] FractalType HybridFormula
"""
_NEUTRAL = {
    "InvTransition SmoothingMethod UseSRGB Mirror ExponentialMap Flat Slopes": "0",
    "ColorMethod ColorOffset": "0",
    "Smooth IterDiv": "1",
    "Ratio": "360",
    "InteriorColor": "0,0,0,|0,0,0",
}
IN_LOCATION = Harmless(_IDLE, _NEUTRAL)
IN_PALETTE = Harmless(
    _IDLE
    + r"""
    Re Im Zoom Iterations Power UseHybridFormula Seed[RI] real imag Bailout\w+ SmoothMethod
    RotateAngle Stretch(?:Angle|Amount) ImagPointsUp
    """,
    _NEUTRAL,
)


_SAVED_ORDER = ["re", "im", "zoom", "iterations", "iterdiv"]
NO_TYPE = "it has no FractalType, so it may be cut off; the Mandelbrot set stands in"
_FEWEST_SAVED = 25  # keys, in the versions that end with their number


def doubts_about(text: str, is_crlf: bool = False) -> list[str]:
    """Typed files may lack any key, and the last line's end. A program's begin in one order."""
    keys = re.findall(r"(?m)^[ \t]*+(\w++)[ \t]*+:", text.lower())
    is_saved = keys[: len(_SAVED_ORDER)] == _SAVED_ORDER[: len(keys)]
    if is_saved and "colormethod" in keys and not {"fractaltype", "hybridformula"} & set(keys):
        return [NO_TYPE]
    if is_saved and "smoothingmethod" in keys and keys[_FEWEST_SAVED:] and "version" not in keys:
        return ["it has no Version, so it may be cut off"]
    if is_saved and len(keys) < len(_SAVED_ORDER):  # people type a bare location in that order too
        return unended(text) if is_crlf else []
    return unended(text) if is_saved or keys[-1] == "colors" or keys[_FEWEST_SAVED:] else []


class Keys:
    """Asking for a key marks it as honored."""

    def __init__(self, text: str) -> None:
        self._found: dict[str, tuple[int, str, str]] = {}
        self._asked: set[str] = set()
        for number, line in enumerate(text.split("\n"), 1):
            key, colon, value = line.strip().partition(":")
            if not (key or colon) or key.startswith(("#", ";")):
                continue
            if not colon:
                cause = f"expected `Key: value`, not {quoted(line)}; is it cut off or wrapped?"
                raise LineError(number, cause)
            self._found.setdefault(key.strip().lower(), (number, key.strip(), value.strip()))

    def __contains__(self, key: str) -> bool:
        return key.lower() in self._found

    def fault(self, key: str, cause: object) -> LineError:
        return LineError(self._found[key.lower()][0], f"{key}: {cause}")

    def unhonored(self, harmless: Harmless) -> list[str]:
        return harmless.others({key: text for _, key, text in self._found.values()}, self._asked)

    def get(self, key: str, parse: Callable[[Any], Any], default: Any = 0) -> Any:
        self._asked.add(key.lower())
        if key not in self:
            return default
        value = self._found[key.lower()][2]
        # No key holds a list of two, so such a comma is a decimal one, unless it parts thousands.
        if re.fullmatch(r"[-+−]?\d++,\d++(?:[eE][-+]?\d++)?", value):
            if key == "Iterations" or re.fullmatch(r"[1-9]\d{0,2},\d{3}", value):
                raise self.fault(key, "its comma may part decimals or thousands; leave it out")
            value = value.replace(",", ".")
        try:
            return parse(value)
        except InputError as error:
            raise self.fault(key, error) from None
