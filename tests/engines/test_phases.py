"""Formulas in rotation, and formulas of the previous z."""

import numpy as np
import pytest

import gpufractal as gf
from tests.engines.scenes import assert_right_where_calm, escape, framed, share_close

SHIP = "(|re(z)| + i |im(z)|)^2 + c"
STEPS = {
    "z^2 + c": lambda z, c, old: z * z + c,
    "z^3 + c": lambda z, c, old: z * z * z + c,
    "conj(z)^2 + c": lambda z, c, old: np.conj(z) ** 2 + c,
    SHIP: lambda z, c, old: (abs(z.real) + 1j * abs(z.imag)) ** 2 + c,
    "z^2 + c - 0.5 zprev": lambda z, c, old: z * z + c - 0.5 * old,
}
SQUARE, CUBE, BAR, _, PHOENIX = STEPS


def hybrid(formulas, repeat_from=0, iterations=40, **keys):
    return escape(formulas[0], iterations, phases=formulas[1:], repeat_from=repeat_from, **keys)


def path(formulas, repeat_from, z, c, count, old=0):
    order = list(formulas) + list(formulas[repeat_from:]) * count
    rows = [z + 0 * c]
    with np.errstate(all="ignore"):
        for formula in order[:count]:
            rows.append(STEPS[formula](rows[-1], c, old))
            old = rows[-2]
    return np.array(rows)


def counts_of(rows):
    gone = ~(abs(rows[1:]) <= 100)
    return np.where(gone.any(axis=0), gone.argmax(axis=0) + 1, -1)


def assert_counts(scene, points, path_of):
    found = gf.compute(scene, ["iterations"])["iterations"]
    assert_right_where_calm(found, lambda moved: counts_of(path_of(moved)), points)


@pytest.mark.parametrize(
    ("formulas", "repeat_from"),
    [([SQUARE, CUBE], 0), ([SQUARE, SQUARE, SHIP, BAR], 1), ([PHOENIX], 0), ([SQUARE, PHOENIX], 0)],
)
def test_counts_and_distances_match_numpy(formulas, repeat_from):
    scene, c = framed(hybrid(formulas, repeat_from), (-0.3, 0.013), 3.5)
    fields = gf.compute(scene, ["iterations", "distance"])
    counts = counts_of(path(formulas, repeat_from, 0, c, 40))
    assert 0.02 < (counts < 0).mean() < 0.5
    assert_right_where_calm(
        fields["iterations"], lambda c: counts_of(path(formulas, repeat_from, 0, c, 40)), c
    )

    def height(shift):
        rows = path(formulas, repeat_from, 0, c + shift, 40)
        return np.log(np.log(abs(np.take_along_axis(rows, np.maximum(counts, 0)[None], 0)[0])))

    with np.errstate(all="ignore"):
        distance = 2e-8 / np.hypot(*(height(h) - height(-h) for h in (1e-8, 1e-8j)))
    assert share_close(fields["distance"], np.where(counts < 0, np.nan, distance), 0.01) > 0.98


def test_hundreds_of_random_phases():
    random = np.random.default_rng(5)
    formulas = np.repeat(random.choice([SQUARE, CUBE, BAR], 30), random.integers(1, 20, 30))
    formulas = [SQUARE, CUBE, *formulas.tolist()]
    scene, c = framed(hybrid(formulas, 100, 700), (0, 0.013), 2)
    assert_counts(scene, c, lambda c: path(formulas, 100, 0, c, 700))


@pytest.mark.every_context
def test_a_point_that_rests_for_many_phases_is_not_taken_for_a_cycle():
    system = escape("z", 300, phases=["z"] * 199 + ["z + 1000"], plane="dynamic")
    assert (gf.compute(framed(system, (0, 0), 1, (4, 4))[0])["iterations"] == 201).all()


def test_the_first_previous_z_in_the_dynamic_plane():
    system = escape(PHOENIX, 40, params={"c": 0.3}, previous="z/2 + c")
    scene, z = framed(system, (0, 0.013), 3)
    assert_counts(scene, z, lambda z: path([PHOENIX], 0, z, 0.3, 40, z / 2 + 0.3))
    expected = path([PHOENIX], 0, 0.1 + 0.2j, 0.3, 5, 0.35 + 0.1j)
    found = gf.orbit(scene, 6, start=(0.1, 0.2))
    np.testing.assert_allclose(found, np.c_[expected.real, expected.imag])


def test_real_phases_equal_their_complex_twin():
    real = escape(["x^2 - y^2 + p", "2 x y + q"], 40, phases=[["x^2 - y^2 + p", "q - 2 x y"]])
    scene, c = framed(real, (-0.3, 0.013), 3.5)
    assert_counts(scene, c, lambda c: path([SQUARE, BAR], 0, 0, c, 40))
    expected = path([SQUARE, BAR], 0, 0, 0.1 + 0.2j, 5)
    found = gf.orbit(scene, 6, start=(0.1, 0.2))
    np.testing.assert_allclose(found, np.c_[expected.real, expected.imag])


@pytest.mark.parametrize(
    ("system", "period", "exponent"),
    [
        (escape("z/2 + c", 600, phases=["z/4 + 1", "0.9 z"]), 3, np.log(0.9 / 8) / 3),
        # The larger root of t^2 = t/2 + 0.24 is 0.8.
        (escape("z/2 + 0.24 zprev + c", 600), 1, np.log(0.8)),
    ],
)
def test_fates_of_linear_steps(system, period, exponent):
    fields = gf.compute(framed(system, (0.3, 0.1), 0.01, (1, 1))[0], ["period", "lyapunov"])
    assert fields["period"].item() == period
    assert fields["lyapunov"].item() == pytest.approx(exponent, abs=1e-3)


def test_a_long_rotation_is_framed_by_its_points_alone():
    plain = gf.load({"system": escape(bailout=4)}).resolved()
    late = gf.load({"system": hybrid([SQUARE] * 50 + [CUBE], bailout=4)}).resolved()
    assert late.view == plain.view


def test_a_parameter_named_zprev_stays_a_parameter():
    scene, c = framed(escape(PHOENIX, 40, params={"zprev": 0.4}), (0, 0.013), 3)
    assert_counts(scene, c, lambda c: path([SQUARE], 0, 0, c - 0.2, 40))


@pytest.mark.parametrize(
    ("system", "message"),
    [
        (escape(phases=[CUBE], repeat_from=2), "repeat_from: the last phase is 1"),
        (escape(phases=["z^2 +"]), "system.phases"),
        (escape(phases=[["x", "y"]]), "item 0 must be the next z"),
        (escape(phases=[CUBE] * 1024), "1,023"),
        (escape(phases=[f"z^2 + {n}" for n in range(32)]), "at most 32"),
        (escape(["x + p", "y + q"], previous="1"), "only a complex formula"),
        (escape(PHOENIX, previous="zprev"), "system.previous"),
        (escape(PHOENIX, params={"c": 0.3}, draw_attractors=True), "phases or zprev"),
    ],
)
def test_refusals(system, message):
    with pytest.raises(gf.InputError, match=message):
        gf.load({"system": system})
