"""Basins and charts of flows, and of maps with angles or more coordinates."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import gpufractal as gf
from tests.engines.orbit_scenes import orbits, places_of

FIELDS = ["basin", "attractors"]


def steady(basins):
    windows = np.lib.stride_tricks.sliding_window_view(np.pad(basins, 1, "edge"), (3, 3))
    return np.ptp(windows, axis=(2, 3)) == 0


def pendulum(states, periods):
    def velocity(t, s):
        x, v = s.reshape(2, -1)
        return np.concatenate([v, 1.66 * np.cos(t) - 0.2 * v - np.sin(x)])

    span = (0, 2 * np.pi * periods)
    x, v = solve_ivp(velocity, span, states.ravel(), "DOP853", span[1:], rtol=1e-7).y.reshape(2, -1)
    return np.array([np.cos(x), np.sin(x), v]).T


def test_the_pendulums_basins_are_those_of_scipy():
    keys = {
        "image.size": (48, 36),
        "view.center": (2.6, 1.2),
        "view.span": 2,
        "system.iterations": 120,
    }  # across the seam
    fields = gf.compute(gf.load("pendulum-wada", keys), [*FIELDS, "period"])
    places, attractors = places_of(fields), fields["attractors"]
    ends = pendulum(np.array([places.real, places.imag]), 40)
    posts = np.stack([pendulum(attractors.T, turns) for turns in (1, 2)])
    gaps = np.linalg.norm(ends[:, None, None] - posts, axis=-1).min(axis=1)
    expected = np.where(gaps.min(axis=1) < 0.1, gaps.argmin(axis=1), -1).reshape(places.shape)
    calm = steady(expected) & (expected >= 0)
    assert calm.sum() > 300
    assert (fields["basin"] == expected)[calm].mean() >= 0.99
    assert len(attractors) == 3  # as Nusse and Yorke found
    rests = np.linalg.norm(posts[0] - posts[1], axis=1) < 0.01
    np.testing.assert_array_equal(fields["period"][calm], np.where(rests, 1, 2)[expected[calm]])


def test_attractors_that_differ_only_in_an_unseen_coordinate_are_told_apart():
    # w ends at the sign of w + x*y, while x and y go to 0.
    system = {"variables": ["w", "x", "y"], "axes": ["y", "x"], "starts": [[0.3, 0, 0]]}
    scene = orbits("basin", ["tanh(3(w + x*y))", "0", "0"], (-1, 1, -2, 2), (16, 16), **system)
    fields = gf.compute(scene, FIELDS)
    places = places_of(fields)
    assert np.sign(fields["attractors"]).tolist() == [[-1, 0, 0], [1, 0, 0]]
    np.testing.assert_array_equal(fields["basin"], 0.3 + places.real * places.imag > 0)


def test_limit_cycles_are_attractors_whatever_their_period():
    # Circles of radius 1 and 3 attract, and that of 2 parts their basins. A turn takes exactly 1.
    pull = "(1 - sqrt(x^2 + y^2))*(2 - sqrt(x^2 + y^2))*(3 - sqrt(x^2 + y^2))/sqrt(x^2 + y^2)/4"
    formula = [f"x*{pull} - 2 pi y", f"y*{pull} + 2 pi x"]
    scene = orbits("basin", formula, (-3, 3, -3, 3), (16, 16), flow=True, dt=0.04)
    fields = gf.compute(scene, FIELDS)
    radii = np.linalg.norm(fields["attractors"], axis=1)
    np.testing.assert_allclose(np.sort(radii), [1, 3], atol=1e-2)
    assert fields["basin"].min() == 0
    np.testing.assert_array_equal(radii[fields["basin"]] > 2, abs(places_of(fields)) > 2)


def test_of_endless_attractors_the_nearest_are_listed():
    # Without an angle, every whole number of turns is a rest of its own.
    scene = orbits("basin", ["y", "-sin(x) - 0.2y"], (-3, 3, -3, 3), (12, 12), flow=True, dt=0.1)
    fields = gf.compute(scene, FIELDS)
    places = places_of(fields).ravel()

    def velocity(t, s):
        x, y = s.reshape(2, -1)
        return np.concatenate([y, -np.sin(x) - 0.2 * y])

    ends = solve_ivp(velocity, (0, 100), [*places.real, *places.imag], rtol=1e-7).y[:144, -1]
    np.testing.assert_allclose(fields["attractors"][fields["basin"].ravel(), 0], ends, atol=0.01)


def test_a_period_is_found_round_the_circle():
    # The fixed point lies on the seam, and is approached from both sides in turn.
    formula, box = ["x + 1.9 sin(x)", "y/2"], (1, 5, -1, 1)
    scene = orbits("basin", formula, box, (8, 8), angles=["x"], iterations=200)
    fields = gf.compute(scene, [*FIELDS, "period", "lyapunov"])
    assert len(fields["attractors"]) == 1
    assert not fields["basin"].any()
    assert (fields["period"] == 1).all()
    np.testing.assert_allclose(fields["lyapunov"], np.log(0.9), atol=1e-3)


def test_a_flow_escapes_at_the_first_strobe_beyond_the_bailout():
    scene = orbits("basin", ["x", "-y"], (1, 9, -1, 1), (8, 2), flow=True, strobe=0.7, dt=0.1)
    fields = gf.compute(scene, ["iterations"])
    expected = np.ceil(np.log(100 / places_of(fields).real) / 0.7)
    np.testing.assert_array_equal(fields["iterations"], expected)


def test_rosslers_chart_has_the_published_periods():
    keys = {"image.size": (33, 2), "view.center": (4.1, 0.2), "view.span": (3.3, 1e-3)}
    fields = gf.compute(gf.load("rossler-chart", keys))
    columns = {round(c, 1): k for k, c in enumerate(places_of(fields)[0].real.tolist())}
    periods = [fields["period"][0, columns[c]] for c in (2.5, 2.7, 3.0, 3.7, 4.0, 5.3, 5.7)]
    assert periods == [1, 1, 2, 2, 4, 3, 0]


def test_rosslers_chart_has_the_published_exponent():
    # Sprott gives 0.0714. So many steps take several passes.
    keys = {"image.size": (8, 4), "view.center": (5.7, 0.2), "view.span": (4e-3, 2e-3)}
    scene = gf.load("rossler-chart", keys | {"system.dt": 0.05, "system.iterations": 400})
    assert gf.compute(scene)["lyapunov"].mean() == pytest.approx(0.0714, abs=0.004)


def test_a_forced_chart_has_the_exponent_of_its_damping():
    # The strobe follows the frequency, which runs across.
    system = {"flow": True, "axes": ["w", "d"], "dt": 0.1, "iterations": 120}
    scene = orbits("basin", ["y", "cos(w*t) - x - d*y"], (1, 2, 0.3, 0.9), (4, 4), **system)
    fields = gf.compute(scene)
    assert (fields["period"] == 1).all()
    np.testing.assert_allclose(fields["lyapunov"], -places_of(fields).imag / 2, atol=0.01)


def test_a_coarse_step_is_warned_of():
    with pytest.warns(gf.FractalWarning, match="halving system.dt changes"):
        gf.compute(gf.load("pendulum-wada", {"image.size": (8, 6), "system.dt": 0.9}), FIELDS)


@pytest.mark.parametrize(
    ("section", "message"), [("y", "must cross system.section again"), ("", "hardly move")]
)
def test_a_step_too_fine_to_get_anywhere_is_warned_of(section, message):
    keys = {"flow": True, "axes": ["w", "d"], "dt": 1e-7, "iterations": 4, "section": section}
    slow = orbits("basin", ["w*y", "-w*x - d*y"], (1, 2, 0, 0.1), (2, 2), **keys)
    with pytest.warns(gf.FractalWarning, match=message):
        gf.compute(slow, ["lyapunov"])
    gf.compute(slow.replace({"view.center": (1e5, 0)}), ["lyapunov"])  # a quick flow needs it


def test_a_basin_keeps_its_index_while_its_attractor_moves_past_another():
    system = {"variables": ["x", "y", "w"], "axes": ["x", "w"], "params": {"p": -1}}
    scene = orbits("basin", ["p*w", "0", "tanh(3w)"], (-1, 1, -1, 1), (8, 8), **system)
    keys = {"keyframe": [{"time": 1, "system.params.p": 1}], "animation.frames": 4}
    first, *_, last = gf.frames(scene.replace(keys | {"color.settling": 0, "image.samples": 1}))
    assert len(np.unique(first.pixels.reshape(-1, 3), axis=0)) >= 2
    np.testing.assert_allclose(first.pixels, last.pixels, atol=2)
