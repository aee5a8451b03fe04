"""What a flame's game says of itself, without being played."""

from __future__ import annotations

import numpy as np

from gpufractal.analysis.facts import Facts
from gpufractal.scene.scene import Scene
from gpufractal.systems.points.flame.system import Flame

_SQUARINGS = 40


def flame_facts(flame: Flame, scene: Scene, facts: Facts) -> None:
    played, chances = flame.played(), flame.chances()
    chances = chances / chances.sum(axis=1, keepdims=True)
    first, after = chances[0], chances[-len(played) :] * np.ones((len(played), 1))
    # Resting half of the time changes no share, and lets a periodic chain settle.
    steps = (after + np.eye(len(played))) / 2
    for _ in range(_SQUARINGS * (len(chances) > 1)):
        steps = steps @ steps
        steps /= steps.sum(axis=1, keepdims=True)
    shares = first @ steps
    bits = -(after * np.log2(np.where(after > 0, after, 1))).sum(axis=1)
    facts.add("transforms", len(played), "counted, with those of the symmetry")
    used = sorted(flame.variations_used())
    facts.add("variations", used, "those with a weight, in the final transform too")
    facts.add("shares", shares, "how often each transform is chosen in the long run, with xaos")
    facts.add("entropy", shares @ bits, "of the choice of transform, in bits for each step")
