"""Equilibria, periodic orbits and basins, against closed forms, SciPy and published values."""

import math

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import gpufractal as gf
from gpufractal.analysis.basins import Basins, add_basin_facts
from gpufractal.analysis.facts import Facts
from gpufractal.analysis.shooting import least_steps
from tests.analysis.known import assert_close, facts_of, facts_of_preset, noted


def system(kind, formula, **keys):
    return facts_of({"system": {"kind": kind, "formula": formula, **keys}})


def column(entries, key):
    return [entry[key] for entry in entries]


def numbers(pairs):
    return np.array(pairs) @ [1, 1j]


def test_lorenz_has_three_equilibria_and_viswanaths_orbits():
    facts, side = facts_of_preset("lorenz"), math.sqrt(72)
    equilibria, orbits = facts["equilibria"], facts["periodic_orbits"]
    assert_close(
        column(equilibria, "point"), [[-side, -side, 27], [0, 0, 0], [side, side, 27]], 1e-9
    )
    assert column(equilibria, "type") == ["saddle-focus", "saddle", "saddle-focus"]
    root = math.sqrt(1201)
    expected = [(root - 11) / 2, -8 / 3, -(root + 11) / 2]
    assert_close(numbers(equilibria[1]["eigenvalues"]), expected, 1e-9)
    periods = [1.558652, 2.305907, 2.305907, 3.023584, 3.023584, 3.084277]
    assert_close(column(orbits[:6], "period"), periods, 1e-6)
    assert_close(orbits[0]["multipliers"][0], [4.7129, 0], 1e-4)
    for orbit in orbits:  # Liouville's formula
        volume = np.log(numbers(orbit["multipliers"]).prod())
        assert_close(volume, -41 / 3 * orbit["period"], 1e-4)


def test_rosslers_orbits_cross_the_section_once_in_each_turn():
    facts = facts_of("rossler-diagram", **{"params.c": 5.7})
    orbits = facts["periodic_orbits"][:4]
    assert_close(column(orbits, "period"), [5.881088, 11.758626, 17.515791, 17.595866], 5e-6)
    multipliers = np.array([numbers(orbit["multipliers"]) for orbit in orbits])
    assert_close(multipliers[:, 0], [-2.403953, -3.512007, -2.341924, 5.344908], 1e-3)
    assert (multipliers.prod(axis=1).real > 0).all()
    assert [len(orbit["crossings"]) for orbit in orbits] == [1, 2, 3, 3]
    (start,) = orbits[0]["crossings"]

    def velocity(t, p):
        return -p[1] - p[2], p[0] + 0.2 * p[1], 0.2 + p[2] * (p[0] - 5.7)

    end = solve_ivp(velocity, (0, orbits[0]["period"]), start, "DOP853", rtol=1e-11, atol=1e-11)
    assert_close(end.y[:, -1], start, 1e-4)
    assert abs(start[1]) < 1e-9


def test_a_cycle_that_repels_is_found_though_every_orbit_leaves():
    facts = system("flow", ["y", "(x^2 - 1)*y - x"], starts=[[3, 3]], dt=0.05, method="euler")
    (orbit,) = facts["periodic_orbits"]
    assert abs(orbit["period"] - 6.6632868593) <= orbit["period_error"] < 1e-5  # Van der Pol's
    assert (orbit["type"], facts["equilibria"][0]["type"]) == ("unstable", "stable focus")
    assert "lyapunov" not in facts


@pytest.mark.thorough
def test_a_pendulum_that_can_also_rest_has_its_rotation():
    facts = system("flow", ["y", "0.5 - 0.2y - sin(x)"], angles=["x"])
    (orbit,) = facts["periodic_orbits"]
    turn = solve_ivp(  # the speed and the time, along the angle
        lambda x, s: [(0.5 - math.sin(x)) / s[0] - 0.2, 1 / s[0]],
        orbit["point"][0] + np.array([0, math.tau]),
        [orbit["point"][1], 0],
        rtol=1e-9,
        atol=1e-9,
    )
    assert_close(turn.y[:, -1], [orbit["point"][1], orbit["period"]], 1e-6)


def test_a_continuum_is_listed_once():
    (orbit,) = system("flow", ["y", "-4x"], dt=0.05)["periodic_orbits"]
    assert (orbit["isolated"], round(orbit["period"], 5)) == (False, 3.14159)
    ring = system("map", ["x + x*(1 - x^2 - y^2)/4", "y + y*(1 - x^2 - y^2)/4"])["fixed_points"]
    kinds = sorted((round(math.hypot(*p["point"]), 9), p.get("isolated", True)) for p in ring)
    assert kinds == [(0, True), (1, False)]
    (fold,) = system("map", "x + (x - 1)^2", starts=[[0.5]])["fixed_points"]
    assert (fold["type"], "isolated" in fold) == ("non-hyperbolic", False)
    assert system("map", "x + exp(-x)")["fixed_points"] == []


def test_counts_of_cycles():
    def counts(facts):
        return [len(facts["fixed_points"]), *(n for _, n in facts["periodic_orbit_counts"])]

    assert counts(facts_of_preset("henon")) == [2, 1, 0, 1, 0, 2, 4, 7]
    logistic = facts_of("logistic", **{"params.a": 4})
    assert counts(logistic) == [2, 1, 2, 3, 6, 9, 18, 30]
    for orbit in logistic["periodic_orbits"]:
        assert_close(abs(orbit["multipliers"][0][0]), 2 ** orbit["period"], 1e-7)
    cat = system("map", ["2x + y", "x + y"], angles={"x": [0, 1], "y": [0, 1]})
    assert counts(cat)[:6] == [1, 2, 5, 10, 24, 50]
    assert noted(cat, "may well be missing")


