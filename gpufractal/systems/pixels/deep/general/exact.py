"""Any iteration at one exact pixel."""

from __future__ import annotations

from collections.abc import Generator, Sequence
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

import gmpy2
import numpy as np

from gpufractal.formula.precise import precise, precision
from gpufractal.formula.saturating import exact_tape, rounded
from gpufractal.formula.scaled import Array
from gpufractal.formula.tape import Tape
from gpufractal.formula.tree import Node
from gpufractal.systems.pixels.deep.general.form import GeneralForm
from gpufractal.systems.pixels.iteration import X, Y

State = Sequence[Any]  # an exact number for each variable
Pixel = tuple[Fraction, Fraction]
_PIECE = 64


class Problem(NamedTuple):
    """All that decides a pixel's orbit and its end."""

    form: GeneralForm
    constants: tuple[tuple[str, Node], ...]
    log_radius: float  # base 2, beyond which an orbit has ended
    # Newton's method ends within `tolerance` of a root: one of these, or by the form's ending.
    roots: tuple[complex, ...] = ()
    tolerance: float = 0

    def has_ended(self, mantissas: Array, exponents: Array) -> Array:
        """Tell by their places alone which states are past their ends; a row is a variable's."""
        visible = self.form.iteration.visible
        with np.errstate(divide="ignore"):
            sizes = np.log2(np.abs(mantissas[:visible])) + exponents[:visible]
        ended = np.logaddexp2.reduce(2 * sizes, axis=0) > 2 * self.log_radius
        points = mantissas[0] * np.exp2(np.clip(exponents[0], -1000, 1000))
        for root in self.roots:
            ended |= np.abs(points - root) <= self.tolerance
        return np.asarray(ended)


class ExactMap:
    """All numbers have `bits` binary digits. Call its tapes `with exactly()`."""

    def __init__(self, problem: Problem, pixel: Pixel, bits: int) -> None:
        self.problem, self.form, self.pixel, self.bits = problem, problem.form, pixel, bits
        with self.exactly():
            self.fixed: dict[str, Any] = {name: precise(tree) for name, tree in problem.constants}
            places = zip((X.name, Y.name), pixel, strict=True)
            self.fixed |= {name: gmpy2.mpfr(gmpy2.mpq(part)) for name, part in places}
        self.start: State = self.constant(self.form.start.trees)

    def exactly(self) -> Any:
        return precision(self.bits)

    def constant(self, trees: Sequence[Node]) -> list[Any]:
        with self.exactly():
            return exact_tape((), trees, self.fixed)() if trees else []

    def tape(self, outputs: Sequence[Node]) -> Tape:
        with self.exactly():
            return exact_tape(self.form.iteration.variables, outputs, self.fixed)

    @cached_property
    def step(self) -> Tape:
        """Gives the next state, and whether a condition ends the orbit there."""
        return self.tape(self.form.step_trees[:-1])

    def state_after(self, state: State, count: int) -> Generator[float, None, State]:
        for done in range(0, count, _PIECE):
            with self.exactly():
                state = self.step.iterated(state, min(_PIECE, count - done))[-len(state) - 1 : -1]
            yield 0
        return state

    def count(self, most: int) -> Generator[float, None, int]:
        """Return the step at which the orbit ends, or -1 if it lasts for more than `most`."""
        state, width = self.start, len(self.start) + 1
        for done in range(0, most, _PIECE):
            with self.exactly():
                rows = self.step.iterated(state, min(_PIECE, most - done))
                mantissas, exponents = (part.reshape(-1, width).T for part in rounded(rows))
            ended = self.problem.has_ended(mantissas, exponents) | (mantissas[-1] != 0)
            if ended.any():
                return done + 1 + int(ended.argmax())
            state = rows[-width:-1]
            yield 0
        return -1
