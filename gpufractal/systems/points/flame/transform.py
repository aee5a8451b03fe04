"""One transform of a flame."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, ClassVar

import numpy as np

from gpufractal.errors import as_text, quoted, read_as, suggestion
from gpufractal.schema.section import Section, plain, setting
from gpufractal.schema.table import Named
from gpufractal.schema.values import Choice, Custom, Flag, ListOf, Real, refuse
from gpufractal.systems.base import Points
from gpufractal.systems.formulas import FORMULA as FORMULA_TEXT
from gpufractal.systems.points.flame.definition import DIALECTS, NUMBER
from gpufractal.systems.points.flame.variations import (
    FORMULA,
    NO_OWN,
    Own,
    Variation,
    find_parameter,
    find_variation,
    owners_of,
    unknown_variation,
    variation_named,
)

MAX_TRANSFORMS = 1000
MAX_OPACITY = 4  # beside more, the points of other transforms would drown in rounding
IDENTITY = (1.0, 0.0, 0.0, 1.0, 0.0, 0.0)
DEPTH_MAPS = ("map_yz", "map_xz", "post_yz", "post_xz")
_AFFINE = ListOf(NUMBER, 6, 6, r"[\s,]+")


class Weights(Named[float]):
    """The weights of variations, which run in this order."""

    def __eq__(self, other: object) -> bool:
        in_order = not isinstance(other, Weights) or list(self) == list(other)
        return in_order and super().__eq__(other)

    __hash__ = Named.__hash__


@dataclass(frozen=True)
class _Numbers:
    """Numbers under names in any letter case. Only a flame knows all the names that it allows."""

    what: str
    spelling: Callable[[str], str | None]  # of a built-in name
    table: type[Named[float]]

    def parse(self, value: object) -> Named[float]:
        if not isinstance(value, Mapping):
            raise refuse(self, value)
        numbers, spellings = {}, dict[str, str]()
        for key, item in value.items():
            name = self.spelling(text := as_text(key)) or spellings.setdefault(text.lower(), text)
            numbers[name] = read_as(quoted(name)[1:-1], NUMBER.parse, item)
        return self.table(numbers)

    def describe(self) -> str:
        return f"a table with a number for each {self.what}"


def _variation_spelling(name: str) -> str | None:
    found = find_variation(name)
    return found.name if found else FORMULA if name.lower() == FORMULA else None


@dataclass(frozen=True, kw_only=True)
class Transform(Section):
    """An affine map, then a weighted sum of variations, then another affine map."""

    table: ClassVar[str] = "transform"

    weight: float = setting(Real(0, 1e30), 1.0, "How often it is chosen, against the others.")
    map: tuple[float, ...] = setting(
        _AFFINE, IDENTITY, "[a, b, c, d, e, f], for x' = a x + b y + e and y' = c x + d y + f."
    )
    variations: Mapping[str, float] = setting(
        _Numbers("variation", _variation_spelling, Weights),
        Weights({"linear": 1.0}),
        "The weight of each variation. Those with pre_ or post_ run in this order.",
    )
    params: Mapping[str, float] = setting(
        _Numbers("parameter", find_parameter, Named),
        Named({}),
        "Their parameters, such as julian_power.",
    )
    dialect: str = setting(
        Choice(DIALECTS), "flam3", "Whose variations and defaults are meant, where programs differ."
    )
    preserve_z: bool = setting(
        Flag(), False, "Whether all variations of the plane pass on z, times their weights."
    )
    formula: str | tuple[str, ...] = setting(
        FORMULA_TEXT, "", "The variation named `formula`: in z, or a list of two in x and y."
    )
    post: tuple[float, ...] = setting(_AFFINE, IDENTITY, "The affine map after the variations.")
    map_yz: tuple[float, ...] = setting(
        _AFFINE, IDENTITY, "A map of y and z that follows `map`; all shifts are added last."
    )
    map_xz: tuple[float, ...] = setting(_AFFINE, IDENTITY, "One of x and z that follows that.")
    post_yz: tuple[float, ...] = setting(_AFFINE, IDENTITY, "As `map_yz`, for `post`.")
    post_xz: tuple[float, ...] = setting(_AFFINE, IDENTITY, "As `map_xz`, for `post`.")
    color: float = setting(Real(-1e6, 1e6), 0.0, "Its place along the palette, from 0 to 1.")
    color_speed: float = setting(
        Real(-1e6, 1e6), 0.5, "The share of the way that a point's color moves to that place."
    )
    direct_color: float = setting(
        Real(-1e6, 1e6), 1.0, "The share of the way that it then moves to a variation's own color."
    )
    opacity: float = setting(
        Real(0, MAX_OPACITY),
        1.0,
        "How much its points show; of the final transform, how often it applies.",
    )
    xaos: tuple[float, ...] = setting(
        ListOf(Real(0, 1e30), 0, MAX_TRANSFORMS, r"[\s,]+"),
        (),
        "Factors on the weights of the transform that follows it; those left out are 1.",
    )
    turns: bool = setting(Flag(), True, "Whether `system.turn` moves it.")

    def check(self) -> None:
        if self.formula and FORMULA not in self.variations:
            if "variations" in self.given():
                raise self.fault("variations", "give the formula a weight, as in formula = 1")
            object.__setattr__(self, "variations", Weights({FORMULA: 1.0}))
        if FORMULA in self.variations and not self.formula:
            raise self.fault("formula", 'is missing; give one such as "1/z"')
        if isinstance(self.formula, tuple) and len(self.formula) != 2:
            raise self.fault("formula", "a flame lies in the plane; give x and y")

    @property
    def used(self) -> list[str]:
        return [name for name, weight in self.variations.items() if weight]

    @property
    def maps_z(self) -> bool:
        return any(getattr(self, key) != IDENTITY for key in DEPTH_MAPS)

    def in_space(self, key: str) -> Points:
        """Return `map` or `post` with its parts in z, as a matrix [A | t] of three rows."""
        linear, shift = np.eye(3), np.zeros(3)
        for suffix, axes in (("", [0, 1]), ("_yz", [1, 2]), ("_xz", [0, 2])):
            part = matrices([getattr(self, key + suffix)])[0]
            linear[axes] = part[:, :2] @ linear[axes]
            shift[axes] += part[:, 2]
        return np.column_stack([linear, shift])

    def check_names(self, own: Own) -> None:
        """`own` are the variations that its flame defines."""
        for name in self.variations:
            if name != FORMULA and not find_variation(name, own):
                raise self.fault("variations", unknown_variation(name, own))
        for name in self.params:
            if not find_parameter(name, own):
                owners = owners_of(name, own) or [v for _, v in self.each_variation(own)]
                hint = suggestion(name, [key for owner in owners for key in owner.params])
                raise self.fault("params", f"unknown parameter {quoted(name)}{hint}")

    def each_variation(self, own: Own = NO_OWN) -> list[tuple[str, Variation]]:
        """Return those that it names, but for the formula, each with its key."""
        return [(key, variation_named(key, own)) for key in self.variations if key != FORMULA]

    def values_for(self, variation: Variation) -> dict[str, float]:
        """Return all of a variation's parameters, by their full names."""
        given = {name.lower(): value for name, value in self.params.items()}
        return {k: given.get(k.lower(), v) for k, v in variation.defaults(self.dialect).items()}

    def plain(self) -> dict[str, Any]:
        # The variations are always there, so that a dotted key adds to them.
        given = self.given() | {"variations": self.variations}
        return {name: plain(given[name]) for name in self.settings() if name in given}


def mirrored(transform: Transform) -> Transform:
    """Return what acts on the mirror image. It is in x, as variations read the other columns."""
    a, b, c, d, e, f = transform.map
    return replace(with_mirror_after(transform), map=(-a, b, -c, d, e, f))


def with_mirror_after(transform: Transform) -> Transform:
    (a, b, c, d, e, f), (g, h, i, j, k, m) = transform.post, transform.post_xz
    return replace(transform, post=(-a, -b, c, d, -e, f), post_xz=(g, -h, -i, j, -k, m))


def matrices(rows: Sequence[Sequence[float]]) -> Points:
    """Return maps as matrices [A | t]."""
    return np.array(rows, np.float64).reshape(-1, 6)[:, [[0, 1, 4], [2, 3, 5]]]


def _read_transform(value: object) -> Transform:
    if isinstance(value, Transform):
        return value
    if not isinstance(value, Mapping):
        raise refuse(TRANSFORM, value)
    return Transform.from_dict(value)


TRANSFORM: Custom = Custom(_read_transform, "a transform's table")


def xaos_factor(xaos: Sequence[float], place: int) -> float:
    return xaos[place] if place < len(xaos) else 1.0
