import cmath
import math

import numpy as np
import pytest

from gpufractal.errors import InputError
from gpufractal.formula.evaluate import evaluate, evaluator
from gpufractal.formula.parse import parse
from gpufractal.formula.tree import ARITY, Name, call

ANALYTIC = ["exp", "log", "sqrt", "sin", "cos", "tan", "sinh", "cosh", "tanh"]
ANALYTIC += [f"a{name}" for name in ANALYTIC[3:]]


def value(text, domain="complex", **values):
    return evaluate(parse(text, values, domain), values, domain)


@pytest.mark.parametrize("function", ANALYTIC)
def test_a_zero_of_either_sign_is_on_the_positive_side_of_a_cut(function):
    axes = [(x, zero) for x in (-2, -0.5, 0.5, 2) for zero in (0.0, -0.0)]
    points = [complex(*p) for x, y in axes for p in ((x, y), (y, x))] + [1.5 - 2j, -0.3 + 0.1j]
    expected = [getattr(cmath, function)(point + 1e-30 * (1 + 1j)) for point in points]
    np.testing.assert_allclose(value(f"{function}(z)", z=points), expected, rtol=1e-14)


@pytest.mark.parametrize("function", ANALYTIC)
def test_real_functions_are_nan_outside_their_domain(function):
    for x in (-2, -0.5, 0.5, 2):
        try:
            expected = getattr(math, function)(x)
        except ValueError:
            expected = math.nan
        assert value(f"{function}(x)", "real", x=x) == pytest.approx(expected, nan_ok=True)


@pytest.mark.parametrize(
    ("text", "z", "expected"),
    [
        ("z^2.5", 0, 0),
        ("z^(1 + i)", 0, 0),
        ("z^0 + z^z", 0, 2),
        ("z^(1/3)", complex(-8, -0.0), cmath.rect(2, math.pi / 3)),
        ("arg(z)", complex(-1, -0.0), math.pi),
        ("arg(-z) + atan2(-z, -z) + sign(z)", 0, 0),
        ("sign(z)", 3 - 4j, 0.6 - 0.8j),
        ("abs(z) + norm(z) i", 3 - 4j, 5 + 25j),
        ("floor(z)", 1.5 - 0.5j, 1 - 1j),
        ("min(z, 2) + 10 max(z, 0)", 1 + 9j, 11 + 99j),
        ("atan2(z, 1 + 5i)", 1 - 7j, math.pi / 4),
        ("(z == 1) + 2(z != 1) + 4(z <= 1) + 8(z < 1)", 1 - 1j, 6),
        ("if(z, 2, 3) + (not z) + (z and 1)", 1j, 3),
    ],
)
def test_complex_conventions(text, z, expected):
    assert value(text, z=z) == pytest.approx(expected, abs=1e-15)


def test_real_conventions():
    assert np.isnan(value("x^(1/3)", "real", x=-8))
    assert value("x^n", "real", x=-2, n=3) == -8
    assert value("re(x) + conj(x) + im(x)", "real", x=-2) == -4
    assert value("arg(x)", "real", x=-2) == math.pi
    assert value("(x < 0) + (x < 1) - (x > 1)", "real", x=-2) == 2


def test_whole_powers_are_multiplied():
    assert value("z^200", z=1 + 1j) == 2**100
    assert value("z^-3", z=2j) == 0.125j


@pytest.mark.parametrize(("domain", "dtype"), [("real", np.float64), ("complex", np.complex128)])
def test_no_function_warns_or_changes_type(domain, dtype):
    awkward = np.array([0, 1, -1, 1e308, -1e308, 1e-320, np.inf, np.nan])
    for function, arity in ARITY.items():
        tree = call(function, *map(Name, "aba"[:arity]))
        table = evaluate(tree, {"a": awkward, "b": awkward[:, None]}, domain)
        assert (table.shape, table.dtype) == ((8, 8), dtype)
        for n, x in enumerate(awkward):
            np.testing.assert_allclose(evaluate(tree, {"a": x, "b": x}, domain), table[n, n])


def test_overflow_is_infinite():
    assert value("-1e999", "real") == -math.inf
    assert value("9^9^9", "real") == value("1/0", "real") == math.inf


def test_an_evaluator_updates_variables_together():
    trees = [parse(text, "xy", "real") for text in ("1 - 1.4x^2 + y x^2", "x", "x^2", "2")]
    x, y = np.array([0.5, -1.0]), np.array([2.0, 3.0])
    results = evaluator(trees, ["x", "y"], "real")(x, y)
    np.testing.assert_allclose(results, [1 - 1.4 * x**2 + y * x**2, x, x**2, [2, 2]])
    assert not np.shares_memory(results[1], x)


def test_a_missing_value_is_named():
    with pytest.raises(InputError, match="'a' has no value"):
        evaluate(Name("a"), {}, "real")
