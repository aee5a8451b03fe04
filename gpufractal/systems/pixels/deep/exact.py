"""An iteration at one exact pixel: its start, its critical points, and its steps in full."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import cache
from typing import Any

import gmpy2
import numpy as np

from gpufractal.formula.graph import Value
from gpufractal.formula.plane_map import PIXEL, POINT, PlaneMap, tape_of
from gpufractal.formula.precise import precise, precision, tree_of
from gpufractal.formula.scaled import Array, Scaled
from gpufractal.formula.tape import Tape
from gpufractal.formula.tree import Node, Number, names_in, substitute
from gpufractal.systems.pixels.deep.forms import CRITICAL, Forms
from gpufractal.systems.pixels.iteration import X, Y

Place = tuple[Decimal, Decimal] | tuple[Fraction, Fraction]
_MOST_NEWTON_STEPS = 60


@dataclass(frozen=True, eq=False)
class Chart:
    """Orbits of one phase are held as offsets from the nearest chart's `point`."""

    phase: int
    point: Any
    known: Scaled  # see `Perturbation`


class ExactIteration:
    """All numbers have `bits` binary digits. Call `follow` and `start_at` `with exactly()`."""

    def __init__(self, forms: Forms, params: Mapping[str, Node], pixel: Place, bits: int) -> None:
        self.forms, self.bits = forms, bits
        self._params, self._pixel = params, [Fraction(part) for part in pixel]
        self._names = self._bound(*self._pixel)
        with self.exactly():
            self.start = self.start_at(*self._pixel)
            self._tapes = []
            for step in forms.steps:
                unused = [step.graph.value(0)] * (forms.folds - len(step.folds))
                outputs = [*step.results, *step.folds, *unused]
                self._tapes.append(self._tape(step, outputs, self._names))

    def exactly(self, factor: int = 1) -> Any:
        return precision(factor * self.bits)

    def _bound(self, x: Fraction, y: Fraction) -> dict[str, Node]:
        return {**self._params, X.name: Number(x), Y.name: Number(y)}

    def start_at(self, x: Fraction, y: Fraction) -> Any:
        iteration = self.forms.iteration
        trees = iteration.start[: 1 if iteration.domain == "complex" else 2]
        parts = [precise(substitute(tree, self._bound(x, y))) for tree in trees]
        return parts[0] if len(parts) == 1 else gmpy2.mpc(parts[0].real, parts[1].real)

    def start_series(self) -> Array:
        """Return the start's terms in x, y, x^2, xy and y^2 about the pixel, as 5 x 2 floats.

        The differences are one-sided, since the cut of a root or logarithm may lie on the other.
        """
        if not self.pixel_moves_start:
            return np.zeros((5, 2))
        (x, y), step = self._pixel, Fraction(1, 2 ** (self.bits // 2))
        with self.exactly(2):
            middle = self.start_at(x, y)

            @cache
            def change(i: int, j: int) -> Any:
                return self.start_at(x + i * step, y + j * step) - middle

            i = min(1, -1, key=lambda side: abs(change(side, 0)))
            j = min(1, -1, key=lambda side: abs(change(0, side)))
            h = gmpy2.mpfr(gmpy2.mpq(step))
            terms = [
                (4 * change(i, 0) - change(2 * i, 0)) / (2 * i * h),
                (4 * change(0, j) - change(0, 2 * j)) / (2 * j * h),
                (change(2 * i, 0) - 2 * change(i, 0)) / (2 * h * h),
                (change(i, j) - change(i, 0) - change(0, j)) / (i * j * h * h),
                (change(0, 2 * j) - 2 * change(0, j)) / (2 * h * h),
            ]
        return np.array([complex(term) for term in terms]).view(np.float64).reshape(5, 2)

    @property
    def pixel_moves_start(self) -> bool:
        return bool(names_in(*self.forms.iteration.start) & {X.name, Y.name})

    @property
    def pixel_moves_step(self) -> bool:
        steps = self.forms.iteration.steps
        return bool(names_in(*(tree for step in steps for tree in step)) & {X.name, Y.name})

    def charts(self) -> list[Chart]:
        """Return one for each phase, or for each critical point of a single polynomial."""
        forms = self.forms
        with self.exactly():
            points = [gmpy2.mpc(0)]
            if forms.coefficients:
                terms = [precise(substitute(term, self._names)) for term in forms.coefficients]
                points = _roots([n * term for n, term in enumerate(terms)][1:], self.bits) or points
            return [
                Chart(phase, point, self._known(form, point))
                for phase, form in enumerate(forms.order)
                for point in points
            ]

    def _known(self, form: int, point: Any) -> Scaled:
        names = self._names | {CRITICAL.name: tree_of(point)}
        local = self.forms.local[form]
        return Scaled.exact(self._tape(local.source, local.known, names)() if local.known else [])

    def _tape(self, step: PlaneMap, outputs: Sequence[Value], names: Mapping[str, Node]) -> Tape:
        """Return some of a step's values as a function of the point."""
        fixed = {n: gmpy2.mpfr(gmpy2.mpq(p)) for n, p in zip(PIXEL, self._pixel, strict=True)}
        for index, tree in enumerate(step.constants):
            value = precise(substitute(tree, names))
            fixed |= {f"k{index} x": value.real, f"k{index} y": value.imag}
        return tape_of(POINT, outputs, fixed, gmpy2.mpfr)

    def follow(self, x: Any, y: Any, phase: int, count: int) -> tuple[list[list[Any]], list[int]]:
        """Return columns of x, y and each fold for `count` points, and one phase more.

        The columns of x and y also hold the point that comes next.
        """
        forms, phases, width = self.forms, [phase], 2 + self.forms.folds
        rows: list[Any] = []
        while (left := count + 1 - len(phases)) > 0:
            run = left if len(forms.order) == 1 else 1
            point = rows[-width:][:2] or [x, y]
            rows += self._tapes[forms.order[phases[-1]]].iterated(point, run)
            phases += [forms.phase_after(phases[-1])] * run
        xs, ys, *folds = (rows[column::width] for column in range(width))
        return [[x, *xs], [y, *ys], *folds], phases


def _roots(terms: Sequence[Any], bits: int) -> list[Any]:
    """Return the distinct roots of a polynomial, whose terms rise."""
    roots: list[Any] = []
    for guess in np.roots([complex(term) for term in reversed(terms)]):
        root = gmpy2.mpc(complex(guess))
        for _ in range(_MOST_NEWTON_STEPS):
            value = slope = bend = gmpy2.mpc(0)
            for term in reversed(terms):
                value, slope, bend = value * root + term, slope * root + value, bend * root + slope
            # Schroeder's form of Newton's method is as quick at a multiple root.
            divisor = slope * slope - 2 * value * bend
            if divisor == 0 or abs(value) < gmpy2.exp2(8 - bits):
                break
            root -= value * slope / divisor
        if all(abs(root - other) > gmpy2.exp2(-bits / (len(terms) + 1)) for other in roots):
            roots.append(root)
    return roots
