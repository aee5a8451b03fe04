"""Lyapunov exponents, from the products of Jacobians along a bundle of orbits."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from gpufractal.systems.base import Points
from gpufractal.systems.dynamics import Dynamics

SEGMENT = 64  # steps between two readings of the tangent vectors
_WANTED_SHARE, _WANTED_PER_STEP = 0.04, 1e-3
_JITTER = 1e-16  # of forces that cancel at the origin
_LAGGING = 0.1  # an orbit with less than this share of the mean growth is not in the same chaos


class Tangents:
    """Lengths grow by the first exponent, areas by the sum of two and volumes by that of three."""

    def __init__(self, dynamics: Dynamics, count: int, flow: bool) -> None:
        self._dynamics, size = dynamics, dynamics.dimensions
        self._vectors = np.random.default_rng(0).normal(size=(size, count, size))
        self._frames = np.linalg.qr(self._vectors.swapaxes(0, 1))[0]
        self._halvings = 3 * flow  # eight small steps distort too little to lose a direction

    def carry(self, orbits: Points) -> Points:
        """Turn steps x orbits x coordinates into logs of growth: segments x orders x orbits."""
        (_, count, whole), size = orbits.shape, self._dynamics.dimensions
        points = orbits.reshape(-1, SEGMENT, count, whole).swapaxes(0, 1)
        logs = np.empty((points.shape[1], size, count))
        with np.errstate(all="ignore"):
            jacobians = self._dynamics.jacobians(points.reshape(-1, whole))[:, :size, :size]
            if size > 3:
                return self._carry_frames(jacobians.reshape(SEGMENT, -1, count, size, size))
            for order, matrices in enumerate(
                _compounds(jacobians.reshape(SEGMENT, -1, size, size))
            ):
                products, scales = _product(matrices)
                vectors = self._vectors[order, :, : products.shape[-1]]
                for index, product in enumerate(np.split(products, len(logs))):
                    moved = np.einsum("ni,nij->nj", vectors, product)
                    length = np.linalg.norm(moved, axis=1, keepdims=True)
                    vectors[:] = np.where(length > 0, moved / length, 1)
                    logs[index, order] = np.log(length.ravel())
                logs[:, order] += scales.reshape(-1, count)
        return logs

    def _carry_frames(self, jacobians: Points) -> Points:
        """Benettin's method, for where the matrices of areas and volumes would be too large."""
        for _ in range(self._halvings):
            jacobians = jacobians[::2] @ jacobians[1::2]
        logs = np.zeros(jacobians.shape[1:4])
        for segment, matrices in enumerate(jacobians.swapaxes(0, 1)):
            for matrix in matrices:
                self._frames, triangle = np.linalg.qr(matrix.mT @ self._frames)
                logs[segment] += np.log(np.abs(triangle.diagonal(axis1=1, axis2=2)))
        return logs.cumsum(axis=2).swapaxes(1, 2)


@dataclass(frozen=True, eq=False)
class Exponents:
    spectrum: Points  # per step, the largest first
    errors: Points
    orbits: int
    steps: int
    steady: bool  # the orbits are neither slowing down nor running away
    mixed: bool  # some orbits are chaotic and others have settled
    zero: int | None = None  # which exponent is that along a flow
    missed_zero: float = 0.0  # what was measured for it, if its error does not explain that

    @property
    def chaotic(self) -> bool:
        # An orbit that all its neighbors have left is only unstable.
        return self.steady and self.orbits > 1 and bool(self.spectrum[0] > self.errors[0])

    @property
    def has_sign(self) -> bool:
        """Whether the run tells chaos from order."""
        if self.zero == 0:  # a limit cycle, if all else shrinks
            return bool((self.spectrum[1:] < -3 * self.errors[1:]).all()) and not self.missed_zero
        return self.chaotic or not self.spectrum[0] >= -self.errors[0]

    @property
    def is_neutral(self) -> bool:
        """Whether nothing is seen to grow or shrink, as on a torus."""
        return bool((np.abs(self.spectrum) < self.errors).all())

    def is_precise(self, flow: bool) -> bool:
        if flow and not self.has_sign:
            return False
        if not self.steady and self.spectrum[0] > self.errors[0]:
            return False  # they have yet to arrive somewhere
        scale = abs(self.spectrum[-1 if self.zero == 0 else 0])
        return not self.errors[0] > max(_WANTED_SHARE * scale, 0 if flow else _WANTED_PER_STEP)


