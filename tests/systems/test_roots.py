import cmath
import math

import mpmath
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gpufractal.formula.parse import parse
from gpufractal.systems.pixels.roots import find_roots


def roots(text, **values):
    return find_roots(parse(text, ["z", *values], "complex"), "z", values)


def assert_roots(found, expected, tolerance=4e-16):
    assert found.points == pytest.approx(tuple(expected), rel=tolerance, abs=0)
    assert found.multiplicities == tuple(expected.values())


HALF_ROOT_3 = math.sqrt(3) / 2
EIGHTH_POWER = "+".join(f"{math.comb(8, n) * (-1) ** n}z^{n}" for n in range(9))
RATIONAL = {
    "z^3 - 1": {complex(-0.5, -HALF_ROOT_3): 1, complex(-0.5, HALF_ROOT_3): 1, 1: 1},
    "(z-1)^3 (z+1)": {-1: 1, 1: 3},
    "z^4 - 2z^2 + 1": {-1: 2, 1: 2},
    EIGHTH_POWER: {1: 8},
    "z^5 (z - 0.123456789123456789i)^7": {0: 5, 0.123456789123456789j: 7},
    "(z - 1)(z - 1 - 1e-12)": {1: 1, 1 + 1e-12: 1},
    "(z - 1)^2 + 1e-24": {1 - 1e-12j: 1, 1 + 1e-12j: 1},
    "".join(f"(z - {n})" for n in range(1, 26)): dict.fromkeys(range(1, 26), 1),
    "(z^2 - 1e-80)(z - 1e90)": {-1e-40: 1, 1e-40: 1, 1e90: 1},
    "(z^2 - 1)/(z - 1)": {-1: 1},
    "z - 4/z": {-2: 1, 2: 1},
    "(z - pi)^3 (z - pi - 1e-9)": {math.pi: 3, math.pi + 1e-9: 1},
    "z^2 - 2sqrt(2) z + 2": {math.sqrt(2): 2},
    "(z^2 - 2)/(z - sqrt(2))": {-math.sqrt(2): 1},
    "1/z": {},
}


@pytest.mark.parametrize("text", RATIONAL, ids=lambda text: text[:30])
def test_rational_functions_are_solved_completely(text):
    assert_roots(roots(text), RATIONAL[text])
    assert roots(text).complete


def test_parameters_can_be_coefficients_exponents_and_conditions():
    assert_roots(roots("z^2 - 2a z + b", a=0.1, b=0.01), {0.1: 2})
    assert_roots(roots("z^2 - 2a z + b", a=2, b=3), {1: 1, 3: 1})
    found = roots("if(n > 0, z^(n + 1) - 1, sin(z))", n=3)
    assert (found.points, found.complete) == ((-1, -1j, 1j, 1), True)


def test_a_high_degree_has_every_root_once():
    points = roots("z^60 + z + i").points
    assert len(points) == 60
    assert max(abs(z**60 + z + 1j) for z in points) < 1e-13
    assert min(abs(a - b) for a in points for b in points if a != b) > 0.01


@settings(derandomize=True, deadline=None, database=None, max_examples=40)
@given(
    st.dictionaries(st.tuples(*[st.integers(-9, 9)] * 2), st.integers(1, 4), min_size=1, max_size=4)
)
def test_planted_roots_are_recovered(planted):
    text = " ".join(f"(7z - ({x}) - ({y})i)^{order}" for (x, y), order in planted.items())
    expected = {complex(x, y) / 7: planted[x, y] for x, y in sorted(planted)}
    assert_roots(roots(text), expected)


@pytest.mark.parametrize(
    ("text", "period", "order"),
    [
        ("exp(z) - 1", 2j * math.pi, 1),
        ("sin(z)", math.pi, 1),
        ("cos(z) - 1", 2 * math.pi, 2),
        ("sin(100z)", math.pi / 100, 1),
        ("sin(z)^5", math.pi, 5),
        ("tan(z)", math.pi, 1),
    ],
)
def test_periodic_functions_give_the_roots_nearest_the_origin(text, period, order):
    assert_roots(roots(text), {n * period: order for n in range(-16, 17)}, 1e-14)
    assert not roots(text).complete


def test_roots_beside_poles_are_found():
    def nth(n):
        return float(mpmath.findroot(lambda x: x - mpmath.atan(x) - n * mpmath.pi, 3 * n))

    expected = {nth(n) if n else 0: 1 if n else 3 for n in range(-16, 17)}
    assert_roots(roots("tan(z) - z"), expected, 1e-14)


def test_roots_off_the_axes_are_the_branches_of_lambert_w():
    found = roots("z exp(z) - 1").points
    for branch in range(-12, 13):
        assert min(abs(point - complex(mpmath.lambertw(1, branch))) for point in found) < 1e-13


def test_branch_cuts_and_functions_without_a_derivative():
    turn = cmath.rect(1, 0.8 * math.pi)
    assert_roots(roots("z^2.5 - 1"), {turn.conjugate(): 1, turn: 1, 1: 1}, 1e-14)
    assert_roots(roots("sqrt(z) - i"), {-1: 1}, 1e-14)
    assert_roots(roots("conj(z) - 1 - 2i"), {1 - 2j: 1}, 1e-14)


@pytest.mark.parametrize(
    "text", ["exp(z)", "exp(-z^2)", "tanh(z) - 1", "1/sin(z)", "exp(1/z)", "0", "z/0", "z - 1e400"]
)
def test_poles_and_asymptotes_are_not_roots(text):
    assert roots(text).points == ()


def test_a_cancelled_root_of_a_transcendental_function_is_dropped():
    assert min(map(abs, roots("sin(z)/z").points)) == pytest.approx(math.pi)
