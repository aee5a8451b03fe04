import numpy as np
import pytest

from gpufractal.formula import calculus
from gpufractal.formula.calculus import derivative, differential, is_holomorphic
from gpufractal.formula.evaluate import evaluate
from gpufractal.formula.parse import parse
from gpufractal.formula.tree import ARITY, ONE, ZERO, Call, Name, call, number, walk

Z = Name("z")


def read(text):
    return parse(text, ["z", "c", "w"], "complex")


def assert_matches_finite_differences(tree, domain):
    random = np.random.default_rng(1)
    z, c, dz, dc = random.normal(size=(4, 200))
    if domain == "complex":
        z, c, dz, dc = np.array([z, c, dz, dc]) + 1j * random.normal(size=(4, 200))
    rate = differential(tree, {"z": Name("dz"), "c": Name("dc")}, domain)
    found = evaluate(rate, {"z": z, "c": c, "dz": dz, "dc": dc}, domain)
    ahead, behind = (evaluate(tree, {"z": z + h * dz, "c": c + h * dc}, domain) for h in STEPS)
    expected = (ahead - behind) / (STEPS[0] - STEPS[1])
    defined = np.isfinite(expected)
    assert defined.sum() > 20
    np.testing.assert_allclose(found[defined], expected[defined], rtol=1e-4, atol=1e-6)


STEPS = (1e-7, -1e-7)


@pytest.mark.parametrize("domain", ["real", "complex"])
@pytest.mark.parametrize("function", [name for name in ARITY if ARITY[name]])
def test_every_function_against_finite_differences(function, domain):
    arguments = [read("z c + z"), read("c - z/2"), read("z^2")][: ARITY[function]]
    if function == "if":
        arguments[0] = read("z < c")
    assert_matches_finite_differences(call(function, *arguments), domain)


@pytest.mark.parametrize("domain", ["real", "complex"])
@pytest.mark.parametrize(
    "text",
    [
        "(abs(re(z)) + 2abs(im(z)))^2 + c",
        "norm(re(z)) + sign(im(z)) + arg(re(c)) + conj(abs(z))",
        "z*z - -c*3*(2z)",
        "e^z + 2^c + z^-3 + z^2.5",
        "1/z - c/3",
    ],
)
def test_shortcuts_against_finite_differences(text, domain):
    assert_matches_finite_differences(read(text), domain)


def test_common_derivatives_are_compact():
    assert differential(read("z^2 + c"), {"z": Name("w"), "c": ONE}, "complex") == read("2z w + 1")
    assert derivative(read("4z^3 - z + c"), "z", "complex") == read("12z^2 - 1")
    assert derivative(read("sin(c) + floor(z)"), "z", "complex") == ZERO
    tree = read("exp(c z)")
    assert any(node is tree for node in walk(derivative(tree, "z", "complex")))


def test_constructors_fold_numbers_but_not_huge_or_undefined_ones():
    assert calculus.power(number(2), number(-3)) == number(0.125)
    assert calculus.neg(calculus.neg(Z)) == calculus.mul(Z, ONE) == calculus.sub(Z, ZERO) == Z
    assert isinstance(calculus.power(number(9), number(9**9)), Call)
    assert isinstance(calculus.power(ZERO, number(-1)), Call)
    assert isinstance(calculus.div(ZERO, ZERO), Call)


def test_holomorphy_concerns_only_the_given_names():
    assert is_holomorphic(read("sin(z)^2.5 + conj(c) + if(c > 0, 1, 2)"), ["z"])
    assert not is_holomorphic(read("z^2 + conj(c)"), ["z", "c"])
    assert not is_holomorphic(read("if(z > 0, z, c)"), ["z"])
    assert not is_holomorphic(read("exp(1 + |z|)"), ["z"])
