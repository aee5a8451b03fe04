"""The basins of Newton's method."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import ClassVar

import numpy as np
from numpy.typing import NDArray

from gpufractal.errors import InputError
from gpufractal.formula.calculus import add, derivative, div, is_holomorphic, mul, power, sub
from gpufractal.formula.evaluate import evaluate, evaluator
from gpufractal.formula.following import OrbitLoop
from gpufractal.formula.polynomial import as_polynomial, as_rational
from gpufractal.formula.tree import ONE, ZERO, Name, Node, call, names_in, number, substitute
from gpufractal.schema.constants import Constant, Params, Scalar
from gpufractal.schema.section import AUTO, REQUIRED, Auto, setting, settled
from gpufractal.schema.values import Flag, ListOf, Real, Text
from gpufractal.systems.base import Landmarks, Points, corners
from gpufractal.systems.formulas import fix_exponents, with_fixed_exponents
from gpufractal.systems.movable import MovablePoint, coordinates_of
from gpufractal.systems.pixels.escape_time import Marks, PixelSystem
from gpufractal.systems.pixels.factors import factored, named_roots
from gpufractal.systems.pixels.globe import globe_places
from gpufractal.systems.pixels.iteration import GLOBE_AT_REST, PIXEL, Iteration, X, Y
from gpufractal.systems.pixels.mappings import as_places
from gpufractal.systems.pixels.roots import Roots, find_roots

MAX_ROOTS = 256
_MOST_DRAGGED = 32  # the highest degree whose roots are offered as points
_GOLDEN = 0.381966
_MOST_ORDERED_HUES = 8  # more roots cannot be told apart by hues in order
Z = Name("z")
_RELAXATION = Name("@relaxation")
_QUICK_STEPS = 5  # about what a simple root takes
_FUNCTION = ("system.formula", "system.params")


@dataclass(frozen=True)
class Method:
    """Newton's method for one function, as trees in z."""

    step: Node
    # Where the roots cannot all be listed: z less the root that it is close to, and whether
    # that is a root at all. Poles and zeros of the derivative look like roots to `miss`.
    miss: Node | None = None
    is_root: Node | None = None
    start: Node | None = None  # the first z, in X and Y, unless it is the pixel


