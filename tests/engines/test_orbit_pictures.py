"""The camera, colorings and dots of point clouds, and pictures made in pieces."""

import warnings

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import gpufractal as gf
from gpufractal.engines.points import engine
from tests import oracles
from tests.catalog.orbits import PARALLEL, window
from tests.engines.orbit_scenes import GRAY, blueness, orbits, places_of

samplings = pytest.mark.parametrize("sampling", ["swarm", "orbit"])
SMALL = {"image.size": (90, 70), "image.points": 60_000}
SOURCES = {
    "swarm": ("de-jong", SMALL),
    "space": ("tinkerbell-3d", SMALL),
    "orbit": ("martin", SMALL),
    "lines": ("lorenz", {**SMALL, "image.points": 3000}),
    "even": ("julia-inverse-even", SMALL),
    "sweep": ("logistic", SMALL),
}
sources = pytest.mark.parametrize("source", SOURCES)


def two_points(sampling):
    """The cycle of (1, 2, 3) and (-1, -2, -3)."""
    keys = {"starts": [[1, 2, 3]], "sampling": sampling}
    formula = ["-sign(x)", "-2*sign(x)", "-3*sign(x)"]
    scene = orbits("map", formula, (-8.025, 8.025, -8.025, 8.025), (321, 321), 4096, **keys)
    return scene.replace({**PARALLEL, "view.radius": 4})


@samplings
@pytest.mark.parametrize(
    ("camera", "expected"),
    [
        ({"tilt": 0}, [-1 - 2j, 1 + 2j]),
        ({"tilt": 90}, [-1 - 3j, 1 + 3j]),
        ({"tilt": 0, "turn": 90}, [-2 + 1j, 2 - 1j]),
        ({"tilt": 90, "turn": 90}, [-2 - 3j, 2 + 3j]),
        ({"tilt": 30}, [-1 - 3.232j, 1 + 3.232j]),  # 2 cos 30 + 3 sin 30
        # The eye is 8 above the pivot, so 11 from one point and 5 from the other.
        ({"tilt": 0, "perspective": 0.5}, [(-1 - 2j) * 8 / 11, (1 + 2j) * 8 / 5]),
        ({"tilt": 0, "perspective": 0.5, "pivot": (1, 2, 0)}, [1 + 2j - (2 + 4j) * 8 / 11, 1 + 2j]),
        ({"tilt": 0, "perspective": 0.5, "radius": 1}, [(-1 - 2j) * 2 / 5]),  # one is behind it
    ],
)
def test_the_camera(camera, expected, sampling):
    fields = gf.compute(two_points(sampling).replace({f"view.{k}": v for k, v in camera.items()}))
    lit = np.sort_complex(places_of(fields)[fields["density"] > 0])
    assert lit == pytest.approx(np.array(expected), abs=0.036)


@samplings
@pytest.mark.parametrize("cue", [0, 0.5])
def test_the_depth_cue_dims_the_far_point(cue, sampling):
    keys = {"view.tilt": 0, "color.by": "density", "color.depth_cue": cue, "color.dot": 0}
    keys |= {**GRAY, "color.scale": "linear", "color.levels": (0, 321**2)}
    pixels = gf.render(two_points(sampling).replace(keys)).pixels
    # Each holds half the points, and the palette is even in the cube root of the light.
    near, far = np.cbrt(oracles.to_linear(pixels[[120, 200], [180, 140], 0]))
    assert (near, far) == pytest.approx((0.5, 0.5 * (1 - cue)), abs=0.02)


@samplings
@pytest.mark.parametrize("by", ["speed", "height"])
def test_color_by_speed_and_height(by, sampling):
    """On this ellipse the speed is 1 at the top and the bottom, and 2 at the sides."""
    keys = {"starts": [[1, 0]], "sampling": sampling}
    scene = orbits("flow", ["y/2", "-2x"], (-1.1, 1.1, -2.2, 2.2), points=30_000, **keys)
    scene = scene.replace({"color.by": by})
    ends = gf.render(scene).scene.resolved().color.range
    assert ends == pytest.approx((1, 2) if by == "speed" else (-2, 2), abs=0.02)
    blue = blueness(scene)
    top, side, bottom = (np.nanmean(blue[rows]) for rows in np.s_[:4, 30:34, -4:])
    if by == "speed":
        assert max(top, bottom) < -0.4 and side > 0.4
    else:
        assert top > 0.4 and abs(side) < 0.2 and bottom < -0.4


