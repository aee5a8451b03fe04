"""Morphing flames: giving them transforms that match one for one, and moving those."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace
from itertools import zip_longest
from typing import Any, cast

import numpy as np

from gpufractal.animation.interpolation.curves import Curve, Timing
from gpufractal.animation.interpolation.morph import Morph
from gpufractal.errors import InputError
from gpufractal.rendering.resolve import seeded_values
from gpufractal.scene.scene import Scene
from gpufractal.schema.section import AUTO, settled
from gpufractal.schema.table import Named
from gpufractal.systems.points.affine.matrices import rows_of
from gpufractal.systems.points.flame.system import Flame
from gpufractal.systems.points.flame.transform import (
    DEPTH_MAPS,
    Transform,
    matrices,
    mirrored,
    with_mirror_after,
)
from gpufractal.systems.points.flame.variation_code import applied, without_dialect
from gpufractal.systems.points.flame.variations import (
    FORMULA,
    Own,
    find_variation,
    owners_of,
    variation_named,
)

Table = dict[str, Any]
_FADE = 3  # weights move in this root, since the gamma shows even a rare transform brightly
# These keep a point's direction and can invert its distance. Added to the point they would leave
# a hole round 0; taken from it, they do not.
_INVERTING = ("spherical", "ngon", "julian", "juliascope", "wedge_sph", "wedge_julia")
_MAPS = ("map", "post", *DEPTH_MAPS)
_NUMBERS = ("color", "color_speed", "direct_color", "opacity", "xaos")


def matched_transforms(flames: Sequence[Flame], with_symmetry: bool) -> list[list[Table]]:
    """Return for each flame equally many transforms, which draw the same picture as its own.

    A shorter list repeats its transforms, which share their weight. Those that cannot turn into
    one another are all kept, each with a weight of 0 in the other flames.
    """
    own, is_deep = shared_variations(flames), any(flame.is_deep for flame in flames)
    lists = [
        [without_dialect(t, own, is_deep) for t in replace(flame, turn=0).played()]
        for flame in flames
    ]
    counts = [len(settled(flame.transforms)) for flame in flames]
    slots: dict[Hashable, dict[int, int]] = {}  # for each, its source in the flames that have it
    for slot in range(max(counts)):
        for pose, count in enumerate(counts):
            nature = _nature(lists[pose][slot % count], own, is_deep)
            slots.setdefault((slot, nature), {})[pose] = slot % count
    for pose, played in enumerate(lists if with_symmetry else ()):
        for index in range(counts[pose], len(played)):
            slots.setdefault(tuple(np.round(played[index].map, 9)), {})[pose] = index
    columns = []
    for sources in slots.values():
        nearest = [min(sources, key=lambda p: abs(p - pose)) for pose in range(len(flames))]
        columns.append(_alike([lists[pose][sources[pose]] for pose in nearest], own))
    matched = [list(tables) for tables in zip(*columns, strict=True)]
    chaotic = any(transform.xaos for played in lists for transform in played)
    for pose, (tables, played) in enumerate(zip(matched, lists, strict=True)):
        origins = [sources.get(pose) for sources in slots.values()]
        # The symmetry's transforms follow any others, with the places that they then have.
        targets = origins + list(range(counts[pose], len(played))) * (not with_symmetry)
        for table, origin in zip(tables, origins, strict=True):
            source = Transform(weight=0) if origin is None else played[origin]
            factors: dict[int | None, float] = dict(enumerate(source.xaos))
            table["weight"] = source.weight / origins.count(origin)
            table["xaos"] = [factors.get(target, 1.0) for target in targets] * chaotic
    return matched


def matched_finals(flames: Sequence[Flame]) -> list[Table]:
    return _matched_finals([flame.final or None for flame in flames], shared_variations(flames))


def matched_more_finals(flames: Sequence[Flame]) -> list[list[Table]]:
    own = shared_variations(flames)
    slots = [_matched_finals(slot, own) for slot in zip_longest(*(f.more_finals for f in flames))]
    return [[slot[pose] for slot in slots] for pose in range(len(flames))]


def _matched_finals(given: Sequence[Transform | None], own: Own) -> list[Table]:
    """A flame that lacks this final transform gets one that changes nothing."""
    some = next(filter(None, given), Transform())
    idle = Transform(color=some.color, color_speed=0)
    if sum(some.variations.get(name, 0) for name in _INVERTING) > 0:
        idle = replace(idle, map=(-1, 0, 0, -1, 0, 0), variations={"linear": -1})
    finals = [final or idle for final in given]
    if len({final.formula for final in finals if final.formula}) > 1:
        raise InputError("system.final: two formulas cannot blend; give both the same one")
    return _alike(finals, own)


def matched_scenes(scene: Scene, target: Scene) -> tuple[Scene, Scene]:
    """Spell two flames so that every key of the one can move to that of the other."""
    scene, target = (each.replace(seeded_values(each)) for each in (scene, target))
    shared = {
        f"system.{key}": max(getattr(_flame(each), key) for each in (scene, target))
        for key in ("space", "palette_size")
    }
    shared["system.variations"] = shared_variations([_flame(scene), _flame(target)])
    scene, target = scene.replace(shared), target.replace(shared)
    if np.linalg.det(scene.view.orientation() @ target.view.orientation()) < 0:
        # A final transform would collapse on the way to its mirror image.
        if _flame(target).final and not scene.keyframes:
            scene = _seen_from_behind(scene)
        else:
            target = _seen_from_behind(target)
    flames = [_flame(scene), _flame(target)]
    if flames[0].final != flames[1].final:
        first, last = matched_finals(flames)
        return scene.replace({"system.final": first}), target.replace({"system.final": last})
    return scene, target


def _seen_from_behind(scene: Scene) -> Scene:
    """Mirror both the flame and its view, since no view lies between two of opposite hands."""
    flame, view = _flame(scene), scene.view
    changes: dict[str, object] = {
        "view.matrix": (np.diag([-1, 1]) @ view.orientation()).tolist(),
        "view.rotation": 0,
    }
    if view.center != AUTO:
        changes["view.center"] = (view.center[0].copy_negate(), view.center[1])
    if view.turn != AUTO:
        changes["view.turn"] = -view.turn
    if view.pivot != AUTO:
        changes["view.pivot"] = (-view.pivot[0], *view.pivot[1:])
    if flame.final and flame.final.opacity == 1 and not flame.more_finals:
        return scene.replace({**changes, "system.final": with_mirror_after(flame.final)})
    changes["system.more_finals"] = [mirrored(final) for final in flame.more_finals]
    own = settled(flame.transforms)
    if any(len(transform.xaos) > len(own) for transform in own):  # it names the symmetry's
        own, changes["system.symmetry"] = tuple(replace(flame, turn=0).played()), 1
    changes["system.final"] = flame.final and mirrored(flame.final)
    return scene.replace({**changes, "system.transforms": [mirrored(t) for t in own]})


def _flame(scene: Scene) -> Flame:
    return cast(Flame, scene.system)


def shared_variations(flames: Sequence[Flame]) -> Own:
    """Join their own variations, unless that changes what a name means to one of the flames."""
    shared: Own = Named({name: each for flame in flames for name, each in flame.variations.items()})
    for flame in flames if shared else ():
        for transform in flame.named_transforms().values():
            for key, variation in transform.each_variation(flame.variations):
                ours, joint = variation.definition, variation_named(key, shared).definition
                if replace(ours, params=joint.params) != joint:
                    cause = f"the flames have different programs for {key}; rename one"
                    raise InputError(f"system.variations: {cause}")
    return shared


def _nature(transform: Transform, own: Own, is_deep: bool) -> Hashable:
    """Return what two transforms must share to blend.

    A map collapses on its way to a mirror, and so does a point that a fading variation replaces.
    """
    used = (variation_named(name, own) for name in transform.used if name != FORMULA)
    staged = (each for each in used if each.phase != "normal" and not each.adds)
    replacing = tuple(v.name for v in staged if applied(v, 1, transform, is_deep).code.writes)
    maps = (getattr(transform, key) for key in _MAPS)
    mirrors = (a * d < b * c for a, b, c, d, _, _ in maps)
    return (
        transform.formula,
        transform.turns,
        transform.dialect,
        transform.preserve_z,
        replacing,
        *mirrors,
    )


def _alike(transforms: Sequence[Transform], own: Own) -> list[Table]:
    """Return tables with equal keys. A variation that one lacks gets the others' parameters."""
    names = list(dict.fromkeys(name for transform in transforms for name in transform.used))
    formula = next((t.to_dict()["formula"] for t in transforms if FORMULA in t.used), "")
    tables = []
    for transform in transforms:
        params: dict[str, float] = {}
        for name in (name for name in names if name != FORMULA):
            user = next(t for t in (transform, *transforms) if name in t.used)
            params |= user.values_for(variation_named(name, own))
        variations = {name: transform.variations.get(name, 0.0) for name in names}
        equal = {"variations": variations, "params": params, "formula": formula}
        tables.append(transform.to_dict() | equal)
    return tables


