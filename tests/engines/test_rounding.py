"""Orbits that rounding, symmetry or a shared beat would trap."""

import numpy as np
import pytest

import gpufractal as gf
from tests.engines import flam3
from tests.engines.orbit_scenes import binned, counts_of, distance, orbits

FLOAT = {"engine.precision": "float"}
tunings = pytest.mark.parametrize("tuning", ["cpu", "gpu"])


@pytest.fixture
def doubles(device_info):
    if not device_info["doubles"]:
        pytest.skip("needs doubles")


def followed(step, points, skip, kept):
    tail = []
    for index in range(skip + kept):
        points = step(*points)
        tail += [points] * (index >= skip)
    return np.moveaxis(tail, 1, 0)


def ricker_sweep():
    box, size = (5, 6.5, 1, 38), (6, 12)
    r = np.linspace(5, 6.5, 6001)[1::2]
    tail = followed(lambda r, x: (r, x * np.exp(r * (1 - x))), (r, 0.4 + 0 * r), 300, 600)
    scene = orbits("bifurcation", "x*exp(r*(1-x))", box, size, 10**6, parameter="r")
    return scene, binned(*tail, box, size)


def test_a_sweep_that_would_underflow_takes_doubles(doubles):
    scene, expected = ricker_sweep()
    assert distance(counts_of(scene), expected) < 0.04


@pytest.mark.every_context
def test_in_floats_it_stays_alive_and_warns():
    scene, expected = ricker_sweep()
    with pytest.warns(gf.FractalWarning, match="nearer to 0 than a float"):
        counts = counts_of(scene.replace(FLOAT))
    assert (counts.sum(axis=0) / 10**6 > 0.8 * expected.sum(axis=0) / (3000 * 600)).all()


@tunings
def test_so_does_a_swarm(doubles, tuning):
    box, size = (1, 30, 0, 4), (12, 6)
    starts = np.random.default_rng(0).uniform(0.1, 1, (2, 2000))
    tail = followed(lambda x, y: (x * np.exp(6.2 * (1 - x)), y / 2 + x / 9), starts, 300, 600)
    scene = orbits("map", ["x*exp(6.2*(1-x))", "y/2 + x/9"], box, size, 10**6)
    counts = counts_of(scene.replace({"engine.tuning": tuning}))
    assert distance(counts, binned(*tail, box, size)) < 0.04


@tunings
@pytest.mark.parametrize("sampling", ["swarm", "orbit"])
@pytest.mark.parametrize(("rate", "precision"), [(6, "float"), (9, "double")])
def test_a_dip_beyond_the_precision_warns(doubles, rate, precision, sampling, tuning):
    scene = orbits("map", [f"x*exp({rate}*(1-x))", "y/2 + x"], points=9000, sampling=sampling)
    with pytest.warns(gf.FractalWarning, match=f"nearer to 0 than a {precision}"):
        counts_of(scene.replace({"engine.precision": precision, "engine.tuning": tuning}))


def test_an_extinction_that_is_meant_stays():
    scene = orbits("bifurcation", "max(0, r*x*(1-x))", (4.5, 5, -0.1, 1.9), (4, 10), parameter="r")
    assert not counts_of(scene)[:-1].any()


@pytest.mark.every_context
@pytest.mark.parametrize("precision", ["auto", "float"])
@pytest.mark.parametrize("x", ["mod(2x,1)", "1 - abs(2x - 1)", "mod(8x,1)"])
def test_even_slopes_do_not_collapse(x, precision):
    scene = orbits("map", [x, "y/3+(2/3) floor(2x)"], (0, 1, 0, 1), (16, 9), 200_000)
    expected = np.outer([1, 0, 1, 0, 0, 0, 1, 0, 1], np.ones(16))
    counts = counts_of(scene.replace({"engine.precision": precision}))
    assert counts[expected == 0].sum() < 0.002 * counts.sum()  # the set touches the gaps' edges
    assert distance(counts.sum(axis=0), np.ones(16)) < 0.02


def test_the_bakers_single_orbit_fills_the_square(doubles):
    scene = orbits("map", ["mod(2x,1)", "(y + floor(2x))/2"], (0, 1, 0, 1), (8, 8), 50_000)
    assert distance(counts_of(scene), np.ones((8, 8))) < 0.03
    assert gf.orbit(scene, 500)[-100:, 0].std() > 0.2
    assert gf.orbit(scene, 5, start=(0.375, 0))[:, 0].tolist() == [0.375, 0.75, 0.5, 0, 0]


def test_a_fork_opens_where_it_should():
    scene = orbits("bifurcation", "a*x*(1-x)", (2.995, 3.005, 0.6, 0.7), (100, 400), 10**5,
                   parameter="a")  # fmt: skip

    def opens_at(scene):
        widths = [np.ptp(np.flatnonzero(column)) for column in counts_of(scene).T]
        return np.argmax(np.array(widths) > 2)

    assert opens_at(scene) in (49, 50)
    assert opens_at(scene.replace({"system.skip": 2000})) < 45


@pytest.mark.parametrize("driver", ["readback", "feedback", "compute"])
def test_the_end_of_the_cascade_matches_numpy(doubles, device_info, driver):
    if driver == "compute" and not device_info["compute"]:
        pytest.skip("needs compute shaders")
    box, size = (3.56992, 3.569944, 0.4995, 0.5005), (12, 100)
    a = np.linspace(*box[:2], 481)[1::2]
    tail = followed(lambda a, x: (a, a * x * (1 - x)), (a, 0.4 + 0 * a), 20_000, 1024)
    scene = orbits("bifurcation", "a*x*(1-x)", box, size, 10**6, parameter="a")
    counts = counts_of(scene.replace({"engine.driver": driver}))
    assert distance(counts, binned(*tail, box, size)) < 0.12


