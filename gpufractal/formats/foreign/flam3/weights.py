"""The variations of an <xform> and their parameters, read and written. Files mark neither."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Mapping

from gpufractal.errors import quoted
from gpufractal.formats.foreign.flam3 import names
from gpufractal.formats.foreign.flam3.markup import Attribute
from gpufractal.systems.points.flame.transform import IDENTITY, Transform
from gpufractal.systems.points.flame.variations import (
    EARLY,
    VARIATIONS,
    Variation,
    find_parameter,
    find_variation,
    variation_named,
)

Attributes = dict[str, Attribute]
_PRIORITY = "_fx_priority"  # JWildfire runs a variation before or after the others by this
_PRIORITIES = {"pre": -1, "normal": 0, "post": 1}
# JWildfire runs even a variation of weight 0, which matters for these.
_ACT_AT_WEIGHT_0, _SLIGHTEST = ("kaleidoscope", "post_axis_symmetry_wf"), 1e-20
_FORCED = re.compile(r"(?:pre|post)_add_")
_COPY = re.compile(r"#\d+#")
_CURVE_PART = re.compile(r"_(?:enabled|[xy]\d+)")
_MOST_WORDS = 8  # in the name of a variation


def take_variations(
    given: Attributes, numbered: Mapping[str, float], dropped: list[str]
) -> tuple[dict[str, float], dict[str, float]]:
    """Remove what is known from `given`, and return the weights and the parameters.

    `numbered` are the weights that the element gives by number.
    """
    named = {key: found for key in given if (found := find_variation(key))}
    for parameter in {key.lower() for found in named.values() for key in found.params}:
        named.pop(parameter, None)
    weights, params = dict(numbered), dict[str, float]()
    weights |= {found.name: given.pop(key).number() for key, found in named.items()}
    used = {}
    for name, weight in weights.items():
        variation, priority = variation_named(name), given.pop(name.lower() + _PRIORITY, None)
        values = _take_parameters(variation, given)
        if priority is not None and name.lower() in _ACT_AT_WEIGHT_0:
            weight = weight or _SLIGHTEST
        if weight:
            name = _by_priority(variation, priority, dropped)
            used[name] = weight
            params |= {f"{name}_{key}": attribute.number() for key, attribute in values.items()}
            for key, lost in variation.definition.inexact.items():
                if key in values and values[key].number() > 0:
                    dropped.append(f"for {variation.name}, {lost} (similar ones stand in)")
    return used, params


def _take_parameters(variation: Variation, given: Attributes) -> Attributes:
    definition = variation.definition
    # An alias has no prefix, so it belongs to the plain variation.
    aliases = definition.aliases if variation.name in VARIATIONS else {}
    spellings = {**aliases, **dict(zip(variation.params, definition.params, strict=True))}
    for name in variation.params:
        _take_idle_curve(name.lower(), given)
    return {key: given.pop(s.lower()) for s, key in spellings.items() if s.lower() in given}


def _take_idle_curve(parameter: str, given: Attributes) -> None:
    """JWildfire also saves a parameter's curve for animation while that is switched off."""
    if (switch := given.get(f"{parameter}_enabled")) and switch.text == "false":
        for key in [key for key in given if key.startswith(parameter)]:
            if _CURVE_PART.fullmatch(key, len(parameter)):
                del given[key]


def _by_priority(variation: Variation, priority: Attribute | None, dropped: list[str]) -> str:
    if priority is None or priority.equals(_PRIORITIES[variation.phase]):
        return variation.name
    for phase in ("pre", "post"):
        if variation.phase == "normal" and priority.equals(_PRIORITIES[phase]):
            return f"{phase}_add_{variation.name}"
    if variation.phase == "post" and priority.equals(0) and find_variation(EARLY + variation.name):
        return EARLY + variation.name
    if variation.phase == "pre" and variation.adds and priority.number() >= 0:
        return f"post_{variation.name}"  # it is added to the sum then
    dropped.append(quoted(priority.name))
    return variation.name


def sort_out(others: Attributes, dropped: list[str]) -> list[Attribute]:
    """Return the unknown variations. Only their names tell them from parameters."""
    unknown = []
    for key, attribute in others.items():
        if key.endswith(_PRIORITY) or attribute.equals(0) or attribute.equals(*IDENTITY):
            continue
        if find_parameter(key) or names.SHARED_ALIASES.fullmatch(
            key
        ):  # of a variation that is not used
            continue
        words = key.split("_", _MOST_WORDS)
        stems = ("_".join(words[:count]) for count in range(1, len(words)))
        is_parameter = " " in key or names.PARAMETER_LIKE.fullmatch(key)
        if owner := next((others[stem] for stem in stems if stem in others), None):
            # After a weight of 0, a name such as crop_wf may still be another variation.
            is_unknown, is_named = key + _PRIORITY in others, owner.equals(0) and not is_parameter
        else:
            is_unknown, is_named = not is_parameter and _is_number(attribute.text), True
        if is_unknown:
            unknown.append(attribute)
        elif is_named:
            dropped.append(f"the attribute {quoted(attribute.name)}")
    return unknown


def _is_number(text: str) -> bool:
    """Tell whether a text is a number, or is meant as one, as 0,5 is."""
    return len(text.split()) == 1 and text.strip()[0] in "+-.0123456789"


def written_variations(transform: Transform) -> dict[str, float]:
    """Every parameter is written, since programs differ in their defaults."""
    numbers: dict[str, float] = {}
    copies = Counter[str]()
    for key in transform.used:
        variation = variation_named(key)
        name = _COPY.sub("", _FORCED.sub("", key) if variation.is_forced else key)
        name = name.removeprefix(EARLY) if variation.is_early else name
        if name == "linear3D" and transform.dialect != "jwildfire":  # flam3 has only the latter
            name = "linear"
        if name == "linear" and name in numbers and not variation.is_forced:
            numbers[name] += transform.variations[key]
            continue
        copies[name] += 1
        name += f"#{copies[name] - 1}#" * (copies[name] > 1)
        numbers[name] = transform.variations[key]
        if variation.is_forced or variation.is_early:
            numbers[name + _PRIORITY] = _PRIORITIES[variation.turn]
        for full, value in transform.values_for(variation).items():
            if full in transform.params or full not in names.BEYOND_FLAM3:
                numbers[name + full.removeprefix(key)] = value
    return numbers
