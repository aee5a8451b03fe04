"""The starts of a parameter-plane picture: one critical point for each distinct fate."""

from collections.abc import Mapping, Sequence
from functools import lru_cache

import numpy as np

from gpufractal.errors import InputError
from gpufractal.formula.calculus import derivative, is_holomorphic
from gpufractal.formula.evaluate import Array, evaluate, evaluator
from gpufractal.formula.polynomial import collected, written_size
from gpufractal.formula.text import to_text
from gpufractal.formula.tree import ZERO, Node, names_in
from gpufractal.systems.pixels.roots import (
    Bindings,
    bindings,
    find_roots,
    reading_order,
    specialized,
)
from gpufractal.systems.pixels.solvers.symbolic import constant, solve
from gpufractal.systems.pixels.sphere import image_of_infinity, rational_map

MAX_TRANSCENDENTAL_STARTS = 4

# Pixels with nothing special about them, all around the origin so that they straddle branch cuts.
_PIXELS = (0.437 + 0.291j, -0.613 + 0.379j, -0.283 - 0.547j, 0.719 - 0.163j, 0.089 + 0.827j)
_PROBES = np.array([0.317 + 0.211j, -0.523 + 0.137j, 0.191 - 0.433j])
_MAX_START_SIZE = 400  # nodes, which keeps its text well within what the parser reads


def critical_points(
    step: Node, variable: str, pixel: str, values: Mapping[str, complex]
) -> tuple[str, ...]:
    """Formulas for the starts of `variable` -> `step`, sorted by real, then imaginary part.

    They are numbers, or expressions in `pixel` and the parameters if they move with the pixel.
    """
    bound = bindings(step, values, free=[variable, pixel])
    return _critical_points(step, variable, pixel, bound, frozenset({variable, pixel, *values}))


@lru_cache(maxsize=256)
def _critical_points(
    step: Node, variable: str, pixel: str, bound: Bindings, declared: frozenset[str]
) -> tuple[str, ...]:
    family = _CriticalFamily(step, variable, pixel, dict(bound))
    with np.errstate(all="ignore"):
        starts = family.starts()
    order = reading_order([complex(family.positions(start)[0]) for start in starts])
    return tuple(to_text(starts[n], declared) for n in order)