def complete(table: Mapping[str, Any], name: str, own: Own) -> Table:
    """Return a transform's table with its defaults, and with a variation or parameter `name`."""
    transform = Transform.from_dict(table)
    full, found = transform.to_dict(), find_variation(name, own)
    full["variations"] = ({found.name: 0.0} if found else {}) | full["variations"]
    for variation in owners_of(name, own):
        full["params"] |= transform.values_for(variation)
    return full


class MovingTransform:
    def __init__(self, timing: Timing, tables: Sequence[Table]) -> None:
        """`tables` spell one transform at each keyframe, all with the same keys."""
        self._first = tables[0]
        self._moving = [
            k for k in _MAPS if k not in DEPTH_MAPS or any(t[k] != tables[0][k] for t in tables)
        ]
        self._maps = Morph(timing, [matrices([t[key] for key in self._moving]) for t in tables])
        self._weight = Curve(timing, [table["weight"] ** (1 / _FADE) for table in tables])
        self._numbers = {key: Curve(timing, [t[key] for t in tables]) for key in _NUMBERS}
        self._named = {
            key: Curve(timing, [list(table[key].values()) for table in tables])
            for key in ("variations", "params")
        }

    def at(self, time: float) -> Table:
        table = self._first | dict(zip(self._moving, rows_of(self._maps.at(time)), strict=True))
        table |= {key: curve.at(time).tolist() for key, curve in self._numbers.items()}
        for key, curve in self._named.items():
            table[key] = dict(zip(table[key], curve.at(time).tolist(), strict=True))
        weight = max(float(self._weight.at(time)), 0) ** _FADE
        return table | {"weight": weight}