@pytest.mark.parametrize(("kind", "formula"), [("map", ["x + 0.01", "y"]), ("flow", ["1", "0"])])
def test_color_by_age(kind, formula):
    scene = orbits(kind, formula, (0, 10, -1, 1), (20, 3), 999, starts=[[0, 0]])
    blue = blueness(scene.replace({"color.by": "age"}))[1]
    assert blue[0] < -0.5 and blue[-1] > 0.5 and (np.diff(blue) > 0).all()


def test_a_tiny_range_splits_by_sign():
    keys = {**PARALLEL, "view.tilt": 90, **window(-1.4, 0.6, -1.6, 0.4, (40, 40))}
    blue = blueness(gf.load("tinkerbell-3d", {**keys, "color.depth_cue": 0}))
    assert np.nanmin(blue[:8]) > 0.9 and np.nanmax(blue[8:]) < -0.9


def test_a_coloring_that_the_kind_lacks_is_refused():
    with pytest.raises(gf.InputError, match=r"color\.by.*density, speed, height, start"):
        gf.render(gf.load("de-jong", {"color.by": "age"}))


@pytest.mark.parametrize("dot", ["auto", 30])
@pytest.mark.parametrize("side", [500, 1000])
def test_a_six_cycle_is_six_discs(side, dot):
    keys = {**window(-2.5, 2.5, -2.5, 2.5, (side, side)), "image.transparent": True}
    scene = gf.load("six-cycle", {**keys, "color.dot": dot})
    alpha = gf.render(scene).pixels[..., 3] / 255
    cycle = np.array([1 + 1j, 2 - 1j, 1 - 2j, -1 - 1j, -2 + 1j, -1 + 2j])
    gaps = np.abs(places_of(gf.compute(scene))[..., None] - cycle)
    radius = 5 * (12 if dot == "auto" else dot) / 2000
    assert not alpha[gaps.min(axis=2) > radius + 8 / side].any()
    areas = np.tensordot(alpha / alpha.max(), gaps < 0.5) * (5 / side) ** 2
    assert areas == pytest.approx(np.pi * radius**2, rel=0.05)


@pytest.mark.every_context
def test_a_line_is_equally_heavy_all_along():
    scene = orbits("flow", ["1", "0.13"], (0, 1, -0.1, 0.3), (400, 160), 120, starts=[[-0.1, 0]])
    keys = {"color.by": "density", "color.dot": 8, "image.transparent": True}
    alpha = gf.render(scene.replace(keys)).pixels[:, 5:-5, 3] / 255
    widths = alpha.sum(axis=0)
    assert widths.std() < 0.06 * widths.mean()
    assert widths.mean() == pytest.approx(3.2, rel=0.2)


