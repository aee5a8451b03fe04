"""Places on a cyclic palette for roots and attractors."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from gpufractal.scene.scene import Scene
from gpufractal.schema.section import AUTO


def free_hue(taken: Sequence[float]) -> float:
    """Return the middle of the widest gap between hues; of equal gaps, the first."""
    if not taken:
        return 0.0
    ordered = np.sort(np.mod(taken, 1))
    gaps = np.diff(ordered, append=ordered[0] + 1)
    widest = gaps.round(6).argmax()
    return round(float(ordered[widest] + gaps[widest] / 2) % 1, 9)


def hues_of(scene: Scene, count: int) -> list[float]:
    """Return the hue of each index. Those beyond `color.hues` take free ones."""
    if scene.color.hues == AUTO:
        step = scene.system.hue_step(count)
        return [index * step for index in range(count)]
    hues = list(scene.color.hues[:count])
    while len(hues) < count:
        hues.append(free_hue(hues))
    return hues


def hue_table(scene: Scene, count: int) -> NDArray[np.float32]:
    return np.array([hues_of(scene, max(count, 1))], np.float32)
