"""Covering a Julia set evenly, by following every branch of the inverse down to one size.

A point's size is how much the branches that led to it shrink the plane. Stopping at a fixed
size, and not at a fixed depth, gives equally large parts of the set equally many points.
"""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from gpufractal.engines.points.projection import Projection
from gpufractal.engines.points.swarm import Tally
from gpufractal.engines.task import Array, Task, Work, portion
from gpufractal.systems.dynamics import Preimages, bounded

_BATCH = 2**15
_PILOT_POINTS = 2**15
_DEEPEST = 20_000


def plot_preimages(
    task: Task, tree: Preimages, projection: Projection, points: int, tally: Tally
) -> Work[None]:
    size = yield from portion(_size_for(tree, points), 0, 0)
    projection.check_rounding(task, 2.0**-51)
    if size is None:
        raise task.scene.system.fault(
            "sampling", 'the branches do not shrink the plane, as `even` needs; use "random"'
        )
    reach = float(np.abs(task.scene.system.outline()).max())
    if size * reach > 4 * np.hypot(*projection.frame.basis).min():
        task.caution("the points lie many pixels apart at this zoom; raise image.points")

    def plot(found: Array, branch: int) -> None:
        projection.plot(found, np.full(len(found), (branch + 0.5) / tree.branches), tally.histogram)

    yield from _traverse(tree, size, 4 * points, points, plot)


def _size_for(tree: Preimages, points: int) -> Work[float | None]:
    """Return the size at which the tree has about `points` points, from how smaller trees grow."""
    size, counts = 1.0, []
    for _ in range(200):
        size /= 2
        counts.append((yield from _traverse(tree, size, 64 * _PILOT_POINTS, 1, lambda *_: None)))
        if counts[-1] >= 64 * _PILOT_POINTS:
            return None
        if counts[-1] >= min(points, _PILOT_POINTS) and len(counts) > 2:
            dimension = max(math.log2(counts[-1] / counts[-3]) / 2, 0.05)
            return float(size * (counts[-1] / points) ** (1 / dimension))
    return size


def _traverse(
    tree: Preimages, smallest: float, most: int, expected: int, plot: Callable[[Array, int], None]
) -> Work[int]:
    """Go depth first by batches, which bounds the memory. Return the number of points."""
    stack, count = [(tree.root[None], np.ones(1), 0)], 0
    while stack and count < most:
        points, sizes, depth = stack.pop()
        kept = []
        for branch in range(tree.branches):
            images = tree.dynamics.advance(points, float(branch))
            slopes = tree.dynamics.jacobians(points, float(branch))
            with np.errstate(all="ignore"):
                # Near a critical value a branch expands without limit, but only a tiny part.
                shrunk = np.fmin(
                    sizes * np.sqrt(np.einsum("nij,nij->n", slopes, slopes) / points.shape[1]), 1
                )
            plot(images, branch)
            going = (shrunk > smallest) & bounded(images)
            kept.append((images[going], shrunk[going]))
        count += len(points) * tree.branches
        points, sizes = (np.concatenate(parts) for parts in zip(*kept, strict=True))
        starts = range(0, len(points) if depth < _DEEPEST else 0, _BATCH)
        stack += [(points[s : s + _BATCH], sizes[s : s + _BATCH], depth + 1) for s in starts]
        yield min(count / expected, 1)
    return count
