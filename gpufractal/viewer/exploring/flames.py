"""Changing a flame's transforms, which are called as in `Flame.named_transforms`."""

from __future__ import annotations

import math
import re
from functools import lru_cache
from typing import NamedTuple

from gpufractal.breeding.heredity import Changes, Heir, heirs_of, joined
from gpufractal.errors import InputError
from gpufractal.scene.scene import Scene
from gpufractal.schema.section import settled
from gpufractal.systems.points.flame.genes import composed, rounded
from gpufractal.systems.points.flame.system import Flame
from gpufractal.systems.points.flame.transform import IDENTITY, Transform, xaos_factor
from gpufractal.systems.points.flame.variations import (
    FORMULA,
    OWN,
    Own,
    Variation,
    families,
    find_variation,
)

_GOLDEN = 0.618  # steps of this share keep colors apart
_FIRST_FORMULA = "1/z"
_SKETCH_QUALITY = 80
_STAGE = re.compile(r"(pre|post)[_ ](add[_ ])?")
_COUNTS = ("power", "sides")
# Each acts on the frame about its middle.
MOVES = {
    "Turn": (0, -1, 1, 0, 0, 0),
    "Mirror": (-1, 0, 0, 1, 0, 0),
    "Grow": (1.25, 0, 0, 1.25, 0, 0),
    "Shrink": (0.8, 0, 0, 0.8, 0, 0),
    "Reset": IDENTITY,
}


class Addition(NamedTuple):
    changes: Changes
    name: str  # of the new transform


def added(flame: Flame) -> Addition:
    """The new transform lays a smaller copy of the flame over it."""
    own = settled(flame.transforms)
    weight = sum(each.weight for each in own) / len(own) / 2
    new = _plain(flame).changed(
        {
            "weight": float(f"{weight:.3g}"),
            "map": (0.5, 0, 0, 0.5, 0, 0),
            "color": round(len(own) * _GOLDEN % 1, 3),
        }
    )
    transforms = joined([*heirs_of(flame), Heir(new)], [flame])
    return Addition({"system.transforms": transforms}, str(len(own)))


def added_final(flame: Flame) -> Addition:
    """The new one changes nothing yet."""
    return _with_final(flame, _plain(flame).changed({"color_speed": 0}))


def duplicated(flame: Flame, name: str) -> Addition:
    """The copy comes last, so all keep their numbers. In xaos it has its model's row and column."""
    if not name.isdecimal():
        return _with_final(flame, flame.named_transforms()[name])
    heirs = heirs_of(flame)
    transforms = joined([*heirs, heirs[int(name)]], [flame])
    return Addition({"system.transforms": transforms}, str(len(heirs)))


def deleted(flame: Flame, name: str) -> Changes:
    """What led only to the deleted transform goes on as that did, or else to any."""
    if not name.isdecimal():
        named = flame.named_transforms()
        return _finals([t for key, t in named.items() if key != name and not key.isdecimal()])
    heirs = heirs_of(flame)
    gone = heirs.pop(int(name))
    if not any(heir.transform.weight for heir in heirs):
        raise InputError("A flame needs a transform with a weight; add one before this one goes")
    kept = joined(heirs, [flame])
    weights = [t.weight for t in flame.played()]
    del weights[gone.place]
    onward = [factor for place, factor in enumerate(gone.transform.xaos) if place != gone.place]

    def leads_on(row: tuple[float, ...]) -> bool:
        return any(weight * xaos_factor(row, place) for place, weight in enumerate(weights))

    rows = (next(filter(leads_on, (t.xaos, tuple(onward), ()))) for t in kept)
    return {"system.transforms": [t.changed({"xaos": r}) for t, r in zip(kept, rows, strict=True)]}


def _plain(flame: Flame) -> Transform:
    return Transform(dialect=settled(flame.transforms)[0].dialect, preserve_z=flame.space)


def _with_final(flame: Flame, final: Transform) -> Addition:
    count = len(flame.finals) + 1
    return Addition(_finals([*flame.finals, final]), f"final {count}" if count > 1 else "final")


def _finals(finals: list[Transform]) -> Changes:
    return {"system.final": finals[0] if finals else False, "system.more_finals": finals[1:]}


def key_of(flame: Flame, name: str) -> str:
    """Return the dotted key of a transform's table."""
    if name.isdecimal():
        return f"system.transforms.{name}"
    place = int(name.removeprefix("final") or 1) - 1 - bool(flame.final)
    return "system.final" if place < 0 else f"system.more_finals.{place}"


