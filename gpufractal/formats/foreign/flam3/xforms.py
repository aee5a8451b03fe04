"""An <xform> or a <finalxform>, as the table of a transform."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any, TypeVar

from gpufractal.errors import quoted
from gpufractal.formats.foreign.flam3 import names
from gpufractal.formats.foreign.flam3.markup import Attribute, Element
from gpufractal.schema.values import Real, Whole
from gpufractal.systems.points.flame.transform import IDENTITY, MAX_OPACITY, MAX_TRANSFORMS
from gpufractal.systems.points.flame.variations import PARAMETERS, VARIATIONS

T = TypeVar("T")
Table = dict[str, Any]
_VARIATIONS = {name.lower(): name for name in VARIATIONS}
_PARAMETERS = {name.lower(): name for name in PARAMETERS} | dict(names.PARAMETER_ALIASES)
_WEIGHT, _COLOR = Real(0, 1e30).parse, Real(-1e5, 1e5).parse
_MOST_WORDS = 8  # in the name of a variation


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
    "chaos": _xaos,
    "var": _listed,
    "var1": _numbered,
}


def read_xform(element: Element, index: int, losses: Losses) -> Table:
    """`index` counts the transforms before it."""
    table: Table = {"weight": 0, "color": index % 2, "variations": {}}
    params, others = {}, {}
    # `enabled` has the last word.
    for key, attribute in sorted(element.attributes.items(), key=lambda item: item[0] == "enabled"):
        if key in _KEYS:
            table |= _KEYS[key](attribute)
        elif key in _VARIATIONS:
            table["variations"][_VARIATIONS[key]] = attribute.number()
        elif key in _PARAMETERS:
            params[_PARAMETERS[key]] = attribute
        elif names.NO_VARIATION.fullmatch(key):
            if not _is_of_unused(key, element):
                losses.dropped += names.IN_TRANSFORM.others({attribute.name: attribute.text})
        elif not names.IDLE_IN_TRANSFORM.fullmatch(key):
            others[key] = attribute
    used = table["variations"] = {name: w for name, w in table["variations"].items() if w}
    wanted = [key for name in used for key in VARIATIONS[name].params if key in params]
    if wanted:
        table["params"] = {key: params[key].number() for key in wanted}
    if table.get("opacity", 1) > MAX_OPACITY:
        table["opacity"] = MAX_OPACITY
        losses.dropped.append(f"opacity above {MAX_OPACITY}")
    if any(child.tag == "motion" for child in element.children):
        losses.dropped.append("<motion> (which acts only in animations)")
    tags = (child.tag for child in element.children if child.tag != "motion")
    losses.dropped += [f"the element {quoted(tag)}" for tag in tags]
    _sort_out(others, losses)
    return table


def _is_of_unused(key: str, element: Element) -> bool:
    owner = key.removesuffix("_fx_priority")
    weight = element.attributes.get(owner) if owner in _VARIATIONS else None
    return owner != key and (weight is None or weight.equals(0))


def _sort_out(others: Mapping[str, Attribute], losses: Losses) -> None:
    """Tell unknown variations from their parameters. Files mark neither, so names must do."""
    for key, attribute in others.items():
        if attribute.equals(0) or attribute.equals(*IDENTITY):
            continue
        words = key.split("_", _MOST_WORDS)
        stems = ("_".join(words[:count]) for count in range(1, len(words)))
        if owner := next((others[stem] for stem in stems if stem in others), None):
            # After a weight of 0, a name such as crop_wf may still be another variation.
            if owner.equals(0) and not names.PARAMETER_LIKE.fullmatch(key):
                losses.dropped.append(f"the attribute {quoted(attribute.name)}")
        elif names.PARAMETER_LIKE.fullmatch(key) or not _is_number(attribute.text):
            losses.dropped.append(f"the attribute {quoted(attribute.name)}")
        else:
            losses.unknown.append(attribute)


def _is_number(text: str) -> bool:
    """Tell whether a text is a number, or is meant as one, as 0,5 is."""
    return len(text.split()) == 1 and text.strip()[0] in "+-.0123456789"