def test_a_zoom_into_a_swarm_takes_doubles(doubles):
    # A cycle of two points 2e-9 apart, which floats cannot tell from one.
    formula, box = ["0.7 - 1e-9 sign(x - 0.7)", "y/2 + 0.15"], (0.7 - 3e-9, 0.7 + 3e-9, 0, 1)
    scene = orbits("map", formula, box, (3, 1), 28_000)
    with pytest.warns(gf.FractalWarning, match="settle"):
        assert (
            distance(counts_of(scene.replace({"view.span": (4e-9, 1)}))[0], np.r_[1, 0, 1]) < 0.05
        )


def test_without_doubles_a_zoom_warns():
    keys = {"view.center": (3.56994, 0.5), "view.span": (4e-4, 0.004), "image.size": (8, 200)}
    with pytest.warns(gf.FractalWarning, match="more than float precision, but engine.precision"):
        counts_of(gf.load("logistic", keys | FLOAT))


@pytest.mark.parametrize(
    ("kind", "formula", "held"),
    [
        ("flow", ["sin(y) - x/5", "sin(z) - y/5", "sin(x) - z/5"], "x - y"),
        ("flow", ["z - x", "z - y", "sin(3x) - y"], "x - y"),
        ("flow", ["y - z + x - z", "z - x", "(y - z)/2"], "x + y - 2 * z"),
        ("map", ["1 - 1.8x^2 + (y - x)/20", "1 - 1.8y^2 + (x - y)/20"], "x - y"),
        ("map", ["sin(3y) + x/2", "-sin(3x) - y/2"], "abs(x) - abs(y)"),
        ("bifurcation", ["a - x^2 + (y - x)/20", "a - y^2 + (x - y)/20"], "x - y"),
    ],
)
def test_the_automatic_start_is_on_no_invariant_line_or_plane(kind, formula, held):
    system = orbits(kind, formula, **({"parameter": "a"} if kind == "bifurcation" else {})).system
    (start,) = system.automatic()["starts"]
    assert abs(eval(held, dict(zip("xyz", start, strict=False)))) > 1e-4


def test_populations_start_with_positive_numbers():
    rates = ["x (1 - x - .8y - 1.3z)", "y (1 - y - .8z - 1.3x)", "z (1 - z - .8x - 1.3y)"]
    (start,) = orbits("flow", rates).system.automatic()["starts"]
    assert min(start) > 0 and len(set(start)) == 3


def test_the_usual_start_stays_where_it_will_do():
    assert orbits("map", ["1 - 1.4x^2 + y", "0.3x"]).system.automatic()["starts"] == [[0.1, 0.1]]


@tunings
def test_a_flows_swarm_keeps_no_common_beat(tuning):
    """Each turn takes 32 steps, so orbits in step would light 32 places."""
    keys = {"starts": [[1, 0]], "sampling": "swarm", "dt": np.pi / 16, "skip": 100}
    scene = orbits("flow", ["y", "-x"], (-0.7, 0.7, 0, 1.1), (64, 1), 200_000, **keys)
    counts = counts_of(scene.replace({"engine.tuning": tuning}))[0]
    assert distance(counts, np.diff(np.arcsin(np.linspace(-0.7, 0.7, 65)))) < 0.05


def test_the_walkers_of_weak_chaos_have_time_to_part():
    # The logistic map, 50 steps to one of its own: z counts them.
    due, box = "floor(z/49)", (0, 1, -1, 1)
    formula = [f"x + {due} (3.99x (1 - x) - x)", "y/2", "mod(z + 1, 50)"]
    scene = orbits("map", formula, box, (16, 1), 10**6, starts=[[0.3, 0, 0]], skip=400)
    scene = scene.replace({"view.tilt": 0, "view.turn": 0, "view.perspective": 0})
    starts = [np.random.default_rng(0).random(1000)]
    (x,) = followed(lambda x: (3.99 * x * (1 - x),), starts, 100, 100)
    assert distance(counts_of(scene)[0], np.histogram(x, 16, (0, 1))[0]) < 0.06


@flam3.needs_flam3
@pytest.mark.parametrize(
    "transforms",
    [
        [(3, 'disc="1"', "1 0 0 1"), (1, 'linear="1"', ".35 0 0 .35"),
         (0.5, 'linear=".1"', ".01 .7 0 1")],
        [(1, 'julia="1"', "1 0 0 1"), (3, 'linear="1"', ".0001 0 0 .0001")],
    ],
)  # fmt: skip
def test_a_flames_walkers_come_back_from_the_origin(transforms, tmp_path):
    xforms = (f'<xform weight="{w}" {v} coefs="{c} 0 0"/>' for w, v, c in transforms)
    xml = (
        '<flame size="64 48" center="0.01 0.01" scale="22" quality="200" brightness="12" '
        f'estimator_radius="0" temporal_samples="1">{"".join(xforms)}'
        f'<palette count="256" format="RGB">{"FF8020" * 256}</palette></flame>'
    )
    (tmp_path / "a.flame").write_text(xml)
    pixels, oracle = gf.render(tmp_path / "a.flame").pixels, flam3.oracle(xml)
    assert oracle.pixels.mean() > 2 and oracle.difference(pixels[..., :3]) < oracle.allowed
