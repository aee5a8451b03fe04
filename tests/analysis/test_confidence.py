"""Figures lie within their stated errors, and order is not taken for chaos."""

import math

import numpy as np
import pytest

import gpufractal as gf
from tests.analysis.known import assert_close, facts_of, noted

INFINITY = [None, None]


def system(kind, **keys):
    return facts_of({"system": {"kind": kind, **keys}})


@pytest.mark.parametrize(
    ("formula", "start", "dt", "divergence"),
    [
        (["y", "(1 - x^2) y - x"], [0.1, 0.1], 0.05, -1.0594),
        (["-y - z", "x + 0.2y", "0.2 + z (x - 3.5)"], [1, 1, 0], 0.1, None),
        (["y", "-y - x + cos(z)", "1"], [1, 0, 0], 0.1, -1),
    ],
    ids=["van der Pol", "Rossler", "forced"],
)
def test_a_periodic_flow_has_exponent_zero(formula, start, dt, divergence):
    facts = system("flow", formula=formula, starts=[start], dt=dt)
    assert facts["lyapunov"] == 0
    assert "lyapunov_dimension" not in facts
    assert facts["notes"] == []
    if divergence:
        error = sum(facts["lyapunov_spectrum_error"])
        assert abs(sum(facts["lyapunov_spectrum"]) - divergence) < error < 0.1


def test_a_flow_that_comes_to_rest_slowly_has_no_zero():
    facts = system("flow", formula=["y - 0.02x", "-x - 0.02y"], starts=[[1, 0]], dt=0.4)
    assert_close(facts["lyapunov_spectrum"], [-0.02, -0.02], 1e-3)


@pytest.mark.parametrize(
    ("formula", "start", "exponent", "chaotic"),
    [
        (["1 - 1.4x^2 + y", "0.3x"], [0, 0], 0.41922, True),
        (["4x (1 - x)", "y/2"], [0.75, 0], math.log(2), True),  # starts on a repelling point
        (["mod(x + y, 1)", "y"], [0.3, 0.2137], 0, False),  # shear grows, but only linearly
        (["2.1x (1 - y)", "x"], [0.3, 0.2], 0, False),
        (["3.8285x (1 - x)", "y/2"], [0.3, 0], math.log(0.857452) / 3, False),
    ],
)
def test_a_map_is_within_its_error(formula, start, exponent, chaotic):
    facts = system("map", formula=formula, starts=[start])
    assert abs(facts["lyapunov"] - exponent) < facts["lyapunov_error"] < 0.01
    assert ("lyapunov_dimension" in facts) == chaotic


def test_running_away_is_not_chaos():
    facts = system("map", formula=["1.0003x", "y/2"], starts=[[1e-3, 1]])
    assert "lyapunov_dimension" not in facts


def test_a_trap_of_round_off_is_no_cycle():
    facts = system("map", formula=["mod(2x, 1)", "y/3 + (2/3) floor(2x)"], starts=[[0.3, 0.2]])
    assert facts["cycles"] == []
    assert not noted(facts, "round-off")  # orbits are guarded against even slopes
    assert facts["lyapunov_dimension"] == pytest.approx(1 + math.log(2, 3))


def test_a_basins_orbits_are_not_guarded_so_their_trap_is_noted():
    facts = system("basin", formula=["2x - floor(2x)", "y/2"])
    assert facts["cycles"] == []
    assert noted(facts, "round-off")


def test_a_slowly_converging_dimension_has_an_error():
    # The segments grow as n 2^n, and the size as 2^n.
    facts = system("lsystem", axiom="X", rules={"X": "F[+X][-X]", "F": "FF"}, angle=60, depth=3)
    assert abs(facts["dimension"] - 1) < facts["dimension_error"] < 0.05
    assert facts_of("koch-lsystem")["dimension_error"] < 1e-5
    # Diagonal maps stretch most along one axis or the other, so the limit has a closed form.
    facts = system("ifs", maps=[[0.7, 0, 0, 0.3, 0, 0], [0.3, 0, 0, 0.7, 0.7, 0.3]])
    assert abs(facts["falconer"] - 1) < facts["falconer_error"] < 0.1


def test_a_cycle_through_infinity():
    facts = facts_of("julia", formula="1 + c/z^2", params={"c": -1})
    found = [(entry["point"], entry["period"]) for entry in facts["critical_points"]]
    assert found == [([0, 0], 3), (INFINITY, 3)]
    (cycle,) = facts["cycles"]
    assert (cycle["points"], cycle["modulus"]) == ([[0, 0], INFINITY, [1, 0]], 0)
    scene = gf.load("mandelbrot", {"system.formula": "1 + c/z^2", "view.center": (-1, 0)})
    assert gf.analyze(scene, boxes=False)["cycles"] == [cycle]


@pytest.mark.parametrize(("formula", "c"), [("1 + c/z^2", -1.01), ("z^2/1000 + c", 200)])
def test_a_cycle_beyond_the_bailout(formula, c):
    (cycle,) = facts_of("julia", formula=formula, params={"c": c})["cycles"]
    z = np.array(cycle["points"])[:, 0]
    slopes = -2 * c / z**3 if c < 0 else z / 500
    assert np.abs(z).max() > 100
    assert cycle["multipliers"] == [pytest.approx([slopes.prod(), 0])]


@pytest.mark.parametrize("seed", range(12))
def test_a_rational_map_of_degree_d_has_2d_minus_2_critical_points(seed):
    random = np.random.default_rng(seed)
    zeros, poles = random.integers(1, 4, (2, 2))
    poles[0] += max(0, zeros.sum() - poles.sum())  # so that infinity does not attract
    formula = "c (z - 1)^{} (z + 1)^{} / (z^{} (z^2 - 4)^{})".format(*zeros, *poles)
    if seed % 2:  # an even map is critical at infinity, which goes to a finite point
        formula = f"1 + c (z^2 - 1)^{zeros[0]} / (z^2 + 2)^{zeros[0]}"
    degree = 2 * zeros[0] if seed % 2 else poles[0] + 2 * poles[1]
    entries = facts_of("julia", formula=formula, params={"c": 0.3})["critical_points"]
    assert sum(entry["multiplicity"] for entry in entries) == 2 * degree - 2
    assert all(entry["fate"] != "escapes" for entry in entries)


def test_a_picture_warns_that_orbits_come_back():
    scene = gf.load("mandelbrot", {"system.formula": "1 + c/z^2", "image.size": (3, 1)})
    scene = scene.replace({"view.center": (0.5, 0), "view.span": 4.5, "system.iterations": 200})
    with pytest.warns(gf.FractalWarning, match="infinity does not attract"):
        counts = gf.compute(scene, ["iterations"])["iterations"]
    assert counts.tolist() == [[2, -1, -1]]  # at c = -1, the orbit is 1, 0, infinity
    assert scene.replace({"system.bailout": 1e6}).resolved().system.cautions() == []
