"""Keeping each root's or attractor's index, and so its color, as it moves past the others."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np

from gpufractal.animation.interpolation.curves import Array
from gpufractal.scene.scene import Scene, recording
from gpufractal.systems.pixels.escape_time import EscapeTime
from gpufractal.systems.pixels.newton import Newton

_WATCHED_STEPS = 240  # a multiple of most short periods


class Identities:
    def __init__(self, scenes: Iterable[Scene]) -> None:
        """`scenes` are evenly spaced moments, close enough for the nearest to be the same one."""
        self._guides: list[Array] = []
        for scene in scenes:
            _, _, features = _found(scene)
            self._guides.append(
                features[_order(features, self._guides[-1])] if self._guides else features
            )

    def applied(self, scene: Scene, share: float) -> Scene:
        key, values, features = _found(scene)
        guide = self._guides[round(share * (len(self._guides) - 1))]
        return recording(scene, {key: [values[index] for index in _order(features, guide)]})


def _found(scene: Scene) -> tuple[str, list[Any], Array]:
    """Return the key, its items, and a row of numbers by which each is recognized."""
    system = scene.system
    if isinstance(system, Newton):
        roots = system.root_values()
        return "system.roots", roots.tolist(), np.column_stack([roots.real, roots.imag])
    assert isinstance(system, EscapeTime)
    points = system.attractor_points()
    # An attractor is listed by any one of its points, so its middle and its size stand for it.
    orbits = [system.orbit(_WATCHED_STEPS, point, 0)[:, :2] for point in points]
    features = np.array([[*orbit.mean(axis=0), *orbit.std(axis=0)] for orbit in orbits])
    return "system.attractors", list(points), features.reshape(-1, 4)


def _order(features: Array, guide: Array) -> list[int]:
    """Return the indices in the order of the nearest rows of `guide`; any others follow."""
    gaps = np.linalg.norm(guide[:, None] - features, axis=-1)
    slots: dict[int, int] = {}
    for _ in range(min(gaps.shape)):
        slot, index = divmod(int(gaps.argmin()), len(features))
        slots[slot], gaps[slot], gaps[:, index] = index, np.inf, np.inf
    taken = [slots[slot] for slot in sorted(slots)]
    return [*taken, *(index for index in range(len(features)) if index not in taken)]
