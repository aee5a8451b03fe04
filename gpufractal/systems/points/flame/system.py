"""The kind `flame`."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache, lru_cache
from typing import ClassVar, Literal

import numpy as np

from gpufractal.errors import InputError, as_text
from gpufractal.formula.tree import Domain, Node
from gpufractal.schema.colors import MAX_STOPS, parse_color
from gpufractal.schema.section import AUTO, Auto, Stage, setting, settled
from gpufractal.schema.values import Choice, Custom, Flag, ListOf, Real, Whole
from gpufractal.systems.base import Points, corners
from gpufractal.systems.formulas import FormulaSystem
from gpufractal.systems.points.affine.matrices import rows_of
from gpufractal.systems.points.cloud import PointSystem, Rule
from gpufractal.systems.points.flame.chance import random_flame
from gpufractal.systems.points.flame.curves import CURVE, Knots
from gpufractal.systems.points.flame.filters import FILTERS
from gpufractal.systems.points.flame.rule import VISIBILITY, flame_rule
from gpufractal.systems.points.flame.sketch import sketch_of
from gpufractal.systems.points.flame.transform import MAX_TRANSFORMS, TRANSFORM, Transform, matrices
from gpufractal.systems.points.flame.transform_code import transform_codes
from gpufractal.systems.points.flame.variation_code import check_own, check_size, unused_own
from gpufractal.systems.points.flame.variations import NO_OWN, OWN_VARIATIONS, Own
from gpufractal.systems.points.flame.wild import wild_flame

MAX_SYMMETRY, MAX_FINALS, MAX_GAMMA, COLORS = 100, 16, 1e6, 256
FLAM3_GAIN = 268 / 256  # on the brightness
_WIDEST_BLUR = 120  # cells; the work for each grows as the square of this
_PREVIEW_QUALITY, _PREVIEW_SPREAD = 8, 3  # points for each pixel, and pixels
_ON_THE_DEVICE = "a flame's points come from the device; use gf.orbit"


def _read_final(value: object) -> object:
    absent = not isinstance(value, Mapping) and as_text(value).lower() == "false"
    return False if absent else TRANSFORM.parse(value)


@dataclass(frozen=True, kw_only=True)
class Flame(FormulaSystem, PointSystem):
    """A fractal flame: a chaos game of nonlinear transforms, whose points carry colors."""

    kind: ClassVar[str] = "flame"
    color_defaults: ClassVar[Mapping[str, object]] = {
        "palette": "afterglow",
        "background": "#000000",
    }
    common_keys: ClassVar[tuple[str, ...]] = (
        *("symmetry", "turn", "quality", "brightness", "gamma", "vibrancy", "space"),
    )
    sums_colors: ClassVar[bool] = True
    host_orbits: ClassVar[bool] = False
    camera_switch: ClassVar[str] = "space"

    transforms: tuple[Transform, ...] | Auto = setting(
        ListOf(TRANSFORM, 1, MAX_TRANSFORMS),
        AUTO,
        "The transforms, chosen at random. Left out, they are drawn from image.seed.",
        inputs=("image.seed", "system.recipes"),
    )
    recipes: Literal["medallions", "wild"] = setting(
        Choice(("medallions", "wild")),
        "medallions",
        "What the seed draws: one of five centered forms, or any flame that is not dull.",
    )
    final: Transform | Literal[False] = setting(
        Custom(_read_final, "false, or a transform's table"),
        False,
        "Changes each point as it is plotted, and is not fed back. A wild flame may draw one.",
        inputs=("image.seed", "system.recipes", "system.transforms"),
    )
    more_finals: tuple[Transform, ...] = setting(
        ListOf(TRANSFORM, 0, MAX_FINALS - 1), (), "Further final transforms, which follow in turn."
    )
    variations: Own = setting(
        OWN_VARIATIONS, NO_OWN, "Variations of your own, by name: see docs/variations.md."
    )
    symmetry: int = setting(
        Whole(-MAX_SYMMETRY, MAX_SYMMETRY),
        1,
        "Adds the turns by multiples of 360/n degrees as transforms, and below 0 a mirror too.",
    )
    turn: float = setting(
        Real(), 0.0, "Degrees by which each transform's map is turned; 0 to 360 is a loop."
    )
    space: bool = setting(
        Flag(), False, "Whether its points are seen with their z, through the view's camera."
    )
    lens: Literal["apophysis", "jwildfire"] = setting(
        Choice(("apophysis", "jwildfire")),
        "apophysis",
        "In space: JWildfire's blurs only behind the focus, and hides what is behind the eye.",
    )
    fog: float = setting(
        Real(0, 1e6), 0.0, "In space: a point keeps exp(-fog depth^2) of its color."
    )
    fog_start: float = setting(Real(-1e6, 1e6), 0.0, "How far behind the pivot that depth is 0.")
    fog_color: str = setting(Custom(parse_color, "a color"), "#000000", "The rest of its color.")
    quality: float = setting(
        Real(1e-3, 1e9), 200.0, "Points for each pixel, unless image.points is given."
    )
    palette_mode: Literal["step", "linear"] = setting(
        Choice(("step", "linear")), "step", "Whether the palette's colors are blended."
    )
    palette_size: int = setting(
        Whole(COLORS, MAX_STOPS), COLORS, "How many colors it takes from it."
    )
    oversample: int = setting(Whole(1, 16), 1, "Cells along each side of a pixel.")
    filter: float = setting(Real(0, 10), 0.5, "The radius of the spatial filter, in pixels.")
    filter_shape: str = setting(Choice(tuple(FILTERS)), "gaussian", "The shape of that filter.")
    estimator_radius: float = setting(
        Real(0, 100), 9.0, "Pixels over which a lone point is spread; 0 spreads none."
    )
    estimator_minimum: float = setting(Real(0, 100), 0.0, "The same for the densest cells.")
    estimator_curve: float = setting(
        Real(0, 10), 0.4, "The radius falls as this power of the points in a cell."
    )
    brightness: float = setting(
        Real(0, 1e6), 4.0, "A factor on the logarithm of the density.", stage=Stage.TONES
    )
    contrast: float = setting(
        Real(1e-6, 1e6), 1.0, "Above 1 brightens the dense parts alone.", stage=Stage.TONES
    )
    glow: float = setting(
        Real(-1e6, 1e6),
        0.0,
        "Brightens lone points, or below 0 removes them; it fades as the quality grows.",
        stage=Stage.TONES,
    )
    balance: tuple[float, ...] = setting(
        ListOf(Real(0, 1000), 3, 3, r"[\s,]+"),
        (1.0, 1.0, 1.0),
        "Factors on the red, green and blue of the points.",
        stage=Stage.TONES,
    )
    gamma: float = setting(
        Real(0.01, MAX_GAMMA), 4.0, "Above 1 lifts the thin parts.", stage=Stage.TONES
    )
    gamma_threshold: float = setting(
        Real(0, 1000),
        0.01,
        "The level below which that lift fades out, against noise.",
        stage=Stage.TONES,
    )
    vibrancy: float = setting(
        Real(0, 100),
        1.0,
        "1 keeps colors pure under the gamma, and 0 lets them pale.",
        stage=Stage.TONES,
    )
    highlight_power: float = setting(
        Real(-1000, 1000),
        -1.0,
        "From 0 up, colors that are too bright keep their hue and turn white the faster; "
        "-1 clips each channel.",
        stage=Stage.TONES,
    )
    coverage: float = setting(
        Real(0, 10), 1.0, "A factor on how much the flame hides the background.", stage=Stage.TONES
    )
    saturation: float = setting(
        Real(0, 2), 1.0, "What it has over 1 is added to the HSL saturation.", stage=Stage.TONES
    )
    overall_curve: Knots = setting(
        CURVE, (), "A tone curve for the finished levels, from 0 to 1.", stage=Stage.TONES
    )
    red_curve: Knots = setting(CURVE, (), "One more for red, after that.", stage=Stage.TONES)
    green_curve: Knots = setting(CURVE, (), "The same for green.", stage=Stage.TONES)
    blue_curve: Knots = setting(CURVE, (), "The same for blue.", stage=Stage.TONES)

    def check(self) -> None:
        self.check_params(("x", "y", "z"), "complex")
        self.trees()
        self._check_variations()
        if self.estimator_radius and self.estimator_minimum > self.estimator_radius:
            raise self.fault("estimator_minimum", "must not be above estimator_radius")
        if self.estimator_radius and not self.estimator_curve:
            raise self.fault("estimator_curve", "must be above 0; or set estimator_radius to 0")
        for key, reach in (("estimator_radius", 1), ("filter", FILTERS[self.filter_shape].support)):
            if getattr(self, key) * reach * self.oversample > _WIDEST_BLUR:
                raise self.fault(key, f"reaches over {_WIDEST_BLUR} cells; lower it or oversample")
        for index, row in enumerate(() if self.is_random else self.chances()):
            if not row.any():
                cause = f"the xaos of item {index - 1} leaves nothing to follow it"
                raise self.fault("transforms", cause if index else "every weight is 0; raise one")

    def _check_variations(self) -> None:
        try:
            check_own(self.variations)
        except InputError as error:
            raise self.fault("variations", error) from None
        for key in ("transforms", "final", "more_finals"):
            given = getattr(self, key)
            for index, transform in enumerate(given if isinstance(given, tuple) else [given]):
                try:
                    if isinstance(transform, Transform):
                        transform.check_names(self.variations)
                except InputError as error:
                    raise self.fault(
                        key, f"item {index}: " * (key != "final") + str(error)
                    ) from None

    @property
    def is_random(self) -> bool:
        return self.transforms == AUTO

    @property
    def finals(self) -> tuple[Transform, ...]:
        return (self.final, *self.more_finals) if self.final else self.more_finals

    @property
    def dimensions(self) -> int:
        return 3 if self.space else 2

    @property
    def is_deep(self) -> bool:
        """Whether its points have a z that shows, or that changes their x and y."""
        check_size(every := [*self.played(), *self.finals], self.variations)
        return transform_codes({"all": every}, self.variations, self.space)[0].is_deep

    @property
    def top_opacity(self) -> float:
        """Sums have no room above 1. So opacities are divided by this, and sums are scaled back."""
        return max(1, *(t.opacity for t in settled(self.transforms) if t.weight))

    @property
    def point_weight(self) -> float:
        """What a full point in the sums counts for."""
        return float(self.top_opacity**VISIBILITY)

    def viewpoint(self) -> dict[str, object]:
        """A flame in space starts as the flat one looks, and turns about the origin."""
        camera = {"turn": 0, "tilt": 0, "perspective": 0, "pivot": (0, 0, 0), "radius": 1}
        return {"fit": "contain", **(camera if self.space else {})}

    def cautions(self) -> list[str]:
        of_space = ("lens", "fog", "fog_start", "fog_color")
        idle = [f"system.{key}" for key in of_space if key in self.given()]
        note = f"no effect without system.space: {', '.join(idle)}"
        notes = super().cautions() + [note] * bool(idle and not self.space)
        if unused := self.unused_variations():
            notes.append(f"no transform uses system.variations.{', '.join(unused)}")
        return notes

    def unused_entries(self) -> list[str]:
        return super().unused_entries() + [f"variations.{n}" for n in self.unused_variations()]

    def seeded(self, seed: int) -> dict[str, object]:
        if not self.is_random:
            return {}
        if self.recipes == "wild":
            # The flame was framed without these.
            moved = self.finals or self.symmetry not in (0, 1)
            return {k: v for k, v in _wild(seed).items() if not (moved and k.startswith("view."))}
        return dict(zip(("system.transforms", "color.palette"), random_flame(seed), strict=True))

    def formula_of(self, transform: Transform) -> tuple[Domain, list[Node]]:
        texts = transform.formula
        if isinstance(texts, str):
            return "complex", [self.read("transforms", texts, ["z"], "complex")]
        return "real", [self.read("transforms", text, ["x", "y"], "real") for text in texts]

    def trees(self) -> Sequence[Node]:
        given = () if self.transforms == AUTO else self.transforms
        own = (t for t in (*given, *self.finals) if t.formula)
        return [tree for transform in own for tree in self.formula_of(transform)[1]]

    def played(self) -> list[Transform]:
        """Return the transforms as the game plays them: turned, and with the symmetry's."""
        played = [turned(t, self.turn * t.turns) for t in settled(self.transforms)]
        return [*played, *_symmetries(self.symmetry)]

    def variations_used(self) -> set[str]:
        """Name the variations that have a weight, in the final transform too."""
        return {name for t in (*self.played(), *self.finals) for name in t.used}

    def unused_variations(self) -> list[str]:
        return unused_own(self.named_transforms().values(), self.variations)

    def chances(self) -> Points:
        """Return the weights: a row for the first choice, then with xaos one after each."""
        played = [*settled(self.transforms), *_symmetries(self.symmetry)]
        weights = np.array([transform.weight for transform in played])
        rows = np.ones((1 + len(played) * any(t.xaos for t in played), len(played)))
        for row, transform in zip(rows[1:], played, strict=False):
            if transform.weight:  # any other is never left
                row[: len(transform.xaos)] = transform.xaos[: len(row)]
        return np.asarray(rows * weights)

    def default_points(self, pixels: int) -> int:
        return int(np.clip(round(self.quality * pixels), 1, 10**15))

    def colorings(self) -> tuple[str, ...]:
        return ("map",)

    def cloud(self, by: str = "map") -> Rule:
        return _rule_of(self)

    def preview(self, pixels: int, points: int | Auto) -> dict[str, object]:
        """Return few points and narrow filters, on which a flame's brightness does not depend."""
        few = replace(self, quality=min(self.quality, _PREVIEW_QUALITY)).default_points(pixels)
        return {
            "image.points": few if points == AUTO else min(few, points),
            "system.oversample": 1,
            "system.filter": min(self.filter, Flame.filter),
            "system.estimator_radius": min(self.estimator_radius, _PREVIEW_SPREAD),
            "system.estimator_minimum": 0,
        }

    def named_transforms(self) -> dict[str, Transform]:
        """Return those that are given, as "0", "1" and so on, then "final", "final 2" and so on."""
        named = {
            str(n): t for n, t in enumerate(() if self.is_random else settled(self.transforms))
        }
        return named | {f"final {n}" if n > 1 else "final": t for n, t in enumerate(self.finals, 1)}

    def with_transform(self, name: str, transform: Transform) -> dict[str, object]:
        """Return the dotted key that replaces one of those."""
        if name == "final" and self.final:
            return {"system.final": transform}
        named = self.named_transforms() | {name: transform}
        if name.isdecimal():
            return {"system.transforms": [t for key, t in named.items() if key.isdecimal()]}
        return {"system.more_finals": [*named.values()][-len(self.more_finals) :]}

    def _turn_of(self, name: str, transform: Transform) -> float:
        return self.turn * transform.turns * name.isdecimal()

    def handles(self) -> tuple[Points, Points]:
        named = self.named_transforms()
        maps = [turned(t, self._turn_of(name, t)).map for name, t in named.items()]
        box = corners(-0.5, 0.5, -0.5, 0.5)  # a flame has no edge
        return matrices([*maps, *(t.post for t in named.values())]), box

    def handle_names(self) -> list[tuple[str, str]]:
        return [(name, role) for role in ("", "post") for name in self.named_transforms()]

    def with_map(self, index: int, matrix: Points) -> dict[str, object]:
        name, role = self.handle_names()[index]
        moved = self.named_transforms()[name].changed({role or "map": rows_of(matrix[None], 6)[0]})
        return self.with_transform(name, turned(moved, 0 if role else -self._turn_of(name, moved)))

    def check_pointing(self) -> None:
        raise InputError("A flame's orbits exist on the device alone; gf.orbit returns one")

    def outline(self) -> Points:
        raise InputError(_ON_THE_DEVICE)

    def orbit(self, count: int, start: tuple[float, ...] | None, seed: int) -> Points:
        raise InputError(_ON_THE_DEVICE)