def moved(affine: tuple[float, ...], move: str) -> tuple[float, ...]:
    if move == "Reset":
        return IDENTITY
    return rounded((*composed(MOVES[move], affine)[:4], *affine[4:]))


def with_xaos(flame: Flame, origin: int, to: int, factor: float) -> Changes:
    """Set the factor on the weight of `to`, for when it follows `origin`."""
    transform = settled(flame.transforms)[origin]
    row = [*transform.xaos, *[1.0] * (to + 1 - len(transform.xaos))]
    row[to] = factor
    while row and row[-1] == 1:
        row.pop()
    return flame.with_transform(str(origin), transform.changed({"xaos": row}))


def without_xaos(flame: Flame) -> Changes:
    return {"system.transforms": [t.changed({"xaos": ()}) for t in settled(flame.transforms)]}


def with_variation(transform: Transform, name: str, own: Own, alone: bool = False) -> Transform:
    """Add a variation; `alone`, in place of the others of its stage."""
    phase, adds = _stage(name, own)
    if alone:
        for other in [key for key in transform.variations if _stage(key, own)[0] == phase]:
            transform = without_variation(transform, other, own)
    if name == FORMULA and name in transform.variations:
        return transform
    copies = (f"{name}#{n}#" if n else name for n in range(len(transform.variations) + 1))
    free = next(copy for copy in copies if copy not in transform.variations)
    # Before or after the sum, a variation that replaces the point would shrink it with less than 1.
    weight = 1.0 if (alone if phase == "normal" else not adds) else 0.5
    formula = {"formula": _FIRST_FORMULA} if name == FORMULA else {}
    return transform.changed({"variations": {**transform.variations, free: weight}, **formula})


def without_variation(transform: Transform, name: str, own: Own) -> Transform:
    found = find_variation(name, own)
    gone = {key.lower() for key in found.params} if found else set()
    return transform.changed(
        {
            "variations": {key: w for key, w in transform.variations.items() if key != name},
            "params": {key: v for key, v in transform.params.items() if key.lower() not in gone},
            "formula": "" if name == FORMULA else transform.formula,
        }
    )


def _stage(name: str, own: Own) -> tuple[str, bool]:
    found = find_variation(name, own)
    return (found.phase, found.adds) if found else ("normal", False)


@lru_cache(maxsize=8)
def matching_variations(search: str, stage: str, own: Own) -> list[tuple[str, str]]:
    """Return the names, with their families, that mention every word: the closest first.

    A `stage` of "pre" or "post", or such a prefix in the search, gives those forms.
    """
    text, prefix = search.lower().strip(), f"{stage}_" * (stage in ("pre", "post"))
    if typed := _STAGE.match(text):
        text, prefix = text[typed.end() :], typed[0].replace(" ", "_")
    found = {} if prefix else {FORMULA: "a formula of your own"}
    for name, family in {**families(), **dict.fromkeys(own, OWN)}.items():
        core = _STAGE.sub("", name, 1) if _STAGE.match(name) else name
        if prefix or core == name:
            found[prefix + core] = family.replace("_", " ")
        elif text:
            found[name] = family.replace("_", " ")

    def distance(entry: tuple[str, str]) -> tuple[object, ...]:
        core = entry[0].lower().removeprefix(prefix)
        return core != text, not core.startswith(text), text not in core, entry[1] != OWN, core

    words = text.split()
    return sorted(
        (entry for entry in found.items() if all(w in " ".join(entry).lower() for w in words)),
        key=distance,
    )


def counts(variation: Variation, parameter: str, value: float) -> bool:
    """Tell whether a parameter is best moved in whole steps, as branches or modes are."""
    short = parameter[len(variation.name) + 1 :]
    if value != round(value):
        return False
    usual = variation.definition.params[short]
    rounds = re.search(rf"\b(rint|trunc)\({re.escape(short)}\)", variation.definition.program)
    is_count = short in _COUNTS and usual == round(usual) and usual != 0
    return short in variation.definition.switches or bool(rounds) or is_count


def reach_for(value: float, least: float) -> float:
    """Return where a slider should end, to leave room beyond a value."""
    wanted = max(1.5 * abs(value), least)
    decade = 10.0 ** math.floor(math.log10(wanted))
    return next(step * decade for step in (1, 2, 5, 10) if step * decade >= wanted)


def sketched(scene: Scene) -> Scene:
    """Return a flame's scene for a thumbnail: alone, and with few points."""
    keys = scene.system.preview(1, 1) | {"image.points": None, "keyframe": None, "layer": None}
    return scene.replace(keys | {"system.quality": _SKETCH_QUALITY, "animation.formulas": None})
