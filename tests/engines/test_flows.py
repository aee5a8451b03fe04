"""Time, angles, many coordinates, strobes and sections, against SciPy and exact solutions."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import gpufractal as gf
from gpufractal.formula.arithmetic import FLOAT
from gpufractal.rendering.resolve import with_system
from tests.engines.orbit_scenes import binned, counts_of, distance, grown, orbits, places_of

ROSSLER = ["-y - z", "x + 0.2 y", "0.2 + z*(x - c)"]
DUFFING = ["y", "x - x^3 - 0.25 y + 0.3 cos(1.3 t)"]
EXACT = {"method": "DOP853", "rtol": 1e-12, "atol": 1e-12}


def rossler(c):
    return lambda t, s: [-s[1] - s[2], s[0] + 0.2 * s[1], 0.2 + s[2] * (s[0] - c)]


def crossings(velocity, start, section, time, **options):
    def event(t, state):
        return section(t, state)

    event.direction = 1
    return solve_ivp(velocity, (0, time), start, events=event, **EXACT | options).y_events[0]


def duffing(t, s):
    return [s[1], s[0] - s[0] ** 3 - 0.25 * s[1] + 0.3 * np.cos(1.3 * t)]


@pytest.mark.parametrize(
    ("strobe", "period"), [("2 pi / 1.3", 2 * np.pi / 1.3), ("1.234", 1.234), ("", 0.01)]
)
def test_a_strobe_lands_on_its_times_whatever_the_forcing(strobe, period):
    found = gf.orbit(orbits("flow", DUFFING, strobe=strobe), 5, (0.5, 0.2))
    times = period * np.arange(5)
    expected = solve_ivp(duffing, (0, times[-1]), [0.5, 0.2], t_eval=times, **EXACT).y.T
    np.testing.assert_allclose(found, expected, atol=2e-7)


def test_a_parameter_named_t_is_no_time():
    scene = orbits("flow", ["t", "0"], params={"t": 3}, strobe=2)
    np.testing.assert_allclose(gf.orbit(scene, 2, (0, 0))[1], (6, 0))


def test_crossings_are_found_to_the_fourth_order():
    def error(dt):
        scene = orbits("flow", ROSSLER, params={"c": 3}, section="y - x^2/9", dt=dt)
        return np.abs(gf.orbit(scene, 4, (1, 1, 0))[1:] - expected).max()

    expected = crossings(rossler(3), [1, 1, 0], lambda t, s: s[1] - s[0] ** 2 / 9, 25)[:3]
    coarse, fine = error(0.04), error(0.02)
    assert fine < 1e-5
    assert 12 < coarse / fine < 22


def test_a_section_may_move_with_the_time():
    found = gf.orbit(orbits("flow", DUFFING, section="x - sin(t)/2"), 3, (0.5, 0.2))[1:]
    expected = crossings(duffing, [0.5, 0.2], lambda t, s: s[0] - np.sin(t) / 2, 40)[:2]
    np.testing.assert_allclose(found, expected, atol=1e-6)


@pytest.mark.parametrize("place", ["0", "1", "pi"])
def test_an_angle_crosses_a_section_once_in_each_turn(place):
    scene = orbits("flow", ["2", "1"], angles=["x"], section=f"x - {place}", dt=0.3)
    np.testing.assert_allclose(np.diff(gf.orbit(scene, 6, (-0.5, 0))[1:, 1]), np.pi, atol=1e-9)


@pytest.mark.parametrize("keys", [{"section": "y"}, {"strobe": 2.5}])
def test_the_slopes_of_a_return_map_are_those_of_its_differences(keys):
    scene = orbits("flow", ROSSLER, params={"c": 5.7}, dt=0.1, **keys)
    dynamics = with_system(scene).resolved().system.dynamics()
    point, steps = np.array([3, 0.5, 0.1]), 1e-6 * np.eye(3)
    expected = (dynamics.advance(point + steps) - dynamics.advance(point - steps)) / 2e-6
    np.testing.assert_allclose(dynamics.jacobians(point[None])[0], expected, atol=1e-6)


def test_an_orbit_that_never_comes_back_ends():
    scene = orbits("flow", ["-x", "-y"], section="x - 5", dt=0.1)
    assert np.isnan(gf.orbit(scene, 2, (1, 1))[1]).all()


@pytest.mark.parametrize("precision", ["float", "auto"])
def test_time_keeps_its_phase_over_long_runs(precision):
    # The steady answer to this forcing is (sin 3t, cos 3t). In floats, t = 6000 would miss by 1e-3.
    strobe, turns = ("2 pi / 3", 1) if precision == "float" else ("pi / 3", 2)
    formula = ["3y + sin(3t) - x", "-3x + cos(3t) - y"]
    box = (-1e-4, 1e-4, 1 - 1e-4, 1 + 1e-4)
    scene = orbits("flow", formula, box, (5, 5), 2000, strobe=strobe, dt=0.03, skip=3000)
    keys = {"system.sampling": "orbit", "engine.precision": precision, "image.reveal": 0.999}
    assert counts_of(scene.replace(keys))[2, 2] == 1998 // turns


# Two coordinates go round a circle, and hand their values down a line of six more.
CHAIN = {
    "variables": list("abcdfghk"),
    "formula": ["0.6a - 0.8b", "0.8a + 0.6b", "a", "c", "d", "f", "g", "h"],
    "starts": [[1, 0, 0, 0, 0, 0, 0, 0]],
    "axes": ["k", "b"],
    "skip": 8,
}


@pytest.mark.parametrize(
    "keys",
    [
        {"system.sampling": "orbit"},
        {"system.sampling": "swarm", "engine.driver": "readback", "engine.precision": "multifloat"},
        {"system.sampling": "swarm", "engine.tuning": "gpu"},
    ],
)
def test_eight_coordinates_are_carried(keys):
    box, size = (-1.1, 1.1, -1.1, 1.1), (12, 12)
    scene = orbits("map", box=box, size=size, points=20_000, **CHAIN).replace(keys)
    turns = np.arange(20_000) * np.arctan2(0.8, 0.6)
    expected = binned(np.cos(turns - 6 * np.arctan2(0.8, 0.6)), np.sin(turns), box, size)
    counts = counts_of(scene)  # a swarm keeps to a few hundred places on the circle
    assert counts[expected > 200].all()
    assert not counts[expected == 0].any()


def test_a_line_does_not_cross_the_picture_where_an_angle_wraps():
    scene = orbits("flow", ["1", "0.02"], (-4, 4, -1, 1), (40, 40), 200, angles=["x"], dt=0.1)
    fields = gf.compute(scene.replace({"system.starts": [[0, 0]]}), ["counts"])
    times = np.linspace(0, 20, 4000)
    line = binned((times + np.pi) % (2 * np.pi) - np.pi, times / 50, (-4, 4, -1, 1), (40, 40))
    assert distance(fields["counts"], line) < 0.05


def test_a_forced_section_is_that_of_scipy():
    box, size = (-1.7, 1.7, -1, 1.3), (24, 24)
    formula = ["y", "x - x^3 - 0.25 y + 0.4 cos(t)"]
    counts = counts_of(orbits("flow", formula, box, size, 30_000, strobe="2 pi", dt=0.15))

    def many(t, s):
        x, y = s.reshape(2, -1)
        return np.concatenate([y, x - x**3 - 0.25 * y + 0.4 * np.cos(t)])

    starts, times = np.random.default_rng(1).uniform(-1, 1, 800), 2 * np.pi * np.arange(10, 30)
    found = solve_ivp(many, (0, times[-1]), starts, t_eval=times, rtol=1e-6, atol=1e-8).y
    assert distance(counts, binned(*found.reshape(2, -1), box, size)) < 0.07


def test_starts_lie_on_the_energy_surface_and_orbits_stay_there():
    scene = gf.load("henon-heiles", {"system.params.E": 0.12, "system.starts": [[0, 0.2, 0, 0]]})
    x, y, u, v = gf.orbit(scene, 300).T
    energies = (u * u + v * v + x * x + y * y) / 2 + x * x * y - y**3 / 3
    np.testing.assert_allclose(energies, 0.12, atol=1e-9)
    assert (u > 0).all()
    assert np.abs(x).max() < 1e-5

    def velocity(t, s):
        return [s[2], s[3], -s[0] - 2 * s[0] * s[1], -s[1] - s[0] ** 2 + s[1] ** 2]

    exact = crossings(velocity, [0, 0.2, u[0], 0], lambda t, s: s[0], 1500, rtol=1e-8, atol=1e-9)
    keys = {"image.size": (40, 40), "image.points": 200_000, "view.span": 0.3}
    fields = gf.compute(scene.replace(keys | {"view.center": (0.28, 0)}), ["counts"])
    box = fields.extent
    assert fields["counts"].sum() == 200_000
    assert not fields["counts"][~grown(binned(exact[:, 1], exact[:, 3], box, (40, 40)) > 0)].any()


def test_rosslers_diagram_doubles_where_it_is_known_to():
    # Period 1 ends at c = 2.832, period 2 at 3.837 and period 4 at 4.124.
    keys = {"image.size": (20, 200), "view.center": (3.25, 5.5), "view.span": (2, 6)}
    fields = gf.compute(gf.load("rossler-diagram", keys), ["counts"])
    places, lit = places_of(fields), fields["counts"] > 0
    for column, period in ((4, 1), (7, 2), (14, 2), (17, 4)):
        c, heights = places[0, column].real, places[lit[:, column], column].imag
        exact = crossings(rossler(c), [1, 1, 0], lambda t, s: s[1], 400, rtol=1e-7)[-period:, 0]
        gaps = np.abs(heights[:, None] - exact)
        assert gaps.min(axis=0).max() < 0.03
        assert gaps.min(axis=1).max() < 0.2  # a column spans some values of c


def test_a_coarse_step_is_warned_of_in_a_diagram():
    with pytest.warns(gf.FractalWarning, match="halving system.dt changes"):
        gf.compute(gf.load("rossler-diagram", {"image.size": (20, 200), "system.dt": 0.45}))


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"formula": ["y", "-x", "1", "1"]}, "system.variables: is missing"),
        ({"variables": ["a", "a"]}, "repeated"),
        ({"variables": ["sin", "y"]}, "no plain name"),
        ({"formula": ["1"] * 9}, "8 items"),
        ({"angles": ["theta"]}, "system.angles: the formula has no theta"),
        ({"angles": {"x": [1, 0]}}, "low end first"),
        ({"axes": ["x", "x"]}, "different coordinates"),
        ({"strobe": "-1"}, "above 0"),
        ({"strobe": "x"}, "system.strobe"),
        ({"strobe": "1e6"}, "system.dt: .* raise it"),
        ({"strobe": "1", "section": "x"}, "keep one"),
        ({"formula": ["-x"], "plot": "series", "conserved": "x - 1"}, "no room to move"),
        ({"section": "1"}, "must use a coordinate"),
        ({"section": "x == 1"}, "is a comparison"),
        ({"section": "x > 0"}, "is a comparison"),
        ({"formula": "i*z", "strobe": "1"}, "real coordinates"),
        ({"kind": "basin", "strobe": "1"}, "system.flow = true"),
        ({"kind": "map", "strobe": "1"}, "unknown key.* for kind basin, flow, bifurcation"),
        (
            {"kind": "bifurcation", "formula": ["y", "a*t"], "parameter": "a", "strobe": "1"},
            "system.flow = true",
        ),
        ({"kind": "basin", "axes": ["x", "w"]}, "does not use w"),
        ({"kind": "basin", "starts": [[1, 2, 3]]}, "one point of 2"),
        ({"kind": "map", "formula": ["y", "t"]}, "unknown name 't'"),
    ],
)
def test_faults_are_named(keys, message):
    with pytest.raises(gf.InputError, match=message):
        gf.load({"system": {"kind": "flow", "formula": ["y", "-x"], **keys}})


@pytest.mark.parametrize("sampling", ["orbit", "swarm"])
def test_a_coarse_step_is_warned_of_in_a_trajectory(sampling):
    keys = {"image.size": (16, 12), "image.points": 1000, "system.sampling": sampling}
    gf.compute(gf.load("lorenz", keys | {"system.dt": 0.04}))  # warnings are errors
    with pytest.warns(gf.FractalWarning, match="halving system.dt changes the trajectory"):
        gf.compute(gf.load("lorenz", keys | {"system.dt": 0.1}))


@pytest.mark.cases(1)
@pytest.mark.parametrize("dt", [1e-4, 5e-4])
def test_steps_too_fine_to_reach_the_section_are_not_called_coarse(dt):
    scene = gf.load("rossler-diagram", {"image.size": (8, 8), "image.points": 64, "system.dt": dt})
    with pytest.warns(gf.FractalWarning) as caught:
        gf.compute(scene.replace({"system.skip": 4}))
    assert "raise system.dt" in str(caught[0].message)


def test_a_strobe_of_one_step_is_not_unrolled():
    """Its shader would take minutes to compile."""
    system = with_system(gf.load("duffing-section", {"system.strobe": "0.1"})).resolved().system
    assert system.dynamics().most_substeps == 1
    assert system.swarm(system.pool(), "density").rule(FLOAT).most_moves


@pytest.mark.parametrize("count", [1, 70])
def test_given_starts_of_orbits_are_moved_to_the_conserved_level(count):
    starts = [[0, 0.1, 0.2, 0.05]] * count
    scene = gf.load("henon-heiles", {"system.starts": starts[:1]})
    for each in gf.orbit(scene, 3, start=starts):
        np.testing.assert_allclose(each, gf.orbit(scene, 3), atol=1e-9)
