"""An <xform> or a <finalxform>, as the table of a transform."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any, TypeVar

from gpufractal.errors import quoted
from gpufractal.formats.foreign.flam3 import names
from gpufractal.formats.foreign.flam3.markup import Attribute, Element
from gpufractal.formats.foreign.flam3.weights import sort_out, take_variations
from gpufractal.schema.values import Choice, Real, Whole
from gpufractal.systems.points.flame.definition import DIALECTS
from gpufractal.systems.points.flame.transform import IDENTITY, MAX_OPACITY, MAX_TRANSFORMS
from gpufractal.systems.points.flame.variations import find_variation, variation_named

T = TypeVar("T")
Table = dict[str, Any]
_WEIGHT, _COLOR = Real(0, 1e30).parse, Real(-1e5, 1e5).parse


@dataclass
class Losses:
    dropped: list[str] = field(default_factory=list)
    unknown: list[Attribute] = field(default_factory=list)  # variations


def swapped(affine: Sequence[T]) -> list[T]:
    """flam3 lists a map by columns, and we by rows. This goes either way."""
    a, b, c, d, e, f = affine
    return [a, c, b, d, e, f]


def _xaos(attribute: Attribute) -> Table:
    factors = [word.parsed(_WEIGHT) for word in attribute.words(0, MAX_TRANSFORMS)]
    while factors and factors[-1] == 1:
        factors.pop()
    return {"xaos": factors} if factors else {}


def _affine(key: str, attribute: Attribute) -> Table:
    return {} if attribute.equals(*IDENTITY) else {key: swapped(attribute.numbers(6, 6))}


def _direct_color(attribute: Attribute) -> Table:
    return {"direct_color": attribute.parsed(_COLOR)}


def _listed(attribute: Attribute) -> Table:
    weights = attribute.numbers(1, len(names.NUMBERED_VARIATIONS))
    return {"variations": dict(zip(names.NUMBERED_VARIATIONS, weights, strict=False))}


def _numbered(attribute: Attribute) -> Table:
    index = attribute.parsed(Whole(0, len(names.NUMBERED_VARIATIONS) - 1).parse)
    return {"variations": {names.NUMBERED_VARIATIONS[index]: 1}}


# Where two of these set the same key, the later in the file counts.
_KEYS: Mapping[str, Callable[[Attribute], Table]] = {
    "weight": lambda given: {"weight": given.parsed(_WEIGHT)},
    "coefs": lambda given: {"map": swapped(given.numbers(6, 6))},
    "post": partial(_affine, "post"),
    **{name.lower(): partial(_affine, key) for key, name in names.DEPTH_MAPS.items()},
    "color": lambda given: {"color": given.words(1, 2)[0].parsed(_COLOR)},
    "color_speed": lambda given: {"color_speed": given.parsed(_COLOR)},
    "symmetry": lambda given: {
        "color_speed": (1 - given.parsed(_COLOR)) / 2,
        "turns": given.number() <= 0,
    },
    "animate": lambda given: {"turns": given.number() != 0},
    "opacity": lambda given: {"opacity": given.parsed(_WEIGHT)},
    "plotmode": lambda given: {"opacity": 0} if given.text.strip().lower() == "off" else {},
    "enabled": lambda given: {} if given.number() else {"weight": 0, "opacity": 0},
    **dict.fromkeys(("var_color", "plugin_color"), _direct_color),
    "dialect": lambda given: {"dialect": given.parsed(Choice(DIALECTS).parse)},
    "preserve_z": lambda given: {"preserve_z": given.number() != 0},
    "chaos": _xaos,
    "var": _listed,
    "var1": _numbered,
}


def read_xform(element: Element, index: int, losses: Losses) -> Table:
    """`index` counts the transforms before it."""
    table: Table = {"weight": 0, "color": index % 2, "variations": {}}
    others: dict[str, Attribute] = {}
    # `enabled` has the last word.
    for key, attribute in sorted(element.attributes.items(), key=lambda item: item[0] == "enabled"):
        if key in ("var", "var1"):  # these replace all weights so far
            others = {name: each for name, each in others.items() if not find_variation(name)}
        if key in _KEYS:
            table |= _KEYS[key](attribute)
        else:
            others[key] = attribute
    table["variations"], params = take_variations(others, table["variations"], losses.dropped)
    table |= {"params": params} if params else {}
    for key, attribute in list(others.items()):
        if names.NO_VARIATION.fullmatch(key):
            losses.dropped += names.IN_TRANSFORM.others({attribute.name: others.pop(key).text})
        elif names.IDLE_IN_TRANSFORM.fullmatch(key):
            del others[key]
    unknown = sort_out(others, losses.dropped)
    losses.unknown += unknown
    phases = {variation_named(name).phase for name in table["variations"]}
    if table.get("dialect") == "fractorium" and "normal" not in phases and not unknown:
        table["variations"]["linear"] = 1  # there the point then passes unchanged
    if table.get("opacity", 1) > MAX_OPACITY:
        table["opacity"] = MAX_OPACITY
        losses.dropped.append(f"opacity above {MAX_OPACITY}")
    if any(child.tag == "motion" for child in element.children):
        losses.dropped.append("<motion> (which acts only in animations)")
    tags = (child.tag for child in element.children if child.tag != "motion")
    losses.dropped += [f"the element {quoted(tag)}" for tag in tags]
    return table