class _CriticalFamily:
    """The maps z -> step(z, c), studied at a few generic values of c."""

    def __init__(
        self, step: Node, variable: str, pixel: str, values: Mapping[str, complex]
    ) -> None:
        self.step = specialized(step, values)
        self.slope = derivative(self.step, variable, "complex")
        self.variable = variable
        self.pixel = pixel
        self.values = values
        self.advance = evaluator([self.step], [variable, pixel, *values], "complex")

    def starts(self) -> list[Node]:
        if not is_holomorphic(self.step, [self.variable]):
            return self.origin("is not differentiable, so it has no critical points")
        points, complete = self.critical_points()
        orbits = {point: self.orbit(point) for point in points}
        points = [point for point in points if np.isfinite(orbits[point][1]).any()]
        if (beyond := self.start_past_infinity(list(orbits.values()))) is not None:
            orbits[beyond] = self.orbit(beyond)
            points = [point for point in points if not _meets_pole(orbits[point])] + [beyond]
        if not points:
            return self.origin("has no critical point")
        points = [point for point in points if _is_free(orbits[point])] or points
        kept: list[Node] = []
        for point in points:
            others = [orbits[other] for other in kept]
            if _shares_fate(orbits[point], others):
                continue
            if not complete and any(self.is_period(orbits[point][0] - o[0]) for o in others):
                continue
            kept.append(point)
            if not complete and len(kept) == MAX_TRANSCENDENTAL_STARTS:
                break
        return kept

    def start_past_infinity(self, orbits: Sequence[Array]) -> Node | None:
        """Where a critical orbit comes back from infinity, which no start can lie on or pass."""
        values = {**self.values, self.pixel: _PIXELS[0]}
        image = image_of_infinity(self.step, self.variable, values)
        if image is None or not (sphere := rational_map(self.step, self.variable, values)):
            return None
        is_critical = sphere.degree_at_infinity > 1 or sphere.multiple_poles
        if not (is_critical or any(map(_meets_pole, orbits))):
            return None
        start = self.shortened(image)
        return None if start is None or _meets_pole(self.orbit(start)) else start

    def origin(self, reason: str) -> list[Node]:
        orbit = self.orbit(ZERO)
        if not np.isfinite(orbit[1]).any():
            raise _no_starts(f"the formula {reason}, and it is undefined at 0")
        if self.pixel in names_in(self.step) and not _feels_pixel(orbit):
            raise _no_starts(f"the formula {reason}, and 0 has the same orbit at every pixel")
        return [ZERO]

    def critical_points(self) -> tuple[list[Node], bool]:
        """Nearest the origin first, and whether they are all there are."""
        values = {**self.values, self.pixel: _PIXELS[0]}
        roots = find_roots(self.slope, self.variable, values)
        elsewhere = find_roots(self.slope, self.variable, {**values, self.pixel: _PIXELS[1]})
        points = sorted(roots.points, key=lambda z: (float(f"{abs(z):.9e}"), -z.real, -z.imag))
        trees = {z: constant(z) for z in points if _close(z, np.array(elsewhere.points)).any()}
        if moving := [z for z in points if z not in trees]:
            proposals = solve(self.slope, self.variable, values, known=list(trees.values()))
            for proposal in proposals:
                position = evaluate(proposal, values, "complex")
                for n in np.flatnonzero(_close(position, np.array(moving))):
                    if moving[n] not in trees and (tree := self.shortened(proposal)):
                        trees[moving[n]] = tree
            if len(trees) < len(points) if roots.complete else not trees.keys() & moving:
                cause = f"the critical points move with {self.pixel}, and no formula for them"
                raise _no_starts(f"{cause} was found")
        return [trees[z] for z in points if z in trees], roots.complete

    def shortened(self, start: Node) -> Node | None:
        if written_size(start) > 100 * _MAX_START_SIZE:
            return None
        start = collected(start, self.pixel)
        return start if written_size(start) <= _MAX_START_SIZE else None

    def positions(self, point: Node) -> Array:
        return evaluate(point, {**self.values, self.pixel: _PIXELS}, "complex")

    def orbit(self, point: Node) -> Array:
        """The point and its first images: a row per step and a column per pixel."""
        rows = [self.positions(point)]
        for _ in range(3):
            rows += self.advance(rows[-1], _PIXELS, *self.values.values())
        return np.array(rows)

    def is_period(self, shift: Array) -> bool:
        """Whether the derivative repeats after `shift`, as that of exp(z) - r z + c does."""
        probes = _PROBES[:, None] + np.array([0 * shift, shift])[:, None]
        values = {**self.values, self.pixel: _PIXELS, self.variable: probes}
        here, there = evaluate(self.slope, values, "complex")
        return bool(_close(here, there).all())


def _close(a: Array | complex, b: Array) -> Array:
    result: Array = abs(a - b) <= 1e-9 * np.minimum(np.abs(a), np.abs(b)) + 1e-13
    return result


def _alike(a: Array, b: Array) -> Array:
    """Close, or both so large that rounding has taken over."""
    result: Array = _close(a, b) | ~((abs(a) < 1e100) | (abs(b) < 1e100))
    return result


def _feels_pixel(orbit: Array) -> bool:
    return not _alike(orbit[1:], orbit[1:, :1]).all()


def _meets_pole(orbit: Array) -> bool:
    """Whether it does so at every pixel, as far as rounding lets it."""
    return bool((~(abs(orbit) < 1e12)).any(axis=0).all())


def _is_free(orbit: Array) -> bool:
    """Whether its fate can differ between pixels, which that of a fixed point cannot."""
    return _feels_pixel(orbit) and not _close(orbit[0], orbit[1]).all()


def _shares_fate(orbit: Array, others: Sequence[Array]) -> bool:
    """Whether at every pixel the orbit joins one of `others`, or is a turned or shifted copy."""
    matched = np.zeros(len(_PIXELS), dtype=bool)
    for other in others:
        matched |= _alike(abs(orbit[1:]), abs(other[1:])).all(axis=0)
        matched |= _alike(abs(np.diff(orbit, axis=0)), abs(np.diff(other, axis=0))).all(axis=0)
    return bool(matched.all())


def _no_starts(cause: str) -> InputError:
    return InputError(f'{cause}; say where orbits begin with system.starts, such as ["1"]')
