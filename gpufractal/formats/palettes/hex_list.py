"""Lists of hexadecimal colors, as palette sites and programs export them."""

import re

import numpy as np

from gpufractal.errors import quoted
from gpufractal.formats.foreign.cuts import ends_short
from gpufractal.formats.foreign.entries import LineError
from gpufractal.formats.palettes.ramp import Ramp, filled_lines
from gpufractal.schema.colors import MAX_STOPS, parse_color, shares_of

_REMARK = re.compile(r"^;|//|#(?!\S)")
_WORD = re.compile(r"""[^\s,;"'“”‘’\[\]()]+""")
# Three bare digits could be a decimal number. CSS puts opacity last, and Paint.NET first.
_FORMS = tuple(
    re.compile(form.replace("h", "[0-9a-f]"), re.IGNORECASE)
    for form in (
        r"#(?P<rgb>hhh)(?P<a>)",
        r"#(?P<rgb>h{6})(?P<a>(?:hh)?)",
        r"(?:0x)?(?P<a>(?:hh)?)(?P<rgb>h{6})",
    )
)


def ramp(text: str) -> Ramp:
    colors: list[tuple[float, float, float]] = []
    opaque = True
    for number, line in filled_lines(text):
        for word in _WORD.finditer(_REMARK.split(line, maxsplit=1)[0]):
            match = next(filter(None, (form.fullmatch(word[0]) for form in _FORMS)), None)
            if match is None:
                raise LineError(number, f"{quoted(word[0])} is not a color; write it as #rrggbb")
            if len(colors) == MAX_STOPS:
                raise LineError(number, f"a palette can have at most {MAX_STOPS:,} colors")
            colors.append(shares_of(parse_color(match["rgb"])))
            opaque &= match["a"].lower() in ("", "ff")
    if not colors:
        raise LineError(1, "the file has no color; write each as #rrggbb")
    return Ramp(np.array(colors), [] if opaque else ["transparency"], _doubts(text))


def _doubts(text: str) -> list[str]:
    bare = "".join(_REMARK.split(line, maxsplit=1)[0] for _, line in filled_lines(text))
    if bare.count("[") > bare.count("]"):
        return ["the list has no closing ], so the file may be cut off"]
    return ends_short(text)
