"""Newton's method against NumPy."""

import numpy as np
import pytest

import gpufractal as gf
from tests import oracles
from tests.engines.scenes import framed, newton, share_close
from tests.oracles import among, multiples_of

everywhere = pytest.mark.every_context
CENTER = (0.013, 0.021)


def unity(degree):
    return np.exp(2j * np.pi * np.arange(degree) / degree)


def factored(roots, counts=1):
    """Return f/f' for the product of (z - root)^count."""
    return lambda z: 1 / (np.array(counts) / (z[:, None] - np.array(roots))).sum(axis=1)


def reached(fields):
    return np.append(fields["roots"], np.nan)[fields["basin"]]


def compare(system, quotient, nearest, span=4, center=CENTER, share=0.995):
    scene, pixels = framed(system, center, span)
    fields = gf.compute(scene)
    options = (system.get("tolerance", 1e-3), system.get("relaxation", 1))
    roots, counts = oracles.newton(quotient, pixels, nearest, system["iterations"], *options)
    assert (counts > 0).mean() > 0.3
    assert share_close(reached(fields), roots, atol=1e-6) > share
    assert share_close(fields["iterations"], counts) > share
    assert np.array_equal(fields["basin"] < 0, fields["iterations"] < 0)
    return fields


def assert_sorted_and_distinct(roots):
    keys = [(round(root.real, 6), round(root.imag, 6)) for root in roots.tolist()]
    assert keys == sorted(set(keys))


@pytest.mark.parametrize(
    ("formula", "roots", "counts"),
    [
        pytest.param("z^3 - 1", unity(3), 1, marks=everywhere),
        ("2*z^4 - 32", 2 * unity(4), 1),
        ("z^3 - 2z + 2", np.roots([1, 0, -2, 2]), 1),  # has an attracting cycle
        ("z^5 - 3i*z^3 + (2 + i)*z^2 - z + 1", np.roots([1, 0, -3j, 2 + 1j, -1, 1]), 1),
        ("3z - 1", [1 / 3], 1),
        ("(z - 1)^3*(z + 1)*(z - i)^2", [1, -1, 1j], [3, 1, 2]),
        pytest.param("z^4 - 2z^3 + 2z - 1", [1, -1], [3, 1], marks=everywhere),
        ("z^3", [0], 3),
    ],
)
def test_polynomials(formula, roots, counts):
    fields = compare(newton(formula), factored(roots, counts), among(roots))
    assert len(fields["roots"]) == len(roots)
    assert_sorted_and_distinct(fields["roots"])


@pytest.mark.parametrize(
    ("formula", "terms"),
    [
        ("z^8 - 1", {8: 1, 0: -1}),
        ("z^24 - 1", {24: 1, 0: -1}),
        ("z^20 + z^9 - 1", {20: 1, 9: 1, 0: -1}),
    ],
)
def test_orbits_that_overflow_a_float_come_back(formula, terms):
    # Near 0 the first step is huge, and the way back takes thousands more.
    degree = max(terms)

    def quotient(z):
        scale = np.where(abs(z) > 1, degree, 0)
        powers = {n: a * np.where(scale, (1 / z) ** (degree - n), z**n) for n, a in terms.items()}
        return z * sum(powers.values()) / sum(n * power for n, power in powers.items())

    roots = np.roots([terms.get(n, 0) for n in range(degree, -1, -1)])
    # Closer to 0, the powers of a third term would overflow a double as well.
    center = (0.001 if len(terms) == 2 else 0.07, 0.002)
    scene, pixels = framed(newton(formula, 6000), center, 0.1, (24, 18))
    _, counts = oracles.newton(quotient, pixels, among(roots), 6000)
    assert (counts > 0).mean() > 0.9
    assert (gf.compute(scene)["basin"] >= 0)[counts > 0].mean() > 0.98


def test_a_rational_function():
    quotient = factored([*unity(3), -2], [1, 1, 1, -1])
    compare(newton("(z^3 - 1)/(z + 2)"), quotient, among(unity(3)))


def test_a_rational_function_with_a_repeated_root():
    quotient = factored([1, -1, 3], [2, 1, -1])
    compare(newton("(z^3 - z^2 - z + 1)/(z - 3)"), quotient, among([1, -1]))


