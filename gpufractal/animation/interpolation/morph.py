"""Moving affine maps so that they turn on the way, where plain blending would collapse them."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from gpufractal.animation.interpolation.curves import Array, Curve, Timing


class Morph:
    """Each map is split into a turn and a symmetric stretch, which move apart from each other."""

    def __init__(self, timing: Timing, maps: Sequence[Array] | Array) -> None:
        """`maps` holds, for each time, equally many matrices [A | t]."""
        stacked = np.array(maps, np.float64)
        # A map that mirrors throughout has that taken out first: two mirrors may blend to nothing.
        signs = np.linalg.det(stacked[..., :-1])
        self._mirrors = np.ones((stacked.shape[1], 1, stacked.shape[2]))
        self._mirrors[(signs <= 0).all(axis=0) & (signs < 0).any(axis=0), 0, -1] = -1
        stacked[..., :-1] *= self._mirrors
        left, _, right = np.linalg.svd(stacked[..., :-1])
        # Any other mirror stays in the stretch, along the shortest axis.
        left[..., -1] *= np.sign(np.linalg.det(left @ right))[..., None]
        turns = left @ right
        self._size = stacked.shape[2]
        self._stretches = Curve(timing, turns.swapaxes(-1, -2) @ stacked[..., :-1])
        self._shifts = Curve(timing, stacked[..., -1:])
        if self._size == 2:
            angles = np.arctan2(turns[..., 1, 0], turns[..., 0, 0])
            self._turns = Curve(timing, np.unwrap(angles, axis=0))
        else:
            self._turns = Curve(timing, _quaternions(turns))

    def at(self, time: float) -> Array:
        turn = self._turns.at(time)
        if self._size == 2:
            cos, sin = np.cos(turn), np.sin(turn)
            turns = np.stack([cos, -sin, sin, cos], axis=-1).reshape(-1, 2, 2)
        else:
            turn = turn / np.linalg.norm(turn, axis=-1, keepdims=True)
            cross = np.cross(np.eye(3), turn[:, None, 1:])
            turns = np.eye(3) + 2 * turn[:, 0, None, None] * cross + 2 * cross @ cross
        linear = turns @ self._stretches.at(time) * self._mirrors
        return np.concatenate([linear, self._shifts.at(time)], axis=-1)


def _quaternions(turns: Array) -> Array:
    """Return (w, x, y, z), each with the sign that lies nearer to the one at the time before."""
    trace = np.trace(turns, axis1=-2, axis2=-1)[..., None, None]
    skew = turns - turns.swapaxes(-1, -2)
    # For an exact turn this matrix is 4 q q^T less the identity.
    matrix = np.zeros((*turns.shape[:-2], 4, 4))
    matrix[..., :1, :1] = trace
    matrix[..., 1:, 1:] = turns + turns.swapaxes(-1, -2) - trace * np.eye(3)
    matrix[..., 1:, 0] = np.stack([skew[..., 2, 1], skew[..., 0, 2], skew[..., 1, 0]], axis=-1)
    quaternions = np.linalg.eigh(matrix)[1][..., -1]
    for before, now in pairwise(quaternions):
        now[np.sum(before * now, axis=-1) < 0] *= -1
    return np.asarray(quaternions)
