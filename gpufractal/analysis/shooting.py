"""Newton's method on many closed chains of points at once: multiple shooting.

A chain is nodes x coordinates, and each node should be the image of the one before. As with
`Dynamics.jacobians`, vectors are rows.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from gpufractal.systems.base import Points
from gpufractal.systems.dynamics import Dynamics

Flags = NDArray[np.bool_]
_FARTHEST, _ARRIVED = 1e6, 1e-13


def sizes(points: Points) -> Points:
    """Return what a distance from each point is measured against."""
    return np.asarray(1 + np.abs(points).max(axis=-1))


def spread(dynamics: Dynamics, count: int, reach: float) -> Points:
    """Return points at all scales around the origin, and evenly around each angle."""
    random = np.random.default_rng(0)
    points = random.uniform(-1, 1, (count, dynamics.dimensions))
    points *= np.geomspace(0.05, reach, count)[:, None]
    for k, low, high in dynamics.angles:
        points[:, k] = random.uniform(low, high, count)
    return points


def tidied(dynamics: Dynamics, points: Points) -> Points:
    """Wrap the angles, and make 0 of what is only rounding."""
    points = points.copy()
    for k, low, high in dynamics.angles:
        points[..., k] -= (high - low) * np.floor((points[..., k] - low) / (high - low) + 1e-10)
    return np.where(np.abs(points) < 1e-13 * sizes(points)[..., None], 0.0, points)


def least_steps(matrices: Points, targets: Points, floor: float = 0.0) -> Points:
    """Solve step @ matrix = target; by the shortest, if a singular value is below `floor`."""
    steps = np.full(targets.shape, np.nan)
    finite = np.isfinite(matrices.sum(axis=(1, 2)) + targets.sum(axis=1))
    matrices = np.where(finite[:, None, None], matrices, 0)
    norms = np.linalg.norm(matrices, axis=(1, 2))
    # At most the least singular value. Scaled, since a determinant that overflows looks regular.
    least = np.abs(np.linalg.det(matrices / norms[:, None, None])) * norms
    regular = least > np.maximum(floor, 1e-12 * norms)
    steps[regular] = np.linalg.solve(matrices[regular].mT, targets[regular, :, None])[..., 0]
    if (rest := finite & ~regular).any():
        left, values, right = np.linalg.svd(matrices[rest])
        kept = values > np.maximum(floor, 1e-13 * values[:, :1])
        weights = np.where(kept, np.einsum("nij,nj->ni", right, targets[rest]) / values, 0)
        steps[rest] = np.einsum("nij,nj->ni", left, weights)
    return steps


def newton(correction: Callable[[Points], Points], guesses: Points, rounds: int) -> Points:
    """Correct each row until it rests. Those that run off turn NaN."""
    found, going = guesses.copy(), np.arange(len(guesses))
    for _ in range(rounds):
        if not len(going):
            break
        steps = correction(found[going])
        found[going] += steps
        size = sizes(found[going])
        found[going[~(size < _FARTHEST)]] = np.nan
        going = going[(size < _FARTHEST) & (np.abs(steps).max(axis=1) > _ARRIVED * size)]
    return found


@dataclass(frozen=True, eq=False)
class ClosedChains:
    """`nodes` is chains x nodes x coordinates. A flow's `step` takes its length as the extra."""

    step: Dynamics
    nodes: Points
    periods: Points
    velocity: Dynamics | None = None  # given where the periods are unknown

    def __len__(self) -> int:
        return len(self.nodes)

    def __getitem__(self, index: slice | list[int] | NDArray[np.intp] | Flags) -> ClosedChains:
        return replace(self, nodes=self.nodes[index], periods=self.periods[index])

    def _arguments(self, share: float = 1.0) -> tuple[Points, Points]:
        _, length, size = self.nodes.shape
        states, lapses = self.nodes.reshape(-1, size), (self.periods / length).repeat(length)
        if self.step.clocked:
            states = np.column_stack([states, lapses * (np.arange(len(states)) % length)])
        return states, share * lapses

    def images(self, share: float = 1.0) -> Points:
        moved = self.step.advance(*self._arguments(share))
        return moved[:, : self.step.dimensions].reshape(self.nodes.shape)

    def jacobians(self) -> Points:
        size = self.step.dimensions
        slopes = self.step.jacobians(*self._arguments())[:, :size, :size]
        return slopes.reshape(*self.nodes.shape, size)

    def misses(self) -> Points:
        return self.step.gaps(self.images(), np.roll(self.nodes, -1, axis=1))

    def doubled(self) -> ClosedChains:
        """Put a node between each two of a flow."""
        count, length, size = self.nodes.shape
        nodes = np.stack([self.nodes, self.images(0.5)], axis=2)
        return replace(self, nodes=nodes.reshape(count, 2 * length, size))

    def closed(self, rounds: int, stride: float | Points, floor: float = 0.0) -> ClosedChains:
        """Move no node by more than its chain's `stride` in a round; `floor` is `least_steps`'."""
        _, length, size = self.nodes.shape

        def unpacked(rows: Points) -> ClosedChains:
            return replace(self, nodes=rows[:, :-2].reshape(-1, length, size), periods=rows[:, -2])

        def correction(rows: Points) -> Points:
            return np.pad(unpacked(rows)._correction(rows[:, -1], floor), [(0, 0), (0, 1)])

        strides = np.broadcast_to(stride, len(self))
        rows = np.column_stack([self.nodes.reshape(-1, length * size), self.periods, strides])
        return unpacked(newton(correction, rows, rounds))

    def _correction(self, stride: Points, floor: float) -> Points:
        """Each node's correction is affine in those of the first node and of the period."""
        count, length, size = self.nodes.shape
        speeds, links = np.ones(count), np.zeros((length, count, size + 2, size + 2))
        links[..., :size, :size] = self.jacobians().swapaxes(0, 1)
        links[..., -1, :size] = self.misses().swapaxes(0, 1)
        links[..., size, size] = links[..., -1, -1] = 1
        if self.velocity:
            rates = self.velocity.advance(self.nodes.reshape(-1, size)).reshape(self.nodes.shape)
            speeds = np.linalg.norm(rates[:, 0], axis=1)
            rates /= speeds[:, None, None]  # the period's change is solved for as a distance
            links[..., size, :size] = np.roll(rates, -1, axis=1).swapaxes(0, 1) / length
        for node in range(1, length):
            links[node] = links[node - 1] @ links[node]
        unknowns = size + bool(self.velocity)
        matrices = links[-1, :, :unknowns, :unknowns] - np.eye(unknowns)
        if self.velocity:  # the first node must not slide along the orbit
            matrices[:, :size, size] = rates[:, 0]
        first = np.zeros((count, size + 2))
        first[:, :unknowns] = least_steps(matrices, -links[-1, :, -1, :unknowns], floor)
        first[:, -1] = 1
        later = np.einsum("ci,ncij->cnj", first, links[:-1, :, :, :size]).reshape(count, -1)
        steps = np.column_stack([first[:, :size], later, first[:, size] / speeds])
        excess = np.maximum(
            np.abs(steps[:, :-1]).max(axis=1) / stride, 4 * np.abs(steps[:, -1]) / self.periods
        )
        return np.asarray(steps / np.maximum(excess, 1)[:, None])

    def monodromies(self) -> tuple[Points, Points]:
        """Return the derivative of one round, and its determinant, which has its own digits."""
        slopes = self.jacobians()
        determinants = np.linalg.det(slopes).prod(axis=1)
        while (length := slopes.shape[1]) > 1:
            pairs = slopes[:, : length - 1 : 2] @ slopes[:, 1::2]
            slopes = np.concatenate([pairs, slopes[:, length - length % 2 :]], axis=1)
        return slopes[:, 0], determinants


def has_neighbors(solve: Callable[[Points], Points], solution: Points) -> bool:
    """Tell whether a solution is one of a continuum: nudged guesses then end beside it."""
    nudge = 1e-2 * sizes(solution.ravel())
    guesses = solution + nudge * np.random.default_rng(0).normal(size=(6, *solution.shape))
    moved = np.abs(solve(guesses) - solution).reshape(len(guesses), -1).max(axis=1)
    beside = np.sort(moved[(moved > 0.03 * nudge) & (moved < 6 * nudge)])
    return int((np.diff(beside) > 1e-3 * nudge).sum()) >= 2