@pytest.mark.parametrize(("name", "dot"), [("fern", 0), ("julia-inverse-0-0", 3)])
@pytest.mark.parametrize("width", [100, 400])
def test_the_automatic_dot_does_not_follow_the_size(name, dot, width):
    scene = gf.load(name, {"image.size": (width, width * 3 // 4), "image.points": 10**6})
    assert gf.render(scene).scene.resolved().color.dot == dot


@sources
def test_bands_leave_no_seams(monkeypatch, source):
    scene = gf.load(*SOURCES[source]).replace({"color.levels": (0, 30), "color.dot": 40})
    pixels, density = gf.render(scene).pixels, gf.compute(scene)["density"]
    monkeypatch.setattr(engine, "_BAND_PIXELS", 90 * 60)
    assert_array_equal(gf.render(scene).pixels, pixels)
    assert_array_equal(gf.compute(scene)["density"], density)


@pytest.mark.parametrize("name", ["de-jong", "lorenz", "logistic"])
def test_a_banded_picture_is_exposed_like_a_whole_one(monkeypatch, name):
    scene = gf.load(name, {"image.size": (300, 240)})
    whole = gf.render(scene).pixels.mean()
    monkeypatch.setattr(engine, "_BAND_PIXELS", 300 * 239)
    monkeypatch.setattr(engine, "_PILOT_PIXELS", 300 * 240)
    assert gf.render(scene).pixels.mean() == pytest.approx(whole, rel=0.1)


@sources
def test_slices_glances_and_saving_change_nothing(source, tmp_path):
    scene, shares, unfinished = gf.load(*SOURCES[source]), [], []
    with gf.Renderer() as renderer:
        job = renderer.start(scene)
        while not job.advance(seconds=0):
            shares.append(job.progress)
            if 0 < job.progress < 0.9 and len(unfinished) < 2:
                unfinished.append(job.picture().pixels)
    assert shares == sorted(shares) and unfinished
    picture = gf.render(scene)
    assert_array_equal(job.picture().pixels, picture.pixels)
    picture.save(tmp_path / "saved.png")
    assert_array_equal(gf.render(tmp_path / "saved.png").pixels, picture.pixels)


@pytest.mark.parametrize(("name", "points"), [("de-jong", 10**7), ("gingerbread", 10**6)])
def test_an_unfinished_picture_resembles_the_finished_one(name, points):
    scene = gf.load(name, {"image.size": (60, 50), "image.points": points})
    with gf.Renderer() as renderer:
        job = renderer.start(scene)
        while job.progress < 0.3:
            job.advance(seconds=0)
        assert job.progress < 0.7
        early = job.picture().pixels
        job.advance()
    final = job.picture().pixels
    assert not np.array_equal(early, final)
    assert np.corrcoef(early.ravel(), final.ravel())[0, 1] > 0.9
    assert early.mean() == pytest.approx(final.mean(), rel=0.15)


FORMULAS = [
    *("z^2 + a", "sqrt(z - a)*(1 - 2k)", "a*x*(1 - x)", ["a*x"], ["y", "a - x"], ["a/x", "log(y)"]),
    *(["x/2 + k", "a*y"], ["sin(a*y)", "x*z", "exp(x)"], ["a", "0", "0"]),
]
OPTIONS = {
    "system.params.a": [0, -1, 0.3, 1e9],
    "system.starts": [[[0, 0]], [[1e9, -1e9]], [[0.1, 0.2], [1, 1]], [[1, 2, 3]], [[0.5]]],
    "system.skip": [0, 1, 300],
    "system.sampling": ["swarm", "orbit", "even"],
    "color.by": ["density", "speed", "age", "height", "start", "map"],
    "color.dot": [0, 1, 50],
    "color.scale": ["linear", "equalize"],
    "view.span": ["1e-30", "1e30", "3"],
    "view.rotation": [30, 90],
    "view.perspective": [0, 0.9],
}


@pytest.mark.parametrize("seed", range(4))
def test_any_settings_give_a_picture_or_our_error(seed):
    random, drawn = np.random.default_rng(seed), 0

    def pick(options):
        return options[random.integers(len(options))]

    kind = ["map", "flow", "inverse", "bifurcation"][seed]
    system = {"kind": kind, "params": {"a": 0.7}, **({"parameter": "a"} if seed == 3 else {})}
    while drawn < 12:
        keys = {key: pick(options) for key, options in OPTIONS.items() if random.random() < 0.3}
        keys |= {"image.size": pick([(1, 1), (3, 40), (33, 20)]), "image.points": pick([1, 2, 999])}
        with warnings.catch_warnings(action="ignore", category=gf.FractalWarning):
            try:
                picture = gf.render(
                    gf.load({"system": {**system, "formula": pick(FORMULAS)}}, keys)
                )
            except gf.InputError:
                continue
        assert picture.pixels.shape[1::-1] == keys["image.size"]
        drawn += 1
