"""Keeping each root's or attractor's hue as it moves past the others, and as they come and go."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from gpufractal.animation.interpolation.curves import Array
from gpufractal.color.hues import free_hue, hues_of
from gpufractal.scene.scene import Scene, recording


class _Guide(NamedTuple):
    """The landmarks of one moment, in the order of their indices."""

    features: Array
    hues: list[float]
    values: list[Any]

    def followed(self, features: Array) -> tuple[list[int], list[float]]:
        """Return another moment's indices in this one's order, and their hues. Newcomers follow."""
        gaps = np.linalg.norm(self.features[:, None] - features, axis=-1)
        slots: dict[int, int] = {}
        for _ in range(min(gaps.shape)):
            slot, index = divmod(int(gaps.argmin()), len(features))
            slots[slot], gaps[slot], gaps[:, index] = index, np.inf, np.inf
        order, hues = [slots[slot] for slot in sorted(slots)], [self.hues[s] for s in sorted(slots)]
        for index in sorted(set(range(len(features))) - set(order)):
            order.append(index)
            hues.append(free_hue(hues))
        return order, hues


class Identities:
    def __init__(self, scenes: Iterable[Scene]) -> None:
        """`scenes` are evenly spaced moments, close enough for the nearest to be the same one."""
        self._guides: list[_Guide] = []
        for scene in scenes:
            self._key, values, features = scene.system.landmarks()
            if self._guides:
                order, hues = self._guides[-1].followed(features)
                self._guides.append(_Guide(features[order], hues, [values[k] for k in order]))
            else:
                self._guides.append(_Guide(features, hues_of(scene, len(features)), list(values)))

    def applied(self, scene: Scene, share: float) -> Scene:
        place = share * (len(self._guides) - 1)
        if scene.system.carries_landmarks:
            around = (self._guides[math.floor(place)], self._guides[math.ceil(place)])
            guide = max(around[:: 1 if place % 1 < 0.5 else -1], key=lambda each: len(each.hues))
            return recording(scene, {self._key: guide.values, "color.hues": guide.hues})
        key, values, features = scene.system.landmarks()

        def unlikeness(index: int) -> tuple[int, float]:
            return abs(len(self._guides[index].hues) - len(features)), abs(index - place)

        guide = self._guides[min(math.floor(place), math.ceil(place), key=unlikeness)]
        order, hues = guide.followed(features)
        return recording(scene, {key: [values[index] for index in order], "color.hues": hues})
