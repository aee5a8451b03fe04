import cmath
import math

import pytest

from gpufractal.errors import InputError
from gpufractal.formula.evaluate import evaluate
from gpufractal.formula.parse import parse
from gpufractal.systems.pixels.critical import critical_points

PIXELS = [0.9 + 0.4j, -1.3 + 0.2j, -0.2 - 0.7j]


def texts(formula, **params):
    return critical_points(parse(formula, ["z", "c", *params], "complex"), "z", "c", params)


def value(text, **values):
    return complex(evaluate(parse(text, values, "complex"), values, "complex"))


def starts(formula, c, **params):
    return [value(text, c=c, **params) for text in texts(formula, **params)]


@pytest.mark.parametrize(
    "formula",
    [
        "z^2 + c",
        "z^4 + c",
        "z^2.5 + c",
        "c cos(z)",
        "exp(z) + c",
        "c exp(z)",
        "conj(z)^2 + c",
        "(|re(z)| + i |im(z)|)^2 + c",
        "z^2",
    ],
)
def test_maps_that_start_at_zero(formula):
    assert texts(formula) == ("0",)


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("z^3 + z + c", [-1j / math.sqrt(3), 1j / math.sqrt(3)]),
        ("c z (1 - z)", [0.5]),
        ("c z (1 - z^2)", [1 / math.sqrt(3)]),
        ("c (z^2 + 1/z)", [0.5 ** (1 / 3)]),
        ("c z^2 (1 - z)", [2 / 3]),
        ("z^3/(z - 1) + c", [0, 1.5]),
        ("c (z - 1)(1 - (z - 1)^2) + 1", [1 - 1 / math.sqrt(3)]),
        ("cos(z) + c", [0, math.pi]),
        ("c sin(z)", [math.pi / 2]),
        ("z + cos(z) + c", [math.pi / 2]),
        ("c z exp(z)", [-1]),
        ("1 + c/z^2", [1]),
        ("(z^2 + c)/(z^2 + 1)", [0, 1]),
        ("(z^2 + c)/(z^2 - 1)", [0]),
    ],
)
def test_one_critical_point_for_each_fate(formula, expected):
    assert starts(formula, c=1) == pytest.approx(expected, abs=1e-15)


@pytest.mark.parametrize("r", [1, 1.2])
def test_parameters_are_taken_into_account(r):
    assert starts("exp(z) - r z + c", c=1, r=r) == pytest.approx([math.log(r)], abs=1e-15)


def test_exponents_can_be_parameters():
    assert starts("c z (1 - z^n)", c=1, n=3) == pytest.approx([0.25 ** (1 / 3)])


def test_a_parameter_named_i_does_not_capture_the_imaginary_unit():
    assert starts("z^3 + i z + c", c=1, i=3) == pytest.approx([-1j, 1j])


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("z^3 + c z + 1", lambda c: [-cmath.sqrt(-c / 3), cmath.sqrt(-c / 3)]),
        ("c (1 - 1/z)^2", lambda c: [c]),
        ("c + 1/z^3", lambda c: [c]),
        ("z^2 + c/z^2", lambda c: [c**0.25]),
        ("z (z - c)^2", lambda c: [c / 3]),
        ("z^3/3 - (1 + c) z^2/2 + c z + 1", lambda c: [c, 1]),
        ("exp(z) - c z", lambda c: [cmath.log(c)]),
        ("z^2 exp(c z)", lambda c: [-2 / c]),
        ("z - (z^3 + (c - 1) z - c)/(3z^2 + c - 1)", lambda c: [0]),
    ],
)
def test_starts_follow_the_pixel(formula, expected):
    for c in PIXELS:
        assert starts(formula, c) == pytest.approx(expected(c))


def test_a_cubic_derivative_is_solved():
    for c in PIXELS:
        points = starts("z^4 + c z^2 + z", c)
        assert [4 * z**3 + 2 * c * z + 1 for z in points] == pytest.approx([0] * 3, abs=1e-12)
        assert math.prod(points) == pytest.approx(-0.25)


def test_a_branch_is_not_dropped_for_what_it_does_at_one_pixel():
    for c in PIXELS:
        assert pytest.approx(c / 3) in starts("z^3 - 2c z^2 + c^2 z", c)


def test_endless_critical_points_are_cut_to_the_nearest_four():
    points = starts("z sin(z) + c", c=1)
    assert [cmath.sin(z) + z * cmath.cos(z) for z in points] == pytest.approx([0] * 4, abs=1e-13)
    assert [round(z.real) for z in points] == [0, 2, 5, 8]


@pytest.mark.parametrize(
    "formula", ["c/z", "c tan(z)", "c z (1 - |z|)", "z^6 + c z^2 + z", "z^2 + c sin(z)"]
)
def test_without_a_sensible_start_the_user_is_asked(formula):
    with pytest.raises(InputError, match=r"system\.starts"):
        texts(formula)


def test_a_very_deep_formula_gives_starts_or_asks_for_them():
    try:
        assert texts("z/(" * 98 + "z" + ")" * 98 + " + c") == ("0",)
    except InputError as error:
        assert "system.starts" in str(error)
