"""Whether a flow's section or bifurcation diagram would change with half the time step."""

from __future__ import annotations

from collections.abc import Hashable
from itertools import product

import numpy as np

from gpufractal.engines.caches import DeviceCache
from gpufractal.engines.points.serial import followed
from gpufractal.engines.task import Array, Task, Work, portion
from gpufractal.schema.section import settled
from gpufractal.systems.dynamics import bounded
from gpufractal.systems.flows.settings import Flowing
from gpufractal.systems.points.orbits.iterated import Iterated

_COLUMNS, _ORBITS_IN_COLUMN, _ORBITS = 16, 8, 128
_KEPT, _MOST_SKIP = 48, 400
_CELL = 0.04  # of the view; densities are compared on a grid of this size
_MOVED, _NOTICEABLE = 0.15, 0.15  # shares of a set's points, and of the sets
_STRIDES = 4096.0 ** np.arange(3)
_CHANGED = DeviceCache[Hashable, tuple[float, float]](16)


def check_time_step(task: Task, plotted: int | None = None) -> Work[None]:
    """Compare the densities that orbits come to, which chaos leaves as they are.

    With a `plotted` coordinate, there is a set for each of some columns.
    """
    system, kept = task.scene.system, _CHANGED.on(task.device)
    if not isinstance(system, Iterated) or not isinstance(system, Flowing):
        return
    if (finer := system.with_half_steps()) is None:
        return
    left, right, bottom, top = task.scene.view.frame(task.scene.image.size).extent
    values = None if plotted is None else np.linspace(left, right, 2 * _COLUMNS + 1)[1::2]
    key = (system, None if plotted is None else (left, right, bottom, top))
    if (found := kept.get(key)) is None:
        sets = []
        for each in (system, finer):
            tails = yield from portion(_covered(task, each, values), 0, 0)
            sets.append(tails if plotted is None else tails[..., [plotted]])
        size = abs(top - bottom) if plotted is not None else _size_of(sets[0])
        pairs = zip(*sets, strict=True)
        changed = float(np.mean([_differ(one, other, _CELL * size) for one, other in pairs]))
        kept.put(key, found := (changed, float(bounded(sets[0]).mean())))
    changed, alive = found
    for caution in system.haste() * (alive < 1 - _NOTICEABLE):
        task.caution(caution)
    if changed > _NOTICEABLE:
        task.caution(
            system.too_coarse("the section" if plotted is None else f"{changed:.0%} of the diagram")
        )


def _covered(task: Task, system: Iterated, values: Array | None) -> Work[Array]:
    """Return sets x two halves x points x the pictured coordinates."""
    dynamics, starts = system.dynamics(), system.start_points()
    count = _ORBITS if values is None else _ORBITS_IN_COLUMN
    starts = np.resize(starts, (max(count // 2, min(len(starts), _ORBITS // 4)), starts.shape[1]))
    states = np.tile(starts, (2, 1))
    states *= 1 + 1e-4 * np.random.default_rng(0).normal(size=states.shape)
    if values is not None:
        dynamics = dynamics.carrying_extra()
        states = np.column_stack([np.tile(states, (len(values), 1)), values.repeat(len(states))])
    tails = yield from followed(
        task, dynamics, states, min(settled(system.skip), _MOST_SKIP), _KEPT
    )
    places = tails.swapaxes(0, 1)[..., dynamics.pictured]
    return np.asarray(places.reshape(-1, 2, len(starts) * _KEPT, places.shape[-1]))


def _size_of(points: Array) -> float:
    alive = points[bounded(points)]
    return (
        max(float(np.ptp(alive, axis=0).max()), 0.5 * float(np.abs(alive).max()))
        if len(alive)
        else 1.0
    )


def _differ(given: Array, finer: Array, cell: float) -> bool:
    """The two halves of a set tell how much is due to chance."""
    chance = max(_moved(each[0], each[1], cell) for each in (given, finer))
    return min(_moved(one, other, cell) for one in given for other in finer) > _MOVED + chance


def _moved(one: Array, other: Array, cell: float) -> float:
    """Return the share of one density that would have to move to make the other.

    A point is shared among the corners of its cell, so a slight shift counts only slightly.
    """
    points = np.vstack([one, other])
    signs, alive = np.repeat([1, -1], len(one)), bounded(points)
    places = points[alive] / cell
    corners = np.floor(places) + np.array([*product((0, 1), repeat=one.shape[1])])[:, None]
    weights = (1 - np.abs(corners - places)).prod(axis=2) * signs[alive]
    _, cells = np.unique(corners @ _STRIDES[: one.shape[1]], return_inverse=True)
    return float(np.abs(np.bincount(cells.ravel(), weights.ravel())).sum() / len(points))
