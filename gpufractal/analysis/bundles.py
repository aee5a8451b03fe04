"""The orbit of each start and some beside it, followed for as long as the exponents need."""

from __future__ import annotations

import numpy as np

from gpufractal.analysis.cycles import LONGEST_PERIOD
from gpufractal.analysis.lyapunov import SEGMENT, Exponents, Tangents, exponents
from gpufractal.systems.base import Points
from gpufractal.systems.dynamics import Dynamics, bounded

_ORBITS, _BLOCK, _MOMENTS = 48, 256, 6
_FIRST_STEPS, _STEPS_FOR_DIGITS, _STEPS_FOR_SIGN = 4096, 32_768, 65_536
_MAP_SPREAD, _FLOW_SPREAD = 1e-7, 1e-4  # trajectories part more slowly
_ROUNDING = 1e-13


class Bundles:
    def __init__(self, dynamics: Dynamics, starts: Points, flow: bool, sloped: Dynamics) -> None:
        """`sloped` is the step whose Jacobians carry the tangents."""
        self._dynamics, self._flow, self.is_forced = dynamics, flow, dynamics.clocked
        each = max(8 if dynamics.dimensions <= 3 else 4, _ORBITS // len(starts))
        nudges = np.random.default_rng(0).normal(size=(len(starts), each, dynamics.size))
        nudges[:, 0] = nudges[..., dynamics.dimensions :] = 0
        sizes = np.abs(starts).max(axis=1)[:, None, None]
        nudges *= np.where(sizes > 0, sizes, 1) * (_FLOW_SPREAD if flow else _MAP_SPREAD)
        self._points = (starts[:, None] + nudges).reshape(-1, dynamics.size)
        self._members = np.arange(len(self._points)).reshape(len(starts), each)
        self._tangents = Tangents(sloped, len(self._points), flow)
        self._logs: list[Points] = []
        self._strides: list[Points] = []
        self._tail = self._points[None]
        self._alive = bounded(self._points)
        self._settled = self._alive

    def measure(self, skip: int) -> list[Exponents | None]:
        """Double the run until its second half is good enough. None is for orbits that escape."""
        for _ in range(skip):
            self._points = self._dynamics.advance(self._points)
        self._settled = bounded(self._points)
        steps = _FIRST_STEPS
        while True:
            while len(self._logs) * _BLOCK < steps:
                self._advance()
                if not self._alive.any():
                    return [None] * len(self._members)
            found = [self._exponents(start) for start in range(len(self._members))]
            rough = [one for one in found if one and not one.is_precise(self._flow)]
            signed = all(one.has_sign or one.is_neutral for one in rough)
            most = _STEPS_FOR_DIGITS if signed else _STEPS_FOR_SIGN
            if not rough or steps >= (most if self._dynamics.dimensions <= 3 else most // 4):
                return found
            steps *= 2

    def tails(self, start: int) -> Points:
        """Return the last steps of the orbits that stay: steps x orbits x coordinates."""
        members = self._members[start]
        return self._tail[:, members[self._alive[members]]]

    def visited(self) -> Points:
        """Return some hundred of the last points, without their times."""
        tails = self._tail[:, self._alive, : self._dynamics.dimensions]
        return tails[:: -max(len(tails) // _MOMENTS, 1)].reshape(-1, self._dynamics.dimensions)

    def escaped_late(self, start: int) -> int:
        return int((self._settled & ~self._alive)[self._members[start]].sum())

    def _advance(self) -> None:
        orbits = np.empty((_BLOCK + 1, *self._points.shape))
        orbits[0] = self._points
        for step in range(1, _BLOCK + 1):
            orbits[step] = self._points = self._dynamics.advance(self._points)
        self._alive = self._alive & bounded(orbits).all(axis=0)
        self._logs.append(self._tangents.carry(orbits[:-1]))
        with np.errstate(all="ignore"):
            moves = np.abs(self._dynamics.gaps(orbits[1:], orbits[:-1])).max(axis=2)
            states = np.abs(orbits[1:, :, : self._dynamics.dimensions]).max(axis=2)
            strides = np.where(moves > _ROUNDING * states, moves, 0)
        self._strides.append(strides.reshape(-1, SEGMENT, len(self._points)).max(axis=1))
        self._tail = np.concatenate([self._tail[-2 * LONGEST_PERIOD :], orbits[1:]])

    def _exponents(self, start: int) -> Exponents | None:
        members = self._members[start]
        members = members[self._alive[members]]
        if not len(members):
            return None
        if len(members) > 1 and self._alive[self._members[start, 0]]:
            members = members[1:]  # the start itself may lie on a cycle that repels
        half = len(self._logs) // 2
        logs, strides = (np.concatenate(parts[half:]) for parts in (self._logs, self._strides))
        return exponents(logs[..., members], strides[:, members], self._flow and not self.is_forced)