@lru_cache(maxsize=256)
def _wild(seed: int) -> dict[str, object]:
    return wild_flame(seed, lambda own, final: sketch_of(Flame(transforms=own, final=final)))


@lru_cache(maxsize=4)
def _rule_of(flame: Flame) -> Rule:
    numbers, read = flame.params.numbers(), flame.formula_of
    blended = flame.palette_mode == "linear"
    played = flame.played()
    check_size([*played, *flame.finals], flame.variations)
    if (top := flame.top_opacity) > 1:
        played = [replace(t, opacity=min(t.opacity / top, 1)) for t in played]
    return flame_rule(
        played, flame.finals, flame.chances(), numbers, read, blended, flame.space, flame.variations
    )


@cache
def _symmetries(symmetry: int) -> tuple[Transform, ...]:
    still, order = Transform(color_speed=0, turns=False), abs(symmetry) or 1
    mirrors = [still.changed({"map": (-1, 0, 0, 1, 0, 0)})] * (symmetry < 0)
    return (*mirrors, *(turned(still, 360 * k / order) for k in range(1, order)))


def turned(transform: Transform, degrees: float) -> Transform:
    if not degrees:
        return transform
    cos, sin = math.cos(math.radians(degrees % 360)), math.sin(math.radians(degrees % 360))
    a, b, c, d, *shift = transform.map
    linear = (cos * a - sin * c, cos * b - sin * d, sin * a + cos * c, sin * b + cos * d)
    return transform.changed({"map": (*linear, *shift)}, parsed=True)
