"""Maps and flows against NumPy and against known solutions."""

from functools import cache

import numpy as np
import pytest

import gpufractal as gf
from gpufractal.engines.points import serial
from gpufractal.engines.points.drivers import DRIVERS
from tests.catalog.orbits import PARALLEL, shader_orbit, window
from tests.engines.orbit_scenes import (
    binned,
    blueness,
    counts_of,
    distance,
    grown,
    orbits,
    places_of,
)

everywhere = pytest.mark.every_context
SIZE = (96, 80)
ROTATION = ["y", "-x"]
STEPS = {
    "henon": (lambda x, y: (1 - 1.4 * x * x + y, 0.3 * x), (-1.4, 1.4, -0.5, 0.5)),
    "de-jong": (
        lambda x, y: (np.sin(2 * y) - np.cos(2.5 * x), np.sin(x) - np.cos(y)),
        (-2.1, 2.1, -2.1, 1.4),
    ),
}


def reference(step, box, size=SIZE):
    x, y = 0.1 + 1e-3 * np.random.default_rng(5).normal(size=(2, 4000))
    history = []
    for _ in range(700):
        x, y = step(x, y)
        history.append((x, y))
    return binned(*np.array(history[200:]).transpose(1, 0, 2), box, size)


@cache
def reference_of(name):
    return reference(*STEPS[name])


@pytest.mark.parametrize(
    "driver", [pytest.param(name, marks=[everywhere] * (name != "compute")) for name in DRIVERS]
)
@pytest.mark.parametrize("name", STEPS)
def test_a_swarm_matches_doubles(device_info, name, driver):
    if driver == "compute" and not device_info["compute"]:
        pytest.skip("no compute shaders")
    keys = {**window(*STEPS[name][1], SIZE), "image.points": 10**6, "engine.driver": driver}
    counts = counts_of(gf.load(name, keys))
    assert counts.sum() == 10**6
    assert distance(counts, reference_of(name)) < 0.025
    assert counts[reference_of(name) == 0].sum() < 300


def assert_noise(errors, rms=1.1):
    """Assert that errors, each in units of its standard deviation, are no more than chance."""
    assert np.sqrt(np.mean(errors**2)) < rms
    assert np.abs(errors).max() < 5.5


CHAOTIC = pytest.mark.parametrize(("formula", "low"), [("1 - 2*x^2", -1), ("4*x*(1 - x)", 0)])
ARCSINE = np.diff(np.arcsin(np.sqrt(np.linspace(0, 1, 2001)))) * 2 / np.pi


def aged(formula, low, age, precision):
    """Return 2000 bins of a map whose density is the arcsine law, after `age` steps."""
    box, keys = (low, 1, -1.1, 1.1), {"starts": [[0.3, 0]], "skip": age}
    scene = orbits("map", [formula, "x"], box, (2000, 1), 4 * 10**6, **keys)
    return counts_of(scene.replace({"engine.precision": precision}))[0].astype(float)


@CHAOTIC
def test_doubles_follow_the_arcsine_law(device_info, formula, low):
    if not device_info["doubles"]:
        pytest.skip("no doubles")
    counts = aged(formula, low, 300, "double")
    expected = counts.sum() * ARCSINE
    # A walker near the fixed point at one end stays there for several steps, and counts as many.
    assert_noise(((counts - expected) / np.sqrt(expected))[1:])
    assert counts[0] == pytest.approx(expected[0], rel=0.03)


@CHAOTIC
def test_long_lived_walkers_fall_into_no_cycle(formula, low):
    """Unaided, floats take these maps into a fixed point or a cycle in a few thousand steps.

    Floats near the critical value are few, and their images are a grain in the density. That grain
    is the same at any age, while cycles gather walkers with time.
    """
    young, old = (aged(formula, low, age, "float") for age in (300, 24_000))
    assert_noise(((old - young) / np.sqrt(old + young))[1:])
    assert old[0] == pytest.approx(young[0], rel=0.04)
    assert np.abs(np.log2(old / old.sum() / ARCSINE)).max() < 1
    assert np.abs(np.cumsum(old / old.sum() - ARCSINE)).max() < 0.003
    assert distance(*(shares.reshape(100, -1).sum(axis=1) for shares in (old, ARCSINE))) < 0.015


