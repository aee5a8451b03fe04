"""Formulas in elementary functions, and their differences, against NumPy and many digits."""

import gmpy2
import numpy as np
import pytest

from gpufractal.formula.elementary import elementary
from gpufractal.formula.evaluate import evaluate
from gpufractal.formula.precise import precise, precision
from gpufractal.formula.saturating import exact_tape
from gpufractal.formula.tree import ARITY, Call, Name, call, number, walk

A, B, C = Name("a"), Name("b"), Name("c")
EXPONENTS = [number(value) for value in (0, 1, 5, -3, 0.5, -1.5, 2.3)]
TREES = [
    *(call(name, *(A, B, C)[:arity]) for name, arity in ARITY.items() if arity),
    *(call("pow", A, exponent) for exponent in EXPONENTS),
    call("pow", Call("e"), A),
    call("if", call("or", call("le", A, B), call("not", call("gt", B, C))), A, C),
]
# Random points, and those on the axes, where the cuts lie.
_RANDOM = np.random.default_rng(0).normal(size=(3, 30, 2)) @ (1.5, 1.5j)
POINTS = np.hstack([_RANDOM, _RANDOM.real, 1j * _RANDOM.imag, _RANDOM[:1].repeat(3, axis=0)])


def exactly(tree, points):
    with precision(100):
        tape = exact_tape("abc", [tree], {})
        return np.array([complex(tape(*map(gmpy2.mpc, each))[0]) for each in points.T.tolist()])


@pytest.mark.parametrize("tree", TREES, ids=lambda tree: tree.function)
def test_complex_values_are_kept(tree):
    (rewritten,) = elementary([tree], (), "complex")
    expected = evaluate(tree, dict(zip("abc", POINTS, strict=True)), "complex")
    assert np.allclose(exactly(rewritten, POINTS), expected, rtol=1e-12, atol=1e-14)
    functions = {node.function for node in walk(rewritten) if isinstance(node, Call)}
    assert functions.isdisjoint({"pow", "abs", "sin", "tanh", "acos", "min", "and", "ge", "norm"})


@pytest.mark.parametrize("tree", TREES, ids=lambda tree: tree.function)
def test_real_values_are_kept_and_those_without_one_are_huge(tree):
    points = _RANDOM.real
    found = exactly(elementary([tree], (), "real")[0], points)
    expected = evaluate(tree, dict(zip("abc", points, strict=True)), "real")
    defined = np.isfinite(expected)
    assert np.allclose(found[defined], expected[defined], rtol=1e-12, atol=1e-14)
    assert np.isinf(found[~defined]).all()


@pytest.mark.parametrize("angle", [3e6, -1e7, 1e22])
def test_a_wide_angle_is_kept(angle):
    (sine,) = elementary([call("sin", A)], (), "complex")
    assert exactly(sine, np.full((3, 1), angle + 1j)) == pytest.approx(np.sin(angle + 1j))


def test_an_exact_constant_knows_zero():
    zero = call("sub", Call("i"), Call("i"))
    assert precise(call("if", zero, number(1), number(2))) == 2
    assert precise(call("sign", zero)) == 0
