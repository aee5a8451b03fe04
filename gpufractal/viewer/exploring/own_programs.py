"""Adding and removing a scene's own colorings and variations, as changes to dotted keys."""

from __future__ import annotations

import re
from collections.abc import Collection
from itertools import count

from gpufractal.errors import InputError
from gpufractal.formula.parse import is_name
from gpufractal.scene.colorings import library, range_of
from gpufractal.scene.named_colorings import coloring_named, keyed_params, unused_params
from gpufractal.scene.settings import Color
from gpufractal.scene.traps import TRAP_KEYS
from gpufractal.schema.section import AUTO, plain

_NEW_COLORING = "params:\n  reach = 1\nloop:\n  total += exp(-abs(z)/reach)\nfinal:\n  total"
_NEW_VARIATION = {
    "program": "reach = r*(1 + depth*cos(petals*theta))\nout = w*reach*direction(theta)",
    "params": {"petals": 5, "depth": 0.3},
}
_LEVELS = {"by": "color.levels", "inside": "color.inside_levels"}
_KEYS_OF = {"trap": TRAP_KEYS, "stripes": ("stripes",)}
Changes = dict[str, object]


def _free(stem: str, taken: Collection[str]) -> str:
    names = (f"{stem}{number}" if number > 1 else stem for number in count(1))
    return next(name for name in names if name not in taken)


def new_coloring(color: Color) -> Changes:
    name = _free("own", color.programs)
    return {f"color.programs.{name}": _NEW_COLORING, "color.by": name}


def without_coloring(color: Color, name: str) -> Changes:
    """The parameters that only it read go with it."""
    changes: Changes = {f"color.programs.{name}": None}
    uses = {key: color.settings()[key].default for key in _LEVELS if getattr(color, key) == name}
    for key, usual in uses.items():
        changes |= {f"color.{key}": usual, _LEVELS[key]: AUTO}
    others = {other: text for other, text in color.programs.items() if other != name}
    idle = set(unused_params(color.changed({"programs": others, **uses})))
    return changes | {f"color.params.{p}": None for p in idle - set(unused_params(color))}


def built_in(color: Color) -> list[str]:
    """Name those of `by` and `inside` that show a program of the library."""
    return [key for key in _LEVELS if getattr(color, key) in library().keys() - color.programs]


def opened_coloring(color: Color, key: str, shown: Color) -> Changes:
    """Put a copy in the place of the library's coloring under `by` or `inside`.

    The keys of [color] that it read become its parameters, and the picture stays as it is `shown`.
    """
    name = getattr(color, key)
    if coloring_named(color, name).picture:
        raise InputError("a program cannot read a picture; choose another color.trap first")
    text, declared, changes = library()[name].strip(), [], Changes()
    for param, value in keyed_params(color).items():
        if param in (words := {*re.findall(r"\w+", re.sub("#.*", "", text)), *color.params}):
            short = param.removeprefix("trap_")
            own = short if short not in words and is_name(short) else _free(f"{short}_set", words)
            text = _renamed(text, param, own)
            declared.append(f"    {own} = {_spelled(value)}\n")
            if param == "trap_center":  # as a pair, it can still be dragged
                changes[f"color.params.{own}"] = [value.real, value.imag]
    if declared:
        labeled = re.search(r"^params:\n", text, re.MULTILINE)
        at = labeled.end() if labeled else _first_statement(text)
        text = text[:at] + "params:\n" * (not labeled) + "".join(declared) + text[at:]
    copy = _free(f"my_{name}", color.programs)
    changes |= {f"color.programs.{copy}": text, f"color.{key}": copy}
    if color.by != color.inside:  # nothing reads these any more
        changes |= {f"color.{each}": None for each in _KEYS_OF.get(name, ())}
    levels = _LEVELS[key].removeprefix("color.")
    changes[_LEVELS[key]] = plain(getattr(shown if range_of(name) else color, levels))
    if key == "by" and color.palette == AUTO:  # it follows the coloring's name
        changes["color.palette"] = plain(shown.palette)
    return changes


def _renamed(text: str, old: str, new: str) -> str:
    return re.sub(rf"(#.*)|\b{old}\b", lambda found: found[1] or new, text)


def _first_statement(text: str) -> int:
    comments = re.match(r"(#.*\n)*", text)
    return comments.end() if comments else 0


def _spelled(value: complex) -> str:
    real = repr(value.real).removesuffix(".0")
    return f"{real} {'-' if value.imag < 0 else '+'} {abs(value.imag)!r}i" if value.imag else real


def new_variation(own: Collection[str]) -> Changes:
    return {f"system.variations.{_free('own', own)}": _NEW_VARIATION}