def test_the_lorenz_density_is_that_of_doubles():
    """Points of one orbit are not independent, so the error of a bin is measured, from the spread
    between independent runs on either side."""

    def velocity(p):
        x, y, z = p
        return np.array([10 * (y - x), x * (28 - z) - y, x * y - 8 / 3 * z])

    box, size, runs, dt = (-20, 20, 0, 50), (16, 16), 16, 0.01
    p, history = np.random.default_rng(3).normal(1, 1e-2, (3, 1600)), []
    for step in range(7000):
        a = velocity(p)
        b = velocity(p + dt / 2 * a)
        c = velocity(p + dt / 2 * b)
        p = p + dt / 6 * (a + 2 * b + 2 * c + velocity(p + dt * c))
        if step >= 5000 and step % 5 == 0:
            history.append(p[::2])
    batches = np.split(np.stack(history, axis=1), runs, axis=2)
    expected = np.array([binned(*batch, box, size) for batch in batches])
    keys = {**window(*box, size), **PARALLEL, "view.tilt": 90, "image.points": 500_000}
    scene = gf.load("lorenz", keys | {"system.sampling": "swarm", "system.skip": 3000})
    found = np.array([counts_of(scene.replace({"image.seed": seed})) for seed in range(runs)])
    shares = [side / side.sum(axis=(1, 2), keepdims=True) for side in (found, expected)]
    busy = shares[1].mean(axis=0) > 1e-3
    gap = shares[0].mean(axis=0) - shares[1].mean(axis=0)
    error = np.sqrt(sum(side.var(axis=0, ddof=1) for side in shares) / runs)
    assert shares[0].mean(axis=0)[busy].sum() > 0.98
    assert_noise(gap[busy] / error[busy], rms=1.6)  # neighboring bins rise and fall together


def test_a_complex_map():
    def ikeda(x, y):
        z = 1 + 0.9 * (x + 1j * y) * np.exp(1j * (0.4 - 6 / (1 + x * x + y * y)))
        return z.real, z.imag

    box, formula = (-0.6, 2, -2.4, 1), "1 + 0.9*z*exp(1j*(0.4 - 6/(1 + abs(z)^2)))"
    counts = counts_of(orbits("map", formula, box, SIZE, 10**6))
    assert distance(counts, reference(ikeda, box)) < 0.03


def test_a_conservative_map_is_one_long_orbit():
    box, formula = (-4.01, 9, -8.02, 5), ["y + abs(x)", "1 - x"]
    scene = orbits("map", formula, box, points=500, starts=[[-0.125, 0.03125]])
    found = gf.render(scene).scene.resolved()
    assert (found.system.sampling, found.system.skip, found.color.by) == ("orbit", 0, "age")
    points = [(-0.125, 0.03125)]
    for _ in range(500):
        x, y = points[-1]
        points.append((y + abs(x), 1 - x))
    np.testing.assert_array_equal(counts_of(scene), binned(*np.array(points[1:]).T, box, (64, 64)))
    shrinking = gf.compute(orbits("map", ["1 - 1.4x^2 + y", "0.3x"])).scene.resolved()
    assert shrinking.system.sampling == "swarm"


@everywhere
def test_a_serial_orbit_has_no_gap_between_chunks(monkeypatch):
    monkeypatch.setattr(serial, "MOST_POINTS", 3001)
    scene = orbits("map", ["x + 1", "y - 2"], starts=[[0, 0]]).replace(
        {"engine.precision": "float"}
    )
    expected = np.outer(np.arange(70_002, 80_009), [1, -2])
    np.testing.assert_array_equal(shader_orbit(scene, 70_001, 10_007), expected)


@pytest.mark.parametrize("method", ["rk4", "euler"])
def test_the_methods_take_their_own_steps(method):
    h = -0.3j
    factor = 1 + h if method == "euler" else 1 + h + h**2 / 2 + h**3 / 6 + h**4 / 24
    scene = orbits("flow", ROTATION, starts=[[1, 0]], dt=0.3, method=method)
    expected = factor ** np.arange(1, 21)
    assert shader_orbit(scene, 0, 20) @ [1, 1j] == pytest.approx(expected, abs=1e-5)
    assert gf.orbit(scene, 21)[1:] @ [1, 1j] == pytest.approx(expected, abs=1e-12)


@everywhere
def test_long_steps_are_joined_into_an_even_curve():
    scene = orbits("flow", ROTATION, (-1.1, 1.1, -1.1, 1.1), (400, 400), 21, starts=[[1, 0]])
    fields = gf.compute(scene.replace({"system.dt": 2 * np.pi / 21, "engine.precision": "float"}))
    places, density = places_of(fields), fields["density"]
    assert np.abs(np.abs(places[density > 0]) - 1).max() < 0.006  # chords would be 0.011 off
    sectors = np.histogram(np.angle(places), 60, (-np.pi, np.pi), weights=density)[0]
    assert sectors == pytest.approx(1 / 60, rel=0.1)


