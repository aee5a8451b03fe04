"""One transform of a flame."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, ClassVar

import numpy as np

from gpufractal.errors import InputError, as_text, quoted, read_as, suggestion
from gpufractal.schema.section import Section, plain, setting
from gpufractal.schema.table import Named
from gpufractal.schema.values import Custom, Flag, ListOf, Real, refuse
from gpufractal.systems.base import Points
from gpufractal.systems.formulas import FORMULA as FORMULA_TEXT
from gpufractal.systems.points.flame.variations import FORMULA, PARAMETERS, VARIATIONS

MAX_TRANSFORMS = 1000
MAX_OPACITY = 4  # beside more, the points of other transforms would drown in rounding
IDENTITY = (1.0, 0.0, 0.0, 1.0, 0.0, 0.0)
DEPTH_MAPS = ("map_yz", "map_xz", "post_yz", "post_xz")
_NUMBER = Real(-1e30, 1e30)
_AFFINE = ListOf(_NUMBER, 6, 6, r"[\s,]+")


@dataclass(frozen=True)
class _Numbers:
    """A table of numbers under known names, in any letter case."""

    what: str
    known: Collection[str]

    def parse(self, value: object) -> Named[float]:
        if not isinstance(value, Mapping):
            raise refuse(self, value)
        spellings, numbers = {name.lower(): name for name in self.known}, {}
        for key, item in value.items():
            if (name := spellings.get(as_text(key).lower())) is None:
                hint = suggestion(as_text(key), self.known)
                raise InputError(f"unknown {self.what} {quoted(key)}{hint}")
            numbers[name] = read_as(name, _NUMBER.parse, item)
        return Named(numbers)

    def describe(self) -> str:
        return f"a table with a number for each {self.what}"


@dataclass(frozen=True, kw_only=True)
class Transform(Section):
    """An affine map, then a weighted sum of variations, then another affine map."""

    table: ClassVar[str] = "transform"

    weight: float = setting(Real(0, 1e30), 1.0, "How often it is chosen, against the others.")
    map: tuple[float, ...] = setting(
        _AFFINE, IDENTITY, "[a, b, c, d, e, f], for x' = a x + b y + e and y' = c x + d y + f."
    )
    variations: Mapping[str, float] = setting(
        _Numbers("variation", (*VARIATIONS, FORMULA)),
        Named({"linear": 1.0}),
        "The weight of each variation.",
    )
    params: Mapping[str, float] = setting(
        _Numbers("parameter", PARAMETERS), Named({}), "Their parameters, such as julian_power."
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
            object.__setattr__(self, "variations", Named({FORMULA: 1.0}))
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
