"""Putting transforms of several flames into one, with xaos that still means what it meant."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple, cast

from gpufractal.scene.scene import Scene
from gpufractal.schema.section import settled
from gpufractal.systems.points.flame.system import Flame
from gpufractal.systems.points.flame.transform import Transform, xaos_factor

Changes = dict[str, object]


class Heir(NamedTuple):
    """A transform, with the parent and the place there by which xaos knows it."""

    transform: Transform
    parent: int | None = None  # None for a new one
    place: int = 0


def flame_of(scene: Scene) -> Flame:
    return cast(Flame, scene.system)


def heirs_of(flame: Flame, parent: int = 0) -> list[Heir]:
    return [Heir(each, parent, place) for place, each in enumerate(settled(flame.transforms))]


def joined(
    heirs: Sequence[Heir], parents: Sequence[Flame], symmetry: bool = True
) -> list[Transform]:
    """Return the transforms, with their xaos renumbered.

    Strangers follow one another freely, except that a linked pair stays closed. With `symmetry`,
    the first parent's factors on the transforms of its symmetry are kept too.
    """
    links = [_links(flame) for flame in parents]
    own = len(settled(parents[0].transforms))

    def factor(one: Heir, other: Heir) -> float:
        if one.parent is not None and one.parent == other.parent:
            return xaos_factor(one.transform.xaos, other.place)
        leads = one.parent is not None and one.place in links[one.parent]
        follows = other.parent is not None and other.place in links[other.parent].values()
        return float(not (leads or follows))

    transforms = []
    for heir in heirs:
        row = [factor(heir, other) for other in heirs]
        row += heir.transform.xaos[own:] if symmetry and heir.parent == 0 else ()
        while row and row[-1] == 1:
            row.pop()
        transforms.append(heir.transform.changed({"xaos": row}))
    return transforms


def _links(flame: Flame) -> dict[int, int]:
    """Return the pairs of which the first leads only to the second, and nothing else does."""
    if not any(transform.xaos for transform in settled(flame.transforms)):
        return {}
    count = len(settled(flame.transforms))
    allowed = flame.chances()[1:][:count, :count] > 0
    pairs = ((place, int(row.argmax())) for place, row in enumerate(allowed) if row.sum() == 1)
    return {first: second for first, second in pairs if allowed[:, second].sum() == 1}