@dataclass(frozen=True, kw_only=True)
class Newton(PixelSystem):
    """Newton's method on a complex function. Each pixel is a first guess at a root."""

    kind: ClassVar[str] = "newton"
    color_defaults: ClassVar[Mapping[str, object]] = {"palette": "jewels"}
    is_hued: ClassVar[bool] = True

    formula: str = setting(Text(), REQUIRED, "The function of z whose roots are sought.")
    relaxation: Constant = setting(
        Scalar(real=False), Scalar().parse(1), "The factor on each step; 1 is the plain method."
    )
    roots: tuple[Constant, ...] | Auto = setting(
        ListOf(Scalar(real=False), 0, MAX_ROOTS),
        AUTO,
        "The roots, in the order of their indices. Of endlessly many, the first few.",
        inputs=_FUNCTION,
    )
    tolerance: float | Auto = setting(
        Real(1e-14, 1e9),
        AUTO,
        "The distance from a root at which an orbit is captured; automatically 0.001, or less "
        "where roots lie close together.",
        inputs=(*_FUNCTION, "system.roots"),
    )

    mark_roots: bool = setting(Flag(), False, "Draws a dot on each listed root.")

    def check(self) -> None:
        self.check_params(["z"], "complex")
        if "z" not in names_in(self.trees()[0]):
            raise self.fault("formula", "does not use z; give a function such as z^3 - 1")
        if self.relaxation.value == 0:
            raise self.fault("relaxation", "with 0 no orbit would move; the plain method has 1")
        if self.mapping and self.mark_roots:
            raise self.fault("mapping", "roots cannot be marked on a mapped plane")

    def trees(self) -> Sequence[Node]:
        return [self.read("formula", self.formula, ["z"], "complex"), *self.mapping_trees()]

    def _function(self) -> Node:
        return with_fixed_exponents(self.trees()[0], self.params.numbers())

    def found(self) -> Roots:
        """Return the roots as worked out from the formula."""
        return _roots_of(self.formula, self.params)

    def root_values(self) -> NDArray[np.complex128]:
        roots = self.found().points if self.roots == AUTO else [root.value for root in self.roots]
        return np.array(roots, np.complex128)

    def spacing(self) -> float:
        """Return the least distance between two roots, or 1."""
        gaps = np.abs(np.subtract.outer(roots := self.root_values(), roots))
        return float(gaps[gaps > 0].min()) if gaps.any() else 1.0

    @cached_property
    def _orders(self) -> NDArray[np.float64]:
        """The found roots' multiplicities, which at branch points are fractions."""
        found, function = self.found(), self._function()
        whole, points = np.array(found.multiplicities, float), np.array(found.points, complex)
        if as_rational(function, "z") or not len(points):
            return whole
        values, nudge = self.params.numbers(), 1e-5 * self.spacing() * (0.8 + 0.6j)
        value_at = evaluator([function], [*values, "z"], "complex")
        with np.errstate(all="ignore"):
            near, far = (value_at(*values.values(), points + n * nudge)[0] for n in (1, 2))
            measured = np.log2(np.abs(far / near)).round(3)
        return np.where((whole - 1 < measured) & (measured < whole - 0.01), measured, whole)

    def slowness(self) -> NDArray[np.float64]:
        """Return how many times more steps each root needs than the one that needs fewest."""
        found, roots = self.found(), self.root_values()
        if not found.points or not len(roots):
            return np.ones(len(roots))
        nearest = np.abs(np.subtract.outer(roots, found.points)).argmin(axis=1)
        rates = np.abs(1 - self.relaxation.value / self._orders[nearest])
        distance = np.log(settled(self.tolerance) / self.spacing())
        steps = np.maximum(distance / np.log(np.clip(rates, 1e-9, 0.999)), _QUICK_STEPS)
        return np.asarray(steps / steps.min())

    def automatic(self) -> dict[str, object]:
        return dict(self._automatic)

    @cached_property
    def _automatic(self) -> dict[str, object]:
        tolerance = float(f"{np.clip(self.spacing() / 100, 1e-14, 1e-3):.1g}")
        roots = self.root_values().tolist()
        with suppress(InputError):  # recording them names the key in its fault
            roots = self.settings()["roots"].parse(roots)
        return {"roots": roots, "tolerance": tolerance}

    def method(self) -> tuple[Method, dict[str, complex]]:
        """Return the method, and the values of the names in it."""
        method, values = self._method
        if trees := self.mapping_trees():
            given = self.params.numbers()
            start = substitute(PIXEL, as_places(fix_exponents(trees, given)))
            method, values = replace(method, start=start), given | values
        if self.sphere:
            start = substitute(method.start or PIXEL, globe_places())
            method, values = replace(method, start=start), values | GLOBE_AT_REST
        return method, dict(values)

    @cached_property
    def _method(self) -> tuple[Method, dict[str, complex]]:
        function, found = self._function(), self.found()
        values = self.params.numbers()
        factor: Node = ONE
        if (relaxation := self.relaxation.value) != 1:
            factor = _RELAXATION
            values[factor.name] = relaxation if relaxation.imag else relaxation.real
        if self._has_repeats_to_cancel():
            quotient, coefficients = _reduced_quotient(found)
            return Method(sub(Z, mul(factor, quotient))), values | coefficients
        if binomial := _binomial(function, tuple(values.items())):
            return _binomial_method(*binomial, relaxation)
        return _general_method(function, factor, found.complete), values

    @cached_property
    def iteration(self) -> Iteration:
        """The method with no number rounded, as deep zooms need it. It ends at unlisted roots."""
        method = _general_method(self._function(), self.relaxation.tree, self.found().complete)
        start, ending = self.method()[0].start or PIXEL, None
        if method.miss and method.is_root:
            near = call("lt", call("norm", method.miss), number(settled(self.tolerance) ** 2))
            ending = substitute(call("and", method.is_root, near), {Z.name: method.step})
        analytic = is_holomorphic(method.step, [Z.name]) and start == PIXEL
        return Iteration(
            "complex",
            (Z.name,),
            (start,),
            (method.step,),
            analytic,
            ending=ending,
            has_radius=False,
        )

    def _has_repeats_to_cancel(self) -> bool:
        found = self.found()
        repeats = found.complete and max(found.multiplicities, default=1) > 1
        return repeats and as_polynomial(self._function(), "z") is not None

    def rounding_needed(self, reach: float) -> float:
        """Return the largest relative rounding error at which capture can still be told.

        Unlisted roots are expected as far out as `reach`.
        """
        found = self.found()
        repeats = 1 if self._has_repeats_to_cancel() else max(found.multiplicities, default=1)
        size = float(np.abs(self.root_values()).max(initial=0 if found.complete else reach)) or 1.0
        # Rounding blurs a root of multiplicity m over the m-th root of its own size.
        blur = settled(self.tolerance) / 16
        return min(blur / size, min(blur, 1.0) ** repeats if repeats > 1 else 1.0)

    @cached_property
    def has_attracting_root(self) -> bool:
        """A step multiplies the distance to a root of multiplicity m by |1 - relaxation / m|."""
        orders = self._orders.tolist() or [1]
        return any(abs(1 - self.relaxation.value / order) < 1 - 1e-12 for order in orders)

    def cautions(self) -> list[str]:
        repelling = (
            f"with this system.relaxation a step multiplies the distance to a simple root by "
            f"{abs(1 - self.relaxation.value):.3g}, so no root attracts geometrically; choose one "
            "that is less than 1 away from 1"
        )
        return super().cautions() + [repelling] * (not self.has_attracting_root)

    def marks(self) -> Marks:
        return Marks(dots=self.landmarks()[2] if self.mark_roots else None)

    def landmarks(self) -> Landmarks:
        roots = self.root_values()
        return "system.roots", roots.tolist(), roots.view(np.float64).reshape(-1, 2)

    def movable_points(self) -> list[MovablePoint]:
        """To move a polynomial's root, it is written as a product, unless it is one already."""
        others, function = super().movable_points(), self._function()
        spelling: dict[str, object] = {"system.roots": AUTO}
        if names := named_roots(function):
            places = {name: coordinates_of(self.params[name]) for name in names}
            others = [point for point in others if point.label not in names]
        elif 1 < len(as_polynomial(function, "z") or ()) <= _MOST_DRAGGED + 1:
            formula, roots = factored(self.found(), self.params)
            places = {name: coordinates_of(root) for name, root in roots.items()}
            unused = names_in(self.trees()[0]) - names_in(*self.mapping_trees())
            spelling["system.formula"] = formula
            spelling |= {f"system.params.{name}": None for name in self.params if name in unused}
            spelling |= {f"system.params.{name}": list(place) for name, place in places.items()}
        else:
            return others
        listed = self.root_values()
        for name, (x, y) in places.items() if len(listed) else ():
            index = int(np.abs(listed - complex(float(x), float(y))).argmin())
            others.append(MovablePoint(name, (f"system.params.{name}",), (x, y), spelling, index))
        return others

    def hue_step(self, count: int) -> float:
        few = self.found().complete and count <= _MOST_ORDERED_HUES
        return super().hue_step(count) if few else _GOLDEN

    def axis_names(self) -> tuple[str, ...]:
        return "Re z", "Im z"

    def outline(self) -> Points:
        if self.sphere:
            return corners(-1, 1, -1, 1)
        roots = self.root_values()
        if not self.found().complete:
            nearest = np.sort(np.abs(roots))[:3]
            roots = roots[np.abs(roots) <= 1.001 * nearest.max(initial=0)]
        middle = complex(roots.mean()) if len(roots) else 0j
        radius = 1.6 * (float(np.abs(roots - middle).max(initial=0)) or 1.0)
        x, y = middle.real, middle.imag
        return corners(x - radius, x + radius, y - radius, y + radius)

    def orbit(self, count: int, start: tuple[float, ...] | None, seed: int) -> Points:
        (loop, values), (x, y) = self._loop, start or (1, 1)
        return loop.follow(values, [x + 1j * y], count)

    @cached_property
    def _loop(self) -> tuple[OrbitLoop, Mapping[str, complex]]:
        method, values = self.method()
        return OrbitLoop("complex", ("z",), (method.step,), 1), values

    def orbit_at(self, point: tuple[float, float], count: int) -> Points:
        method, values = self.method()
        place = {X.name: point[0], Y.name: point[1]}
        first = complex(evaluate(method.start or PIXEL, values | place, "complex"))
        return self.orbit(count, (first.real, first.imag), 0)

    def polish(self, guesses: NDArray[np.complex128]) -> NDArray[np.complex128]:
        """Move good guesses at unlisted roots onto them."""
        method, values = self.method()
        miss = evaluator([method.miss or ZERO], [*values, "z"], "complex")
        # The guesses have been through floats.
        farthest = settled(self.tolerance) + 2.0**-22 * np.abs(guesses)
        for _ in range(3):
            (error,) = miss(*values.values(), guesses)
            guesses = guesses - np.where(np.abs(error) < farthest, error, 0)
        return guesses


