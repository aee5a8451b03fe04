"""Keeping each root's or attractor's index, and so its color, as it moves past the others."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from gpufractal.animation.interpolation.curves import Array
from gpufractal.scene.scene import Scene, recording


class Identities:
    def __init__(self, scenes: Iterable[Scene]) -> None:
        """`scenes` are evenly spaced moments, close enough for the nearest to be the same one."""
        self._guides: list[Array] = []
        for scene in scenes:
            _, _, features = scene.system.landmarks()
            self._guides.append(
                features[_order(features, self._guides[-1])] if self._guides else features
            )

    def applied(self, scene: Scene, share: float) -> Scene:
        key, values, features = scene.system.landmarks()
        guide = self._guides[round(share * (len(self._guides) - 1))]
        return recording(scene, {key: [values[index] for index in _order(features, guide)]})


def _order(features: Array, guide: Array) -> list[int]:
    """Return the indices in the order of the nearest rows of `guide`; any others follow."""
    gaps = np.linalg.norm(guide[:, None] - features, axis=-1)
    slots: dict[int, int] = {}
    for _ in range(min(gaps.shape)):
        slot, index = divmod(int(gaps.argmin()), len(features))
        slots[slot], gaps[slot], gaps[:, index] = index, np.inf, np.inf
    taken = [slots[slot] for slot in sorted(slots)]
    return [*taken, *(index for index in range(len(features)) if index not in taken)]
