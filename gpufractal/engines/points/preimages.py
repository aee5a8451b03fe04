"""Covering a Julia set evenly, by following every branch of the inverse down to one size.

A point's size is how much the branches that led to it shrink the plane. Stopping at a fixed
size, and not at a fixed depth, gives equally large parts of the set equally many points.
Near a critical value a branch expands again, so there small points are followed further.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from gpufractal.engines.points.accumulator import Accumulator
from gpufractal.engines.points.course import Course, Leg, Visit, visit_series
from gpufractal.engines.points.plotting import plot_course
from gpufractal.engines.points.projection import Projection
from gpufractal.engines.task import Array, Task, Work, portion
from gpufractal.systems.dynamics import GONE, Preimages, bounded

_BATCH = 2**15
_PILOT_POINTS = 2**15
_POINTS_IN_LEG = 2**20
_DEEPEST = 5000
_CELLS = 2**16
_LOOK_AHEAD = 16
_MOST_GROWTH = 64.0


class _Growth:
    """How much the next few branches can enlarge a part of the set, on a grid around it."""

    def __init__(self, tree: Preimages) -> None:
        low, high = tree.outline.min(axis=0), tree.outline.max(axis=0)
        side = round((_CELLS / max(1, tree.branches / 4)) ** (1 / len(low)))
        self._shape = (side,) * len(low)
        self._cell = 1.2 * max(float((high - low).max()), 1e-9) / side
        self._corner = (low + high - side * self._cell) / 2
        middles = self._corner + (np.argwhere(np.ones(self._shape)) + 0.5) * self._cell
        images, factors = zip(*(_step(tree, middles, k) for k in range(tree.branches)), strict=True)
        targets, stretch = np.array([self._cells(part) for part in images]), np.array(factors)
        self._values = np.ones(len(middles))
        for _ in range(_LOOK_AHEAD):
            self._values = (stretch * self._values[targets]).max(axis=0).clip(1, _MOST_GROWTH)

    def _cells(self, points: Array) -> Array:
        places = (np.where(np.abs(points) < GONE, points, 0) - self._corner) / self._cell
        indices = places.clip(0, self._shape[0] - 1).astype(np.intp)
        return np.asarray(np.ravel_multi_index(tuple(indices.T), self._shape))

    def at(self, points: Array) -> Array:
        return np.asarray(self._values[self._cells(points)])


def _step(tree: Preimages, points: Array, branch: int) -> tuple[Array, Array]:
    """Return the images under one branch, and how much it stretches the plane there."""
    slopes = tree.dynamics.jacobians(points, float(branch))
    with np.errstate(all="ignore"):
        stretch = np.sqrt(np.einsum("nij,nij->n", slopes, slopes) / points.shape[1])
    return tree.dynamics.advance(points, float(branch)), np.fmin(stretch, GONE)


def plot_preimages(
    task: Task, tree: Preimages, projection: Projection, points: int, into: Accumulator
) -> Work[None]:
    """The points follow from the tree alone, so the next view finds them on the device."""
    revealed = max(task.revealed(points), 1)
    key = (tree.dynamics, tree.branches, tree.root.tobytes(), points, revealed)
    projection.check_rounding(task, 2 * Course.finest_on(task.device).rounding)
    uniforms = {
        "tint_weights": (0, 0, 0, 1) if projection.by_height else (1 / tree.branches, 0, 0, 0)
    }

    def plot(leg: Leg) -> Work[None]:
        if task.scene.image.reveal == 1 and leg.gap > 4 * np.hypot(*projection.frame.basis).min():
            task.caution("the points lie many pixels apart at this zoom; raise image.points")
        return plot_course(task, leg.course, leg.course.lengths - 1, projection, uniforms, into)

    return visit_series(task, key, partial(_legs, task, tree, points, revealed), plot)


def _legs(task: Task, tree: Preimages, points: int, revealed: int, take: Visit) -> Work[None]:
    """Hand over the points in courses that have an orbit for each last branch."""
    growth = _Growth(tree)
    size = yield from portion(_size_for(tree, growth, revealed), 0, 0)
    if size is None:
        raise task.scene.system.fault(
            "sampling", 'the branches do not shrink the plane, as `even` needs; use "random"'
        )
    gap = size * float(np.abs(tree.outline).max())
    found: list[list[Array]] = [[] for _ in range(tree.branches)]
    counts = np.zeros(tree.branches, int)

    def keep(some: Array, branch: int) -> None:
        found[branch].append(some)
        counts[branch] += len(some)

    def hand_over(share: float) -> Work[None]:
        course = Course.of_points(task.device, found)
        for branch in range(tree.branches):
            found[branch], counts[branch] = [], 0
        return take(Leg(course, share, gap=gap))

    for share in _traverse(tree, growth, size, 16 * max(points, _BATCH), points, keep):
        if counts.max() * tree.branches >= _POINTS_IN_LEG:
            yield from hand_over(share)
        yield 0
    if counts.any():
        yield from hand_over(1)


def _size_for(tree: Preimages, growth: _Growth, points: int) -> Work[float | None]:
    """Return the size at which the tree has about `points` points, from how smaller trees grow."""
    size, counts = 1.0, []
    for _ in range(200):
        size /= 2
        count = yield from _traverse(tree, growth, size, 64 * _PILOT_POINTS, 1, lambda *_: None)
        if count is None:
            return None
        counts.append(count)
        if counts[-1] >= min(points, _PILOT_POINTS) and len(counts) > 2:
            dimension = max(math.log2(counts[-1] / max(counts[-3], 1)) / 2, 0.05)
            return float(size * (counts[-1] / points) ** (1 / dimension))
    return size


def _traverse(
    tree: Preimages,
    growth: _Growth,
    smallest: float,
    most: int,
    expected: int,
    plot: Callable[[Array, int], None],
) -> Work[int | None]:
    """Go depth first by batches, which bounds the memory.

    Return the number of points, or None if the tree has over `most` or a branch without end.
    """
    stack, count, visited, endless = [(tree.root[None], np.ones(1), 0)], 0, 0, False
    while stack and visited < most:
        points, sizes, depth = stack.pop()
        kept = []
        for branch in range(tree.branches):
            images, stretch = _step(tree, points, branch)
            shrunk, alive = np.minimum(sizes * stretch, 1), bounded(images)
            shown = alive & (np.maximum(sizes, shrunk) > smallest)
            plot(images[shown], branch)
            count += int(shown.sum())
            going = alive & (shrunk * growth.at(images) > smallest)
            kept.append((images[going], shrunk[going]))
        visited += len(points) * tree.branches
        points, sizes = (np.concatenate(parts) for parts in zip(*kept, strict=True))
        endless |= depth == _DEEPEST and sizes.max(initial=0) > 0.5
        starts = range(0, len(points) if depth < _DEEPEST else 0, _BATCH)
        stack += [(points[s : s + _BATCH], sizes[s : s + _BATCH], depth + 1) for s in starts]
        yield min(count / expected, 1)
    return None if stack or endless else count
