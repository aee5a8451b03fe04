"""The angles of external rays, each beside its ray and as far out as there is room."""

from __future__ import annotations

import numpy as np

from gpufractal.engines.task import Array, Task, Work, portion
from gpufractal.rendering.figures.lettering import fitted
from gpufractal.rendering.figures.marks import Box, Label, label_beside

_WIDEST = 14  # times the text's size


def ray_labels(task: Task, size: float, inset: tuple[float, float]) -> Work[list[Label]]:
    """`inset` is the room that axes take, at the left and at the bottom."""
    system, picture = task.scene.system, task.scene.image.size
    if not system.has_labeled_rays:
        return []
    from gpufractal.engines.pixels.rays import ray_lines  # gmpy2 is slow to import

    lines = yield from portion(ray_lines(task), 0, 0)
    free = Box(inset[0], 0, picture[0], picture[1] - inset[1]).grown(-size / 2)
    every = np.vstack([np.empty((0, 2)), *(_dotted(each, size / 3) for each in lines.values())])
    labels: list[Label] = []

    def has_room(label: Label) -> bool:
        box = label.box
        inside = min(*np.subtract(box, free) * (1, 1, -1, -1)) >= 0
        if not inside or any(box.grown(size / 4).meets(other.box) for other in labels):
            return False
        return not ((every > box[:2]) & (every < box[2:])).all(axis=1).any()

    for angle, pieces in lines.items():
        text, points = fitted(angle, _WIDEST), _dotted(pieces, size / 2)
        runs = np.diff(points, axis=0)
        beside = (
            label_beside(text, tuple(point + normal * size / 4), tuple(normal), size)
            for point, (x, y) in zip(
                points, runs / np.hypot(*runs.T)[:, None].clip(1e-9), strict=False
            )
            for normal in (np.array([-y, x]), np.array([y, -x]))
        )
        if label := next(filter(has_room, beside), None):
            labels.append(label)
    return labels


def _dotted(pieces: Array, spacing: float) -> Array:
    """Return evenly spaced points along the pieces of a ray."""
    if not len(pieces):
        return np.empty((0, 2))
    ends = np.cumsum(lengths := np.hypot(*(pieces[:, 1] - pieces[:, 0]).T))
    along = np.arange(0, ends[-1], max(spacing, ends[-1] / 2000))
    index = ends.searchsorted(along, "right")
    share = 1 - (ends[index] - along) / lengths[index]
    return np.asarray(pieces[index, 0] + share[:, None] * (pieces[index, 1] - pieces[index, 0]))