def exponents(logs: Points, strides: Points, flow: bool) -> Exponents:
    """Estimate the spectrum. `strides` is segments x orbits: the longest step in each, 0 at rest.

    An error adds up what a short run can get wrong: the scatter among the orbits, the swing of the
    growth about a straight line, a change of rate between the halves, and one factor of e.
    """
    segments, _, count = logs.shape
    steps = segments * SEGMENT
    with np.errstate(all="ignore"):
        growth = np.diff(logs, axis=1, prepend=0)
        rates, mean = growth.sum(axis=0) / steps, growth.mean(axis=2)
        spectrum = rates.mean(axis=1)
        swing = np.cumsum(mean - mean.mean(axis=0), axis=0)
        drift = 4 * np.abs(swing[segments // 2 - 1])
        errors = (
            2 * rates.std(axis=1) / np.sqrt(count) + (np.ptp(swing, axis=0) + drift + 1) / steps
        )
        lowest = float(growth[segments // 2 :, 0].mean(axis=0).min()) / SEGMENT
        # Without contraction nothing attracts, so an orbit that lags has not settled for good.
        contracts = not logs[:, -1].mean() >= -SEGMENT / steps
        mixed = bool(contracts and spectrum[0] > errors[0] and lowest < _LAGGING * spectrum[0])
        if mixed:
            errors = errors + spectrum[0] - min(lowest, 0)
        early, late = (part.max(axis=0) for part in np.split(strides, 2))
        trend = np.median(np.log(late / early)) / (steps / 2)
        steady = not abs(trend - spectrum[0]) < abs(spectrum[0]) / 2
    order = np.argsort(-spectrum, kind="stable") if np.isfinite(spectrum).all() else slice(None)
    found = Exponents(spectrum[order], errors[order], count, steps, steady, mixed)
    moving = steady and np.median(late) > _JITTER
    return _with_zero(found) if flow and moving and np.isfinite(spectrum).all() else found


def _with_zero(found: Exponents) -> Exponents:
    """Set one exponent to 0: a shift along a moving trajectory neither grows nor shrinks."""
    zero = int(np.abs(found.spectrum).argmin())
    # Chaos needs a third dimension, and a direction that shrinks.
    last = len(found.spectrum) - 1
    if last < 2 or (zero == last and found.spectrum[0] < found.errors[0]):
        zero = 0
    miss, spectrum = float(found.spectrum[zero]), found.spectrum.copy()
    spectrum[zero] = 0
    spectrum[zero:] = np.minimum(spectrum[zero:], 0)
    spectrum[:zero] = np.maximum(spectrum[:zero], 0)
    missed = miss if abs(miss) > found.errors[zero] else 0.0
    errors = found.errors + abs(missed)
    return replace(found, spectrum=spectrum, errors=errors, zero=zero, missed_zero=missed)


def _compounds(jacobians: Points) -> list[Points]:
    """Return the matrices that act on lengths, on areas and on volumes."""
    size = jacobians.shape[-1]
    if size == 1:
        return [jacobians]
    if size == 2:
        area = jacobians[..., 0, 0] * jacobians[..., 1, 1]
        return [jacobians, (area - jacobians[..., 0, 1] * jacobians[..., 1, 0])[..., None, None]]
    areas = np.cross(np.roll(jacobians, -1, axis=-2), np.roll(jacobians, -2, axis=-2))
    volume = (areas[..., :1, :] * jacobians[..., :1, :]).sum(axis=-1, keepdims=True)
    return [jacobians, areas, volume]


def _product(matrices: Points) -> tuple[Points, Points]:
    """Multiply along the first axis, in pairs; the logarithm of a factor is kept apart."""
    scale = np.zeros(matrices.shape[1])
    while len(matrices) > 1:
        paired = len(matrices) // 2 * 2
        matrices = np.concatenate([matrices[:paired:2] @ matrices[1:paired:2], matrices[paired:]])
        norms = np.sqrt(np.einsum("snij,snij->sn", matrices, matrices))
        matrices /= np.where(norms > 0, norms, 1)[..., None, None]
        scale += np.log(norms).sum(axis=0)
    return matrices[0], scale


def kaplan_yorke(spectrum: Points) -> float:
    """Return the dimension at which volumes neither grow nor shrink."""
    total = 0.0
    for whole, exponent in enumerate(spectrum.tolist()):
        if not total + exponent >= 0:
            return whole + (total / -exponent if total else 0.0)
        total += exponent
    return float(len(spectrum))
