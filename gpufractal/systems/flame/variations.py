"""The variations, with the defaults of their parameters: see `shaders/points/variations/`."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

FORMULA = "formula"  # the variation that is a transform's own formula
PRE_BLUR = "pre_blur"  # moves the point before the others see it


class Variation(NamedTuple):
    family: str  # names its file
    params: Mapping[str, float]  # by their full names, in the order of the function's arguments


_FAMILIES: Mapping[str, Mapping[str, Mapping[str, float]]] = {
    "classic": {"linear": {}, "sinusoidal": {}, "spherical": {}, "spiral": {}},
    "rational": {"curl": {"c1": 1, "c2": 0}},
    "blur": {PRE_BLUR: {}},
}
VARIATIONS: Mapping[str, Variation] = {
    name: Variation(family, {f"{name}_{key}": float(value) for key, value in params.items()})
    for family, members in _FAMILIES.items()
    for name, params in members.items()
}
PARAMETERS: Mapping[str, float] = {
    key: default for variation in VARIATIONS.values() for key, default in variation.params.items()
}