def test_euler_steps_are_joined_by_straight_lines():
    box = (-0.505, 1.495, -2.505, 0.495)
    scene = orbits("flow", ROTATION, box, (200, 300), 2, starts=[[1, 0]], dt=1, method="euler")
    fields = gf.compute(scene)
    lit = places_of(fields)[fields["density"] > 0]
    path = np.concatenate([np.linspace(1, 1 - 1j, 200), np.linspace(1 - 1j, -2j, 200)])
    gaps = np.abs(lit[:, None] - path)
    assert gaps.min(axis=0).max() < 0.011 and gaps.min(axis=1).max() < 0.011


def test_a_fast_orbit_is_unbroken_beside_a_slow_one():
    starts = [[0.01, 0], [1, 0]]
    scene = orbits("flow", ROTATION, (-1.1, 1.1, -1.1, 1.1), (200, 200), 128, starts=starts, dt=0.1)
    fields = gf.compute(scene)
    lit = places_of(fields)[fields["density"] > 0]
    assert np.histogram(np.angle(lit[np.abs(lit) > 0.5]), 200)[0].all()


def test_a_flow_as_a_density_is_where_its_line_spends_time():
    keys = {**window(-1.3, 1.3, -1.3, 1.3, (41, 41)), "system.skip": 5000}
    scene = gf.load("rounded-square", keys)
    line = counts_of(scene.replace({"image.points": 100_000}))
    cloud = counts_of(scene.replace({"system.sampling": "swarm", "image.points": 4 * 10**6}))
    assert distance(cloud, line) < 0.02
    assert not cloud[~grown(line > 0)].any()


@pytest.mark.parametrize(("sampling", "points"), [("orbit", 4000), ("swarm", 100_000)])
def test_each_start_has_its_own_color(sampling, points):
    box, starts = (-1.1, 1.1, -1.1, 1.1), [[0.4, 0], [1, 0]]
    scene = orbits("flow", ROTATION, box, points=points, starts=starts, sampling=sampling)
    radii, blue = np.abs(places_of(gf.compute(scene))), blueness(scene)
    assert np.nanmax(blue[radii < 0.7]) < -0.1 and np.nanmin(blue[radii > 0.7]) > 0.1
    pixels = gf.render(scene).pixels.astype(int)
    (red, _, sapphire), orange = (pixels[ring].max(axis=0) for ring in (radii < 0.7, radii > 0.7))
    assert sapphire > red + 80
    assert orange[0] > orange[1] > orange[2]


@pytest.mark.parametrize("sampling", ["swarm", "orbit"])
@pytest.mark.parametrize("formula", [["2x + 1", "3y"], ["sqrt(x - 1)", "y/2"]], ids=["far", "nan"])
def test_orbits_that_are_all_lost_say_so(formula, sampling):
    scene = orbits("map", formula, starts=[[5, 1]], sampling=sampling)
    with pytest.warns(gf.FractalWarning, match="escapes? or turns? NaN"):
        counts = counts_of(scene)
    assert counts.sum() < (40 if sampling == "orbit" else 1)


@everywhere
@pytest.mark.parametrize("loss", ["1e30*max(x - 0.9999999, 0)", "1e-9*sqrt(0.9999999 - x)"])
def test_lost_walkers_start_again_and_are_not_plotted(loss):
    """One step in 5000 is fatal, so without new starts a fifth of the points would be missing."""
    formula = ["4*x*(1 - x)", f"0.5 + y/2 + {loss}"]
    scene = orbits("map", formula, (-1, 2, -1, 2), (30, 31), 2 * 10**6, starts=[[0.3, 1]])
    counts = counts_of(scene.replace({"system.skip": 1000}))
    assert 0.95 < counts.sum() / 2e6 < 1
    assert counts[10, 9:21].sum() == counts.sum()


@pytest.mark.parametrize("sampling", ["swarm", "orbit"])
@pytest.mark.parametrize(
    ("formula", "starts", "place"),
    [
        (["x/2 + 1", "y/2 - 2"], [[0, 0]], r"the point \(2, -4\)"),
        (["x/2 + 1", "y/2 - 2"], [[0, 0], [5, 5]], r"the point \(2, -4\)"),
        (["x/2 + sign(x)", "y/2"], [[1, 1], [-1, 1]], r"points, the first on \(2, 0\)"),
    ],
)
def test_orbits_that_settle_say_so(formula, starts, place, sampling):
    with pytest.warns(gf.FractalWarning, match=f"all orbits settle on {place}"):
        gf.compute(orbits("map", formula, points=5000, starts=starts, sampling=sampling))


def test_floats_warn_of_a_view_too_fine_for_them():
    scene = orbits("flow", ROTATION, (1 - 1e-6, 1 + 1e-6, -1e-6, 1e-6), points=5, starts=[[1, 0]])
    with pytest.warns(gf.FractalWarning, match="false grid"):
        gf.compute(scene.replace({"engine.precision": "float", "system.dt": 1e-6}))
