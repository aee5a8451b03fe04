"""Finding the states at which a step flattens all offsets.

Those are the critical points, and the places far out where exp or tan has reached its limit.
"""

from __future__ import annotations

from collections.abc import Generator
from typing import Any

import gmpy2
import numpy as np

from gpufractal.formula.saturating import rounded
from gpufractal.formula.scaled import Array
from gpufractal.systems.pixels.deep.general.exact import ExactMap, State

_DIGITS = 45  # that a round can gain, since it is solved in doubles
_SPARE_ROUNDS = 40


class Flatness:
    """The Jacobian of the visible variables, as a function of the state."""

    def __init__(self, exact: ExactMap) -> None:
        form, self._exact = exact.form, exact
        visible, rows = form.iteration.visible, form.step.jacobian[:-2]
        self._tape = exact.tape([rate for row in rows for rate in row[:visible]])
        self._directions = [
            (index, unit)
            for index, name in enumerate(form.iteration.variables[:visible])
            for unit in (1, 1j)[: form.parts(name)]
        ]

    def log_gain(self, state: State) -> float:
        with self._exact.exactly():
            return _scaled(self._tape(*state))[1]

    def flat_state(self, state: State, log_distance: float) -> Generator[float, None, State | None]:
        """Go by Gauss and Newton from a state about that far from where the Jacobian vanishes.

        A step falls short by the zero's multiplicity, which the last two steps reveal.
        """
        bits, log_step, multiple = self._exact.bits, log_distance, 1.0
        gain, last = self.log_gain(state), None
        for _ in range(bits // 16 + _SPARE_ROUNDS):
            if gain < -2 * bits or log_step < 8 - bits:
                break
            with self._exact.exactly():
                step, log_step = self._newton_step(state, min(log_step, 0) - _DIGITS)
                if last is not None:
                    shrunk = (step @ last[0]) / (last[0] @ last[0])
                    left = 1 - shrunk * np.exp2(min(log_step - last[1], 9))
                    multiple = min(multiple / max(left, 0.25), 2.0**20)
                moved = self._moved(state, -multiple * step, log_step)
            if not (after := self.log_gain(moved)) <= gain or not step.any():
                break
            state, gain, last = moved, after, (step, log_step)
            yield 0
        return state if gain < -bits / 2 else None

    def _newton_step(self, state: State, log_nudge: float) -> tuple[Array, float]:
        log_nudge = max(log_nudge, 24 - self._exact.bits)
        here, nudges = self._tape(*state), np.eye(len(self._directions))
        there = [self._tape(*self._moved(state, nudge, log_nudge)) for nudge in nudges]
        changes, exponent = _scaled(
            [b - a for row in there for a, b in zip(here, row, strict=True)]
        )
        residual, size = _scaled(here)
        step = np.linalg.lstsq(changes.reshape(len(nudges), -1).T, residual, rcond=1e-9)[0]
        return step, size - exponent + log_nudge

    def _moved(self, state: State, shares: Array, exponent: float) -> State:
        moved, scale = list(state), gmpy2.exp2(int(exponent))
        for (index, unit), share in zip(self._directions, shares.tolist(), strict=True):
            moved[index] = moved[index] + scale * (share * unit)
        return moved


def _scaled(numbers: list[Any]) -> tuple[Array, float]:
    """Return the numbers' parts as reals with one exponent."""
    mantissas, exponents = rounded(numbers)
    exponent = float(exponents.max())
    return (mantissas * np.exp2(np.maximum(exponents - exponent, -1000))).view(np.float64), exponent