@pytest.mark.parametrize("seed", range(2))
def test_a_linear_map_has_its_matrixs_eigenvalues(seed):
    random, size = np.random.default_rng(seed), 4 + 4 * seed
    matrix, shift = random.normal(size=(size, size)).round(2) / 8, random.normal(size=size).round(2)
    names = [f"x{k}" for k in range(size)]
    rows = [" + ".join(f"({a})*{x}" for a, x in zip(row, names, strict=True)) for row in matrix]
    formula = [f"{row} + ({b})" for row, b in zip(rows, shift, strict=True)]
    facts, values = system("map", formula, variables=names), np.linalg.eigvals(matrix)
    (fixed,) = facts["fixed_points"]
    assert_close(fixed["point"], np.linalg.solve(np.eye(size) - matrix, shift), 1e-9)
    assert_close(np.poly(numbers(fixed["multipliers"])), np.poly(values), 1e-9)
    assert_close(facts["lyapunov_spectrum"], -np.sort(-np.log(np.abs(values))), 2e-3)
    assert facts["periodic_orbits"] == []


def test_a_matrix_whose_determinant_overflows_is_no_more_regular_than_its_small_copy():
    nearly = np.array([[1, 2, 3], [4, 5, 6], [7, 8, 9 + 1e-14]])
    with np.errstate(all="ignore"):
        small, large = least_steps(np.stack([nearly, nearly * 1e130]), np.eye(3)[[0, 0]])
    np.testing.assert_allclose(large * 1e130, small)


def test_a_forced_oscillator_has_its_steady_response():
    facts = system("flow", ["y", "-x - 0.4y + cos(2t)"], dt=0.1)
    (orbit,), response = facts["periodic_orbits"], 1 / (-3 + 0.8j)
    assert (orbit["period"], orbit["type"]) == (1, "stable")
    assert_close(orbit["points"], [[response.real, -2 * response.imag]], 1e-6)
    assert_close(np.abs(numbers(orbit["multipliers"])), [math.exp(-0.2 * math.pi)] * 2, 1e-6)
    assert_close(facts["lyapunov_spectrum"], [-0.2, -0.2], 0.005)


def test_a_chart_is_analyzed_at_its_center():
    chart = {"kind": "basin", "formula": ["a - x^2 + b*y", "x"], "axes": ["a", "b"]}
    facts = facts_of({"system": chart, "view": {"center": [0.5, 0.5]}})
    assert_close(column(facts["fixed_points"], "point"), [[-1, -1], [0.5, 0.5]], 1e-9)
    assert noted(facts_of({"system": chart}), "view.center")


def test_newtons_attracting_cycles():
    (cycle,) = system("newton", "z^3 - 2z + 2")["cycles"]
    assert (cycle["points"], cycle["modulus"]) == ([[0, 0], [1, 0]], 0)
    assert system("newton", "z^3 - 1")["cycles"] == []
    (cycle,) = system("newton", "z^3 - 2z + 2", relaxation=0.999)["cycles"]
    z = numbers(cycle["points"])
    assert_close(z - 0.999 * (z**3 - 2 * z + 2) / (3 * z**2 - 2), z[::-1], 1e-9)
    assert noted(system("newton", "sin(z) - z/2"), "may be missed")


def test_basins_share_a_symmetric_view_equally():
    cubic = {"system": {"kind": "newton", "formula": "z^3 - 1"}}
    ring = {"system.mapping": "exp(z)", "view.center": (0, 0), "view.span": [2 * math.pi] * 2}
    facts = gf.analyze(gf.load(cubic, ring | {"image.size": (64, 64)}))
    for basin in facts["basin_fractions"][:3]:
        assert abs(basin["fraction"] - 1 / 3) < basin["error"] < 0.003
    assert facts["log2_criterion"]


def test_a_disc_is_a_smooth_basin():
    square = {"kind": "basin", "formula": ["x^2 - y^2", "2x*y"]}
    scene = {"system": square, "view": {"center": [0, 0], "span": 4}, "image": {"size": [64, 64]}}
    facts = gf.analyze(scene)
    disc, outside = facts["basin_fractions"]
    assert (disc["fate"], outside["fate"]) == ("attractor", "escapes")
    assert abs(disc["fraction"] - math.pi / 16) < disc["error"] < 1e-3
    assert_close(facts["uncertainty_exponent"], 1, 0.01)
    assert not facts["log2_criterion"]


def test_entropy_is_the_mean_over_boxes():
    labels = np.random.default_rng(0).integers(3, size=(50, 100))
    labels[:, 50:] = 0
    boxes = [labels[r : r + 5, c : c + 5] for r in range(0, 50, 5) for c in range(0, 50, 5)]
    shares = [np.unique(box, return_counts=True)[1] / 25 for box in boxes]
    expected = np.mean([-(p * np.log(p)).sum() for p in shares])
    add_basin_facts(Basins(labels, "root", ()), facts := Facts("newton"))
    assert_close(facts.to_dict()["boundary_basin_entropy"], expected, 1e-12)
    assert_close(facts.to_dict()["basin_entropy"], expected / 2, 1e-12)
