"""Random medallions, by five recipes. Scenes name them by a seed alone, so none may change."""

from __future__ import annotations

import cmath
import math
from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any

from gpufractal.systems.points.flame.genes import Dice, similar
from gpufractal.systems.points.flame.transform import Transform

# All are light, since a flame's shades come from its density.
_PALETTES = (
    "#1f5fe0 #35c8f0 #fff2cf #ffa928 #e8391c",
    "#7a2bd6 #ee3d8f #ff8a3d #ffe08a #fffaf0",
    "#0a8f96 #5fe0c0 #fff6d8 #f09a4a #c2402a",
    "#3b3fe0 #1fa5f0 #52f0c8 #e6ff9c #ffd24a",
    "#d41f2a #ff7a1a #ffd050 #fff6dc #4aa8ff",
    "#12a06a #a4e04a #fff2a8 #ff8fa8 #b83ad0",
    "#5a3cf0 #c06af5 #ffd0ee #7ff0ea #1690c8",
    "#ff5a3c #ffc08a #f4f6ff #6ab8ff #3a48e0",
    "#e0a020 #fff0b8 #58d8e0 #2a62e8 #a040e0",
    "#e8246a #ff9a7a #fff0d0 #3cd8b8 #0a7fb8",
)


def _one(name: str, amount: float, **params: float) -> dict[str, Any]:
    named = {f"{name}_{key}": value for key, value in params.items()}
    return {"variations": {name: amount}, "params": named}


def _spiral(dice: Dice) -> list[Transform]:
    """A slow turn repeats one bent copy of the whole along its arms."""
    arms = dice.one_of(2, 3, 3, 4, 5, 2.5, 3.5)
    angle = math.tau / arms + dice.one_of(-1, 1) * dice.between(0.2, 0.45) / arms
    shrink = dice.between(0.93, 0.96)
    bend = dice.one_of(
        _one("spherical", 0.07),
        _one("bubble", 0.55),
        _one("eyefish", 0.3),
        _one("julian", 0.36, power=dice.one_of(2, 3, 5), dist=1),
        _one("disc", 0.5),
        _one("loonie", 0.33),
        _one("curl", 0.33, c1=dice.between(0.3, 0.7), c2=dice.between(0, 0.3)),
    )
    near = dice.arrow(0.3, 0.7)
    return [
        # The arms follow this angle so keenly that they would strobe if it turned.
        Transform(map=similar(cmath.rect(shrink, angle)), weight=9, color_speed=0.07, turns=False),
        Transform(
            map=similar(dice.arrow(0.8, 1.1), near),
            post=similar(1, 1.1),
            color=1,
            color_speed=0.75,
            **bend,
        ),
    ]


def _rosette(dice: Dice) -> list[Transform]:
    """Roots of inversions set rings of beads round a disc."""
    power = dice.one_of(2, 3, 3, 4, 5)
    core = dice.one_of(_one("bubble", 0.4), _one("hemisphere", 0.38), _one("bubble", 0.3))
    blur = dice.one_of(0, 0, 1.5)
    core["variations"] |= {"pre_blur": blur} if blur else {}
    return [
        Transform(
            map=similar(dice.arrow(0.9, 1.1), dice.arrow(0.25, 0.45)),
            weight=4,
            color=0,
            color_speed=0.35,
            **_one("julian", 0.9, power=power, dist=-1),
        ),
        Transform(
            map=similar(dice.arrow(1, 1), dice.arrow(0, 0.2)),
            color=0.6,
            color_speed=0.7,
            **_one("julian", dice.between(0.45, 0.6), power=power * dice.one_of(3, 4, 6), dist=-1),
        ),
        Transform(weight=0.7, color=1, color_speed=0.95, **core),
    ]


def _mandala(dice: Dice) -> list[Transform]:
    """Petals all round, which shrink toward the middle."""
    order = dice.one_of(4, 5, 5, 6, 6, 7, 8)
    name = dice.one_of("bubble", "eyefish", "disc", "polar", "sinusoidal", "julia", "hemisphere")
    bend, facing = _one(name, dice.between(0.38, 0.52)), dice.arrow(1, 1)
    inner = similar(dice.arrow(0.7, 1.1), dice.arrow(0.3, 0.8))
    places = (1j * cmath.rect(1, math.tau * k / order) for k in range(order))
    return [
        Transform(map=similar(dice.arrow(0.65, 0.85)), weight=order, color_speed=0.4),
        *(
            Transform(map=inner, post=similar(at * facing, at), color=1, color_speed=0.6, **bend)
            for at in places
        ),
    ]


def _plume(dice: Dice) -> list[Transform]:
    """The disc variation winds a ring into feathers."""
    return [
        Transform(
            map=similar(dice.arrow(0.85, 1.1), dice.arrow(0.1, 0.6)),
            weight=5,
            color=0,
            color_speed=0.2,
            **_one("disc", dice.between(0.95, 1.2)),
        ),
        Transform(
            map=similar(dice.arrow(1, 1), dice.arrow(0, 0.3)),
            color=1,
            color_speed=0.9,
            **_one("julian", dice.between(0.7, 1.1), power=dice.one_of(12, 20, 30), dist=-1),
        ),
    ]


def _lace(dice: Dice) -> list[Transform]:
    """The inverse branches of a Julia set, with a bead that they repeat."""
    return [
        Transform(
            map=similar(1, dice.arrow(0.65, 0.9)),
            weight=4,
            color=0,
            color_speed=0.2,
            **_one("julian", 1, power=dice.one_of(3, 4, 4, 5), dist=1),
        ),
        Transform(
            map=similar(dice.arrow(1, 1.8), dice.arrow(0, 0.6)),
            color=1,
            color_speed=0.9,
            **_one(dice.one_of("bubble", "hemisphere", "eyefish"), dice.between(0.4, 0.55)),
        ),
    ]


_RECIPES: Sequence[Callable[[Dice], list[Transform]]] = (
    _spiral,
    _rosette,
    _mandala,
    _plume,
    _lace,
)


@lru_cache(maxsize=16)
def random_flame(seed: int) -> tuple[tuple[Transform, ...], tuple[str, ...]]:
    """Return transforms, and a palette for them. Consecutive seeds follow different recipes."""
    dice = Dice(seed)
    colors = dice.one_of(*_PALETTES).split()[:: dice.one_of(1, -1)]
    return tuple(_RECIPES[seed % len(_RECIPES)](dice)), tuple(colors)