@lru_cache(maxsize=64)
def _roots_of(formula: str, params: Params) -> Roots:
    function = Newton(formula=formula, params=params)._function()
    return find_roots(function, "z", params.numbers())


@lru_cache(maxsize=64)
def _binomial(
    function: Node, values: tuple[tuple[str, complex], ...]
) -> tuple[int, complex] | None:
    """Return n and k if the function is a multiple of z^n + k."""
    terms = as_polynomial(function, "z") or []
    if len(terms) < 3 or any(term != ZERO for term in terms[1:-1]):
        return None
    low, high = (complex(evaluate(terms[end], dict(values), "complex")) for end in (0, -1))
    return (len(terms) - 1, low / high) if high else None


def _binomial_method(
    degree: int, constant: complex, relaxation: complex
) -> tuple[Method, dict[str, complex]]:
    """Return the step as a z + b (1/z)^(n - 1), which is shorter and safe for a huge z."""
    a, b = Name("@a"), Name("@b")
    values = {a.name: 1 - relaxation / degree, b.name: -relaxation * constant / degree}
    step = add(mul(a, Z), mul(b, power(div(ONE, Z), number(degree - 1))))
    return Method(step), {
        name: value if value.imag else value.real for name, value in values.items()
    }


@lru_cache(maxsize=64)
def _general_method(function: Node, factor: Node, listed: bool) -> Method:
    slope = derivative(function, "z", "complex")
    quotient = div(function, slope)
    step = sub(Z, mul(factor, quotient))
    if listed:
        return Method(step)
    # Near a root of multiplicity m the quotient is (z - root)/m, so its slope is 1/m (Schröder).
    rate = sub(ONE, mul(quotient, div(derivative(slope, "z", "complex"), slope)))
    exact = call("eq", function, ZERO)
    flat = call("eq", slope, ZERO)  # both vanish far out in exp(z), where there is no root
    # A branch point such as that of z^0.6 attracts too, as long as m is above a half.
    plausible = call("lt", call("norm", sub(rate, number(1.01))), number(0.98))
    hit = call("and", exact, call("and", flat, call("ne", derivative(slope, "z", "complex"), ZERO)))
    return Method(step, call("if", hit, ZERO, div(quotient, rate)), call("or", hit, plausible))


def _reduced_quotient(roots: Roots) -> tuple[Node, dict[str, complex]]:
    """Return f/f' with the common factors cancelled, which would turn rounding into chaos."""
    points = np.array(roots.points)
    above = np.poly(points)
    below = sum(
        count * np.atleast_1d(np.poly(np.delete(points, index)))
        for index, count in enumerate(roots.multiplicities)
    )
    values: dict[str, complex] = {}

    def horner(coefficients: Sequence[complex]) -> Node:
        tree: Node = ZERO
        for coefficient in coefficients:
            name = f"@coefficient{len(values)}"
            values[name] = complex(coefficient)
            tree = Name(name) if tree == ZERO else call("add", mul(tree, Z), Name(name))
        return tree

    return div(horner(above.tolist()), horner(np.asarray(below).tolist())), values
