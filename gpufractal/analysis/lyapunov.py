"""Lyapunov exponents, from the products of Jacobians along a bundle of orbits."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from gpufractal.systems.base import Points
from gpufractal.systems.dynamics import Dynamics

_CHUNK = 256  # steps whose Jacobians are held at once


@dataclass(frozen=True, eq=False)
class Exponents:
    spectrum: Points  # per step, the largest first
    error: float  # the standard error of the largest


def exponents(dynamics: Dynamics, orbits: Points, extra: float = 0.0) -> Exponents:
    """`orbits` is steps x orbits x coordinates. The first quarter only aligns the vectors.

    Lengths grow by the first exponent, areas by the sum of two and volumes by that of three.
    """
    _, count, size = orbits.shape
    vectors = np.random.default_rng(0).normal(size=(size, count, 1, size))
    sums, counted = np.zeros((size, count)), 0
    with np.errstate(all="ignore"):
        for first in range(0, len(orbits), _CHUNK):
            points = orbits[first : first + _CHUNK]
            jacobians = dynamics.jacobians(points.reshape(-1, size), extra)
            logs = np.empty((size, count))
            for order, matrices in enumerate(_compounds(jacobians.reshape(-1, count, size, size))):
                product, scale = _product(matrices)
                moved = vectors[order, ..., : product.shape[-1]] @ product
                length = np.linalg.norm(moved, axis=2, keepdims=True)
                vectors[order, ..., : product.shape[-1]] = np.where(length > 0, moved / length, 1)
                logs[order] = scale + np.log(length.ravel())
            if first >= len(orbits) // 4:
                sums, counted = sums + logs, counted + len(points)
        spectrum = np.diff(sums.mean(axis=1) / counted, prepend=0)
        error = float(sums[0].std() / counted / np.sqrt(count))
    return Exponents(spectrum, error)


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
