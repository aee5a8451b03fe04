"""An iteration's steps in the forms that perturbation needs. Nothing here depends on the view."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache, reduce

from gpufractal.formula.calculus import add, is_holomorphic, mul, power
from gpufractal.formula.perturbation import Perturbation
from gpufractal.formula.plane_map import PlaneMap, plane_map
from gpufractal.formula.polynomial import as_polynomial
from gpufractal.formula.routines import Layout
from gpufractal.formula.tree import ZERO, Name, Node, names_in, number
from gpufractal.systems.pixels.iteration import NO_PICTURE, Iteration, X, Y

CRITICAL = Name("@critical")  # the point that a step is expanded about
MAX_CRITICAL_POINTS = 32


@dataclass(frozen=True, eq=False)
class Forms:
    """`steps` are the distinct phases as written, and `local` the same about a critical point.

    Expanded there, a polynomial has no linear term, which rounding would otherwise leave behind.
    """

    iteration: Iteration
    steps: tuple[PlaneMap, ...]
    local: tuple[Perturbation, ...]
    order: tuple[int, ...]  # each phase's index among them
    coefficients: tuple[Node, ...] = ()  # of a polynomial with critical points other than 0

    def phase_after(self, phase: int) -> int:
        return phase + 1 if phase + 1 < len(self.order) else self.iteration.repeat_from

    @cached_property
    def degree(self) -> int:
        return max(max(step.terms) for step in self.steps)

    @cached_property
    def folds(self) -> int:
        return max(len(step.folds) for step in self.steps)

    @property
    def has_one_chart(self) -> bool:
        return len(self.order) == 1 and not self.coefficients

    @property
    def is_power_plus_pixel(self) -> bool:
        """Whether each phase is a power of z, mirrored or folded at will, plus c."""
        return all(len(step.terms - {0}) == 1 and step.adds_pixel for step in self.steps)

    @property
    def is_unicritical(self) -> bool:
        """Whether it is a z^n + c, with no mirror or fold."""
        analytic = self.iteration.holomorphic and self.iteration.domain == "complex"
        return analytic and self.has_one_chart and self.is_power_plus_pixel


@lru_cache(maxsize=32)
def forms_of(iteration: Iteration, layout: Layout) -> Forms | None:
    """Return None unless the critical points are known: those of an analytic polynomial, or 0 if
    each phase has terms of one degree only, with or without conj and abs of parts.
    """
    if not iteration.is_plain or names_in(*iteration.start).intersection(NO_PICTURE):
        return None
    phases = iteration.steps
    distinct = list(dict.fromkeys(phases))
    variables = iteration.variables[: 1 if iteration.domain == "complex" else 2]
    parameters = {**dict(layout), CRITICAL.name: True}

    def mapped(step: tuple[Node, ...]) -> PlaneMap | None:
        if names_in(*step) - {*variables, X.name, Y.name, *parameters}:
            return None
        return plane_map(step, variables, (X.name, Y.name), parameters, iteration.domain)

    steps = [found for step in distinct if (found := mapped(step))]
    if len(steps) < len(distinct):
        return None
    order = tuple(distinct.index(phase) for phase in phases)
    terms = _coefficients(iteration, phases[0][0]) if len(phases) == 1 else None
    if terms is None and any(len(step.terms - {0}) > 1 for step in steps):
        return None
    if terms is None or all(term == ZERO for term in terms[1:-1]):
        return Forms(iteration, tuple(steps), tuple(map(Perturbation, steps)), order)
    if len(terms) - 2 > MAX_CRITICAL_POINTS:
        return None
    local = mapped((_expanded(terms, Name(variables[0])),))
    if local is None:
        return None
    return Forms(iteration, tuple(steps), (Perturbation(local),), order, tuple(terms))


def _coefficients(iteration: Iteration, step: Node) -> list[Node] | None:
    variable = iteration.variables[0]
    if iteration.domain != "complex" or not is_holomorphic(step, [variable]):
        return None
    return as_polynomial(step, variable)


def _expanded(terms: list[Node], variable: Node) -> Node:
    """Return the polynomial at CRITICAL + variable, by Horner's rule."""

    def coefficient(order: int) -> Node:
        parts = (
            mul(mul(number(math.comb(n, order)), power(CRITICAL, number(n - order))), term)
            for n, term in list(enumerate(terms))[order:]
        )
        return reduce(add, parts)

    falling = [coefficient(order) for order in reversed(range(len(terms)))]
    return reduce(lambda total, term: add(mul(total, variable), term), falling)
