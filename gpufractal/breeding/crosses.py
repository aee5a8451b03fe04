"""The kinds of cross. Each returns the keys in which a child differs from its first parent."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from gpufractal.animation.interpolation.curves import Timing
from gpufractal.animation.interpolation.flames import (
    MovingTransform,
    matched_finals,
    matched_transforms,
)
from gpufractal.breeding.heredity import Changes, Heir, flame_of, heirs_of, joined
from gpufractal.scene.scene import Scene
from gpufractal.systems.points.flame.genes import Dice
from gpufractal.systems.points.flame.system import Flame, turned

_FROM_ONE_TO_OTHER = Timing(np.array([0.0, 1.0]), ("linear", "linear"))
_MOST_GIVEN = 6  # transforms from the second parent, or unions would double in each generation


@dataclass(frozen=True)
class Mating:
    first: Scene
    second: Scene
    dice: Dice
    strength: float  # the second parent's share

    @property
    def _flames(self) -> tuple[Flame, Flame]:
        return flame_of(self.first), flame_of(self.second)

    def _given(self, share: float) -> list[Heir]:
        """Return the second's transforms, shuffled, to weigh `share` times the first's in all."""
        ours, theirs = (heirs_of(flame, n) for n, flame in enumerate(self._flames))
        scale = share * _weight(ours) / _weight(theirs)
        degrees = self._flames[1].turn - self._flames[0].turn
        given = []
        for heir in self.dice.shuffled(theirs):
            transform = turned(heir.transform, degrees * heir.transform.turns)
            weight = float(f"{transform.weight * scale:.4g}")
            given.append(heir._replace(transform=transform.changed({"weight": weight})))
        return given

    def _traits(self) -> Changes:
        """Return what comes whole from the second parent, and the names that its formulas use."""
        ours, theirs = (flame.written for flame in self._flames)
        changes: Changes = {
            f"system.{key}": {**table, **ours[key]}
            for key, table in theirs.items()
            if isinstance(table, Mapping) and key != "final"
        }
        if self.dice.happens(self.strength):
            keys = ("palette", "cycles", "offset")
            changes |= {f"color.{key}": getattr(self.second.color, key) for key in keys}
        return changes

    def _child(self, heirs: Sequence[Heir]) -> Changes:
        changes = self._traits()
        if self.dice.happens(self.strength / 2):
            theirs = self._flames[1]
            changes |= {"system.final": theirs.final, "system.more_finals": theirs.more_finals}
        symmetry = self._flames[self.dice.happens(self.strength)].symmetry
        transforms = joined(heirs, self._flames, symmetry == self._flames[0].symmetry)
        return changes | {"system.transforms": transforms, "system.symmetry": symmetry}

    def union(self) -> Changes:
        """Two whole flames at equal weight mostly make a haze, so the share varies downwards."""
        share = self.strength * self.dice.between(0.2, 1.1) ** 2
        given = self._given(share / max(1 - share, 0.05))[:_MOST_GIVEN]
        return self._child(
            [*heirs_of(self._flames[0]), *given[: 1 + self.dice.below(2 * len(given))]]
        )

    def alternate(self) -> Changes:
        heirs, given = heirs_of(self._flames[0]), self._given(1)
        count = sum(self.dice.happens(self.strength) for _ in heirs)
        places = self.dice.shuffled(range(len(heirs)))[: max(1, min(count, len(heirs) - 1))]
        for place, heir in zip(places, given, strict=False):
            heirs[place] = heir
        return self._child(heirs if heirs[1:] else [*heirs_of(self._flames[0]), *heirs])

    def interpolate(self) -> Changes:
        first, second = self._flames
        given = joined(self._given(1), self._flames, symmetry=False)
        flames = [first, second.changed({"transforms": given, "symmetry": first.symmetry})]
        share = min(self.strength * self.dice.between(0.2, 1.8), 0.95)
        pairs = [*zip(*matched_transforms(flames, with_symmetry=False), strict=True)]
        blends = [MovingTransform(_FROM_ONE_TO_OTHER, pair).at(share) for pair in pairs]
        changes = self._traits() | {"system.transforms": blends}
        if first.final or second.final:
            final = MovingTransform(_FROM_ONE_TO_OTHER, matched_finals(flames))
            changes["system.final"] = final.at(share)
        return changes


def _weight(heirs: Sequence[Heir]) -> float:
    return sum(heir.transform.weight for heir in heirs) or 1


CROSSES: Mapping[str, Callable[[Mating], Changes]] = {
    "alternate": Mating.alternate,
    "interpolate": Mating.interpolate,
    "union": Mating.union,
}
