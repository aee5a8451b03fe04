import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.polynomial.polynomial import polyval

from gpufractal.formula.evaluate import evaluate
from gpufractal.formula.parse import parse
from gpufractal.formula.polynomial import as_polynomial, as_rational, collected, factors


def read(text):
    return parse(text, ["z", "c"], "complex")


def test_coefficients_ascend():
    assert as_polynomial(read("z^2 + sin(c)"), "z") == [read("sin(c)"), read("0"), read("1")]
    assert as_polynomial(read("(z + 1)^2/2 - z^2/2"), "z") == [read("0.5"), read("1")]
    assert as_polynomial(read("z - z"), "z") == [read("0")]
    binomials = [term.value for term in as_polynomial(read("(z + 1)^30"), "z")]
    assert binomials == [math.comb(30, n) for n in range(31)]


def test_a_fraction_is_no_polynomial():
    assert as_polynomial(read("z + 1/z"), "z") is None
    assert as_rational(read("c z^-1"), "z") == ([read("c")], [read("0"), read("1")])


@pytest.mark.parametrize(
    "text", ["sin(z)", "z^2.5", "z^c", "2^z", "conj(z)", "z^257", "((z + c)^200)^200", "z^-1e99"]
)
def test_what_is_not_rational_or_too_large_is_refused(text):
    assert as_rational(read(text), "z") is None


def test_factors_leave_out_powers_divisors_and_constants():
    found = factors(read("-c (z - 1)^3 sin(z)/(z + 2)"), "z")
    assert set(found) == {read("z - 1"), read("sin(z)")}


def test_like_powers_are_collected():
    assert collected(read("sqrt((c + 1)^2 - c^2 - 1)"), "c") == read("sqrt(2c)")


FORMULAS = st.recursive(
    st.sampled_from(["z", "z", "c", "2", "i", "exp(c)"]),
    lambda parts: st.builds(
        str.format,
        st.sampled_from(["({}+{})", "({}-{})", "({}*{})", "({}/({}+5))", "(-{})^2", "({}+5)^-2"]),
        parts,
        parts,
    ),
    max_leaves=6,
)


@settings(derandomize=True, deadline=None, database=None, max_examples=100)
@given(FORMULAS)
def test_expanding_keeps_the_value(text):
    values = {"z": 0.3 + 0.2j, "c": -0.4 + 0.7j}
    above, below = (
        polyval(values["z"], [evaluate(term, {"c": values["c"]}, "complex") for term in side])
        for side in as_rational(read(text), "z")
    )
    assert above / below == pytest.approx(complex(evaluate(read(text), values, "complex")))
