"""Ultra Fractal's .ugr files: many gradients, each of stops on a cycle."""

import re
from functools import partial

import numpy as np
from numpy.typing import NDArray

from gpufractal.errors import quoted
from gpufractal.formats.foreign.entries import MAX_ENTRIES, LineError
from gpufractal.formats.foreign.fractint.blocks import EntryBlock, blocks_in, doubts_about
from gpufractal.formats.foreign.harmless import Harmless
from gpufractal.formats.palettes.ramp import SAMPLES, NamedRamp, Ramp

_CYCLE = 400
_MAX_WORDS = 20_000
_TEXT = re.compile(r'"[^"\n]*"')
_SYNTAX = str.maketrans("{};", "(),")
_WORD = re.compile(r'(\w++)(?::|\s*+=\s*+("[^"]*+"|\S*+))|\S++')
_HARMLESS = Harmless("title linked numnodes", {"smooth": "no", "rotation": "0"})
_REMARKS = {
    "smooth": "smooth=yes (the stops are joined by straight lines)",
    "rotation": "rotation= (the indices are taken to include it)",
}
_WHOLE = re.compile(r"[-+]?\d{1,10}")


def ramps(text: str) -> list[NamedRamp]:
    if max(map(text.count, '{}"')) > 2 * MAX_ENTRIES:
        raise LineError(1, f"the file has over {MAX_ENTRIES:,} entries; split it")
    # Within a title, braces and semicolons mean nothing.
    blocks = blocks_in(_TEXT.sub(lambda title: title[0].translate(_SYNTAX), text))
    if not blocks:
        raise LineError(1, "the file has no gradient; check that it is whole, and the right one")
    doubts = doubts_about(blocks)
    return [NamedRamp(_name(block), partial(_ramp, block, doubts)) for block in blocks]


def _name(block: EntryBlock) -> str:
    return f"{block.name} {block.heading}".strip()


def _ramp(block: EntryBlock, doubts: list[str]) -> Ramp:
    stops: list[tuple[int, int]] = []
    dropped: dict[str, None] = {}
    section, index, words = "gradient", None, 0
    for number, line in block.body():
        if line.lstrip().startswith("::"):
            raise LineError(number, "the gradient is compressed; save it without compression")
        for word in _WORD.finditer(line):
            key, value = (word[1] or "").lower(), word[2]
            if (words := words + 1) > _MAX_WORDS:
                raise LineError(number, f"a gradient can have at most {_MAX_WORDS:,} words")
            if not key:
                raise LineError(number, f"expected key=value, not {quoted(word[0])}")
            if value is None:
                section = key
                if key not in ("gradient", "opacity", "alpha"):
                    dropped[f"the section {quoted(key)}"] = None
            elif key in ("opacity", "alpha") and _whole(number, key, value) < 255:
                dropped["transparency"] = None
            elif section != "gradient":
                continue
            elif key in ("index", "color") and (key == "index") != (index is None):
                raise LineError(number, "each index= needs one color= after it")
            elif key == "index":
                index = _whole(number, key, value)
            elif key == "color" and index is not None:
                stops.append((index, _whole(number, key, value)))
                index = None
            else:
                dropped |= {_REMARKS.get(k, k): None for k in _HARMLESS.others({key: value})}
    if not stops or index is not None:
        raise LineError(block.line, "the gradient lacks a color; write index=0 color=255")
    return Ramp(_blended(stops), list(dropped), doubts)


def _blended(stops: list[tuple[int, int]]) -> NDArray[np.float64]:
    """Sample the cycle. Indices include `rotation`: a stop at 0, turned by -96, is at 304."""
    # Stops at one place make an edge; 400 comes round onto 0, and ends the cycle there.
    stops = sorted(stops, key=lambda stop: (stop[0] % _CYCLE, -stop[0]))
    around = [
        (index % _CYCLE + lap, color) for lap in (-_CYCLE, 0, _CYCLE) for index, color in stops
    ]
    indices, colors = np.array(around).T
    places = np.linspace(0, _CYCLE, SAMPLES)
    channels = [np.interp(places, indices, colors >> shift & 255) for shift in (0, 8, 16)]
    return np.asarray(np.stack(channels, axis=1) / 255, np.float64)


def _whole(number: int, key: str, value: str) -> int:
    if not _WHOLE.fullmatch(value):
        raise LineError(number, f"{key} must be a whole number, not {quoted(value)}")
    return int(value)