@pytest.mark.parametrize(
    ("formula", "quotient", "period", "center", "span"),
    [
        pytest.param(
            "exp(z) - 1", lambda z: 1 - np.exp(-z), 2j * np.pi, (1, 0.1), 6, marks=everywhere
        ),
        ("exp(z) - 1", lambda z: 1 - np.exp(-z), 2j * np.pi, (2, 2000), 8),
        ("sin(z)", np.tan, np.pi, (1.571, 0.001), 0.4),
        ("sin(z)", np.tan, np.pi, (1000, 0.01), 10),
        ("sin(z)^2", lambda z: np.tan(z) / 2, np.pi, CENTER, 10),
    ],
)
def test_endlessly_many_roots(formula, quotient, period, center, span):
    fields = compare(newton(formula, 40), quotient, multiples_of(period), span, center, 0.98)
    roots = fields["roots"]
    assert_sorted_and_distinct(roots)
    np.testing.assert_allclose(roots, multiples_of(period)(roots), atol=1e-6, rtol=0)


def test_far_roots_are_resolved():
    # A float's steps out here are larger than the tolerance.
    compare(newton("sin(z)", 40), np.tan, multiples_of(np.pi), 100, (50_000, 0.1), 0.98)


def test_unlisted_roots_are_as_exact_as_a_small_tolerance():
    system = newton("sin(z)", 40, tolerance=1e-9)
    compare(system, np.tan, multiples_of(np.pi), 10, (1000, 0.1), 0.98)


@pytest.mark.parametrize("formula", ["exp(z)", "1/z"])
def test_no_roots(formula):
    scene, _ = framed(newton(formula, 300), CENTER, 4)
    with pytest.warns(gf.FractalWarning, match="no root"):
        fields = gf.compute(scene)
    assert fields["roots"].shape == (0,)
    assert (fields["basin"] == -1).all()
    assert (fields["iterations"] == -1).all()


@pytest.mark.parametrize("relaxation", [0.5, 1.5, 1 + 0.4j])
@pytest.mark.parametrize(("formula", "roots"), [("z^3 - 1", unity(3)), ("z^3 - z", [-1, 0, 1])])
def test_relaxation(formula, roots, relaxation):
    compare(newton(formula, relaxation=relaxation), factored(roots), among(roots))


@pytest.mark.parametrize("tolerance", [0.3, 1e-5, 1e-12])
def test_tolerance(tolerance):
    compare(newton("z^3 - 1", tolerance=tolerance), factored(unity(3)), among(unity(3)))


def test_given_roots_keep_their_order_and_alone_capture():
    fields = compare(newton("z^4 - 1", roots=[1, -1]), factored(unity(4)), among([1, -1]))
    assert fields["roots"].tolist() == [1, -1]


@pytest.mark.parametrize("limit", [1, 3, 5])
def test_a_limit_need_not_fill_a_block(limit):
    scene, pixels = framed(newton("z^3 - 1", limit, tolerance=0.1), CENTER, 3)
    _, counts = oracles.newton(factored(unity(3)), pixels, among(unity(3)), limit, 0.1)
    assert {-1, 0, limit} <= set(counts.flat)
    assert share_close(gf.compute(scene)["iterations"], counts) > 0.999


@pytest.mark.parametrize("tuning", ["cpu", "gpu"])
def test_orbits_that_outlast_a_pass(tuning):
    # Each step shrinks z by the same factor, so the count is known.
    scene, pixels = framed(newton("z", 70_000, relaxation=1e-4), (1, 0.1), 2, (9, 2))
    steps = np.log(1e-3 / abs(pixels)) / np.log1p(-1e-4)
    assert steps.min() < 65_536 < 70_000 < steps.max()
    keys = {"engine.tuning": tuning}
    fields = gf.compute(scene.replace(keys), ["iterations", "basin", "smooth"])
    np.testing.assert_array_equal(
        fields["iterations"], np.where(steps > 70_000, -1, np.ceil(steps))
    )
    np.testing.assert_array_equal(fields["basin"], np.where(steps > 70_000, -1, 0))
    np.testing.assert_allclose(fields["smooth"], np.where(steps > 70_000, np.nan, steps), atol=0.05)


@pytest.mark.parametrize("formula", ["z^3 - 1", "z^24 - 1", "exp(z) - 1"])
def test_both_tunings_agree(formula):
    scene, _ = framed(newton(formula, 3000), CENTER, 3)
    cpu, gpu = (gf.compute(scene.replace({"engine.tuning": name})) for name in ("cpu", "gpu"))
    for name in cpu:
        np.testing.assert_array_equal(cpu[name], gpu[name], name)


@pytest.mark.parametrize("formula", ["z^3 - 1", "z^12 - 1", "(z - 1)^8*(z + 1)"])
def test_the_automatic_limit_leaves_few_orbits_uncaptured(formula):
    scene, _ = framed(newton(formula, "auto"), CENTER, 3)
    assert (gf.compute(scene, ["basin"])["basin"] < 0).mean() < 0.01
