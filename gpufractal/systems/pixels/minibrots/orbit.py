"""The orbit of a parameter plane's start at any precision, with each step's derivatives."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import cycle, islice
from typing import Any

import gmpy2

from gpufractal.errors import InputError
from gpufractal.formula.calculus import add, differential, is_holomorphic, mul, sub
from gpufractal.formula.elementary import elementary
from gpufractal.formula.polynomial import MAX_DEGREE
from gpufractal.formula.precise import precision
from gpufractal.formula.saturating import exact_tape
from gpufractal.formula.tape import Tape
from gpufractal.formula.tree import (
    IMAGINARY_UNIT,
    ONE,
    ZERO,
    Name,
    Node,
    call,
    names_in,
    number,
    rebuilt,
    substitute,
    substitute_all,
)
from gpufractal.systems.pixels.iteration import NO_PICTURE, PIXEL, Iteration, X, Y

Big = Any  # a real or complex number of gmpy2
Linear = tuple[Big, Big]  # (p, q) is the 2 x 2 matrix that takes v to p v + q conj(v)
_Z, _C = Name("@z"), Name("@c")
_FARTHEST = 1e300  # where an orbit ends that has no bailout
_PIECE = 2_000_000  # steps times bits: some milliseconds


def after(outer: Linear, inner: Linear) -> Linear:
    (p, q), (r, s) = outer, inner
    return p * r + q * s.conjugate(), p * s + q * r.conjugate()


def inverse(matrix: Linear) -> Linear:
    p, q = matrix
    determinant = gmpy2.norm(p) - gmpy2.norm(q)
    return p.conjugate() / determinant, -q / determinant


def applied(matrix: Linear, vector: Big) -> Big:
    return matrix[0] * vector + matrix[1] * vector.conjugate()


class PreciseOrbit:
    """An iteration in one complex z and the pixel c."""

    def __init__(self, iteration: Iteration, values: Mapping[str, Node], bailout: float) -> None:
        if iteration.visible > 2 or iteration.hidden > bool(iteration.phases):
            raise InputError(
                "system.formula: the search needs a step that depends on one z, or on x and y, "
                "but this formula has a third coordinate or zprev, or more variables"
            )
        if names_in(*iteration.start, *iteration.step, *iteration.endings) & NO_PICTURE.keys():
            raise InputError(
                "system.program: it reads the picture's pixels, size or limit, so what it shows "
                "has no fixed place"
            )
        if iteration.repeat_from:
            raise InputError(
                "system.formula: the first steps of this hybrid never come again, so no orbit "
                "repeats from its start; the search needs all steps to repeat"
            )
        *steps, start = (
            _in_z_and_c(trees[: iteration.visible], iteration, values)
            for trees in (*iteration.steps, iteration.start)
        )
        endings = [_in_z_and_c([tree], iteration, values) for tree in iteration.endings]
        self._bailout = bailout if iteration.has_radius else _FARTHEST
        self.phases = len(steps)
        self.holomorphic = all(is_holomorphic(t, [_Z.name, _C.name]) for t in (*steps, start))
        self._start = _plain([start, *_slopes(start, _C)])
        self._steps = [_plain([step, *_slopes(step, _Z), *_slopes(step, _C)]) for step in steps]
        # An ending that reads the phase is left out, as the state here has none.
        self._endings = _plain([t for t in endings if names_in(t) <= {_Z.name, _C.name}])
        self.can_end = bool(self._endings)
        self._first = steps[0]

    def start(self, c: Big) -> tuple[Big, Linear]:
        """Return the first z, and how it moves with c."""
        z, p, q = map(gmpy2.mpc, exact_tape([], self._start, {_C.name: c})())
        return z, (p, q)

    def first_step(self, c: Big) -> Tape:
        """Return a function of z that gives f, f', f'' and the derivative of f' by c."""
        slope = _slopes(self._first, _Z)[0]
        trees = [self._first, slope, _slopes(slope, _Z)[0], _slopes(slope, _C)[0]]
        return _compiled(_plain(trees), c)

    def fold(self, c: Big) -> tuple[float, Big]:
        """Return d and a, where the first step takes the start plus w to about a w^d further."""
        with precision(25 * MAX_DEGREE):
            return fold_of(_compiled(self._steps[0][:1], c), self.start(c)[0])

    def pieces(self, c: Big, count: int, bits: int, slope_bits: int) -> Iterator[list[list[Big]]]:
        """Yield rows for up to `count` steps, or until the orbit escapes or otherwise ends.

        A row has the new z, and the step's matrices by z and by c, rounded to `slope_bits`.
        Rounding comes last, because slopes cancel near a critical point.
        """
        endings, rounded = self._endings, precision(slope_bits).plus
        with precision(bits):
            z = self.start(c)[0]
            steps = cycle([(_compiled([*t, *endings], c), _varying(t)) for t in self._steps])
        length = 16
        while count > 0:
            rows, length = [], min(2 * length, 1 + _PIECE // (bits + 1000), count)
            with precision(bits):
                for step, slopes in islice(steps, length):
                    row = step(z)
                    if endings and row.pop():
                        count = 0
                        break
                    z = row[0]
                    for index in slopes:
                        row[index] = rounded(row[index])
                    rows.append(row)
                    if not math.hypot(z.real, z.imag) <= self._bailout:
                        count = 0
                        break
            count -= length
            yield rows


def fold_of(step: Tape, z: Big) -> tuple[float, Big]:
    """Return d and a, where a step takes z + w to about a w^d from where it takes z."""
    nudge = gmpy2.mpc(0.8, 0.6) / 2**24
    near, far = (step(z + k * nudge)[0] - step(z)[0] for k in (1, 2))
    growth = gmpy2.log2(abs(far) / abs(near)) if near != 0 != far else 0
    degree = round(float(growth), 2) if gmpy2.is_finite(growth) else 0  # c may be a pole
    degree = int(degree) if degree == int(degree) else degree
    return degree, near / nudge**degree


def _in_z_and_c(trees: Sequence[Node], iteration: Iteration, values: Mapping[str, Node]) -> Node:
    trees, parts = substitute_all(trees, values), list[Node]([_Z])
    if iteration.domain == "real":  # whose functions have no value where complex ones do
        trees, parts = elementary(trees, (), "real"), [call("re", _Z), call("im", _Z)]
    tree = trees[0] if len(trees) == 1 else add(trees[0], mul(IMAGINARY_UNIT, trees[1]))
    (tree,) = rebuilt([tree], lambda node: _C if node == PIXEL else node)
    names = dict(zip(iteration.variables, parts, strict=False))
    return substitute(tree, {**names, X.name: call("re", _C), Y.name: call("im", _C)})


def _plain(trees: Sequence[Node]) -> tuple[Node, ...]:
    return elementary(trees, (), "complex")


def _slopes(tree: Node, name: Name) -> tuple[Node, Node]:
    if is_holomorphic(tree, [name.name]):
        return differential(tree, {name.name: ONE}, "complex"), ZERO
    (tree,) = _plain([tree])  # in which the fold of abs has no flat spot
    across, up = (differential(tree, {name.name: way}, "complex") for way in (ONE, IMAGINARY_UNIT))
    half, turned = number(Fraction(1, 2)), mul(IMAGINARY_UNIT, up)
    return mul(half, sub(across, turned)), mul(half, add(across, turned))


def _varying(row: Sequence[Node]) -> list[int]:
    return [index for index, tree in enumerate(row) if index and _Z.name in names_in(tree)]


def _compiled(trees: Sequence[Node], c: Big) -> Tape:
    return exact_tape([_Z.name], trees, {_C.name: c})
