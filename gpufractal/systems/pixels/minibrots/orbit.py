"""The orbit of a parameter plane's start at any precision, with each step's derivatives."""

from __future__ import annotations

import operator
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from functools import partial
from itertools import cycle, islice
from typing import Any

import gmpy2

from gpufractal.errors import InputError
from gpufractal.formula.calculus import add, dependents, differential, is_holomorphic, mul, sub
from gpufractal.formula.plane_map import plane_map
from gpufractal.formula.polynomial import MAX_DEGREE, whole_exponent
from gpufractal.formula.precise import FUNCTIONS, precise, precision, tree_of
from gpufractal.formula.tape import Operation, Tape
from gpufractal.formula.tree import (
    IMAGINARY_UNIT,
    ONE,
    ZERO,
    Call,
    Name,
    Node,
    call,
    names_in,
    number,
    substitute,
    walk,
)
from gpufractal.systems.pixels.iteration import NO_PICTURE, PIXEL, Iteration, X, Y

Big = Any  # a real or complex number of gmpy2
Linear = tuple[Big, Big]  # (p, q) is the 2 x 2 matrix that takes v to p v + q conj(v)
_Z, _C = Name("@z"), Name("@c")
_OPERATIONS: Mapping[str, Operation] = {
    **FUNCTIONS,
    "sign": lambda z: z / abs(z) if z.imag else -1 if z.real < 0 else 1,  # a fold has no flat spot
}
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
    """A polynomial iteration, with `conj` and `abs` of parts, in one complex z and the pixel c."""

    def __init__(self, iteration: Iteration, values: Mapping[str, Node], bailout: float) -> None:
        if iteration.visible > 2 or not iteration.is_plain:
            raise InputError(
                "system.formula: minibrots are found where a step depends on one z, or on x and "
                "y, but this formula has a third coordinate or zprev, or more variables or ends"
            )
        if names_in(*iteration.start, *iteration.step) & NO_PICTURE.keys():
            raise InputError(
                "system.program: it reads the picture's pixels, size or limit, so its minibrots "
                "have no fixed place"
            )
        if iteration.repeat_from:
            raise InputError(
                "system.formula: the first steps of this hybrid never come again, so no orbit "
                "repeats from its start; minibrots are found where all steps repeat"
            )
        steps = [_in_z_and_c(s, iteration, values) for s in iteration.steps]
        for step in steps:
            _check_polynomial(step)
        self._start = _in_z_and_c(iteration.start, iteration, values)
        self._bailout = bailout
        self.phases = len(steps)
        self.holomorphic = all(is_holomorphic(t, [_Z.name, _C.name]) for t in (*steps, self._start))
        self._steps = [[step, *self._slopes(step, _Z), *self._slopes(step, _C)] for step in steps]

    def _slopes(self, tree: Node, name: Name) -> tuple[Node, Node]:
        across = differential(tree, {name.name: ONE}, "complex")
        if self.holomorphic or is_holomorphic(tree, [name.name]):
            return across, ZERO
        up = mul(IMAGINARY_UNIT, differential(tree, {name.name: IMAGINARY_UNIT}, "complex"))
        half = number(Fraction(1, 2))
        return mul(half, sub(across, up)), mul(half, add(across, up))

    def start(self, c: Big) -> tuple[Big, Linear]:
        """Return the first z, and how it moves with c."""
        z, p, q = (_at(tree, c) for tree in (self._start, *self._slopes(self._start, _C)))
        return z, (p, q)

    def fold(self, c: Big) -> tuple[int, Big]:
        """Return d and a, where the first step takes the start plus w to about a w^d further."""
        with precision(25 * MAX_DEGREE):
            step, z = _compiled(self._steps[0][:1], c), self.start(c)[0]
            nudge = gmpy2.mpc(0.8, 0.6) / 2**24
            near, far = (step(z + k * nudge)[0] - step(z)[0] for k in (1, 2))
            growth = gmpy2.log2(abs(far / near)) if near != 0 != far else 0
            degree = round(float(growth)) if gmpy2.is_finite(growth) else 0  # c may be a pole
            return degree, near / nudge**degree

    def pieces(self, c: Big, count: int, bits: int, slope_bits: int) -> Iterator[list[list[Big]]]:
        """Yield rows for up to `count` steps, or until the orbit escapes.

        A row has the new z less the start, and the step's matrices by z and by c, rounded to
        `slope_bits`. Rounding comes last, because slopes cancel near a critical point.
        """
        exact, rounded = precision(bits), precision(slope_bits).plus
        with exact:
            z = start = self.start(c)[0]
            steps = cycle([_compiled(trees, c, rounded) for trees in self._steps])
        length, reach, shifted = 16, self._bailout + abs(complex(start)), start != 0
        while count > 0:
            rows, length = [], min(2 * length, 1 + _PIECE // (bits + 1000), count)
            with precision(bits):
                for step in islice(steps, length):
                    row = step(z)
                    z = row[0]
                    row[0] = gap = rounded(z - start if shifted else z)
                    rows.append(row)
                    if not abs(complex(gap)) <= reach:
                        count = 0
                        break
            count -= length
            yield rows


def _in_z_and_c(trees: Sequence[Node], iteration: Iteration, values: Mapping[str, Node]) -> Node:
    parts: list[Node] = [_Z] if iteration.domain == "complex" else [call("re", _Z), call("im", _Z)]
    tree = trees[0] if len(parts) == 1 else add(trees[0], mul(IMAGINARY_UNIT, trees[1]))
    done: dict[Node, Node] = {}
    for node in walk(tree):
        done[node] = _C if node == PIXEL else node
        if isinstance(node, Call) and node != PIXEL:
            done[node] = Call(node.function, tuple(done[part] for part in node.arguments))
    names = dict(zip(iteration.variables, parts, strict=False))
    pixel = {X.name: call("re", _C), Y.name: call("im", _C)}
    return substitute(done[tree], {**values, **names, **pixel})


def _check_polynomial(step: Node) -> None:
    def is_polynomial(node: Node) -> bool:
        return bool(plane_map([node], [_Z.name], (X.name, Y.name), {_C.name: True}, "complex"))

    moving = dependents(step, [_Z.name])
    for node in () if is_polynomial(step) else walk(step):
        if isinstance(node, Call) and node in moving and not is_polynomial(node):
            raise InputError(
                "system.formula: minibrots are found for polynomials in z, with conj and with abs "
                "of real and imaginary parts, but this formula has "
                + _NAMES.get(node.function, node.function)
            )


_NAMES = {
    "abs": "abs of a complex number",
    "div": "a division by its variable",
    "pow": f"a power other than 1 to {MAX_DEGREE}",
}


def _at(tree: Node, c: Big) -> Big:
    """Return the value of a tree in c alone."""
    if _C.name not in names_in(tree):
        return precise(tree)
    return precise(substitute(tree, {_C.name: tree_of(c)}))


def _multiplied_out(trees: Sequence[Node]) -> list[Node]:
    """Turn powers of z into squares and products, which a step and its slopes then share."""

    def raised(base: Node, exponent: int) -> Node:
        if exponent == 1:
            return base
        if exponent % 2:
            return call("mul", raised(base, exponent - 1), base)
        return call("square", raised(base, exponent // 2))

    done: dict[Node, Node] = {}
    for node in walk(*trees):
        done[node] = node
        if isinstance(node, Call) and _Z.name in names_in(node):
            parts, exponent = [done[part] for part in node.arguments], whole_exponent(node)
            done[node] = raised(parts[0], exponent) if exponent else call(node.function, *parts)
    return [done[tree] for tree in trees]


def _compiled(trees: Sequence[Node], c: Big, rounded: Operation = operator.pos) -> Tape:
    """Return a function of z that gives the trees' values, all but the first one rounded."""
    first, *others = _multiplied_out(trees)
    outputs = [first, *(call("rounded", tree) for tree in others)]
    operations = {**_OPERATIONS, "rounded": rounded}

    def constant(node: Node) -> Big:
        value = _at(node, c)
        return value if value.imag else value.real  # with which products take half the time

    def meaning(node: Node) -> tuple[Operation, Sequence[Node]]:
        if isinstance(node, Call) and (_Z.name in names_in(node) or node.function == "rounded"):
            return operations[node.function], node.arguments
        return partial(constant, node), ()

    return Tape([_Z], outputs, walk(*outputs), meaning)
