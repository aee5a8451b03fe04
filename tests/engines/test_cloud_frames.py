"""Clouds as a GPU draws them, and what their frames keep for one another."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import gpufractal as gf
from gpufractal.engines.points import course, preimages, serial
from gpufractal.gpu.device import Device
from tests.engines.orbit_scenes import counts_of, orbits, places_of

GPU = {"engine.tuning": "gpu", "image.size": (64, 48)}
POINTS = {
    "fern": 10**5,
    "penrose": 10**5,
    "tetrahedron": 10**5,
    "de-jong": 10**5,
    "julia-inverse-even": 20_000,
    "martin-ovals": 5000,
    "lorenz": 3000,
}


def small(name):
    return gf.load(name, {**GPU, "image.points": POINTS[name]})


@pytest.mark.every_context
@pytest.mark.parametrize("name", POINTS)
def test_earlier_frames_leave_no_trace(name):
    scene = small(name)
    others = [
        {"view.rotation": 9},
        {"color.by": "density"},
        {"image.points": 1500},
        {"image.reveal": 0.5},
        {"image.seed": 1},
    ]
    with gf.Renderer() as renderer:
        first = renderer.render(scene).pixels
    with gf.Renderer() as renderer:
        for changes in others:
            renderer.render(scene.replace(changes))
        assert_array_equal(renderer.render(scene).pixels, first)


@pytest.mark.parametrize(
    ("name", "key", "value"),
    [
        ("de-jong", "a", 1.4),
        ("lorenz", "r", 28),
        ("martin-ovals", "a", 2),
        ("julia-inverse-even", "c", -1),
    ],
)
def test_a_dragged_parameter_takes_at_most_four_reads(monkeypatch, name, key, value):
    reads, read = [], Device.read
    monkeypatch.setattr(
        Device, "read", lambda *given, **named: (reads.append(1), read(*given, **named))[1]
    )
    with gf.Renderer() as renderer:
        pictures = []
        for step in range(2):
            reads.clear()
            scene = small(name).replace({f"system.params.{key}": value + step / 50})
            pictures.append(renderer.render(scene).pixels)
    assert len(reads) <= 4 + 1  # and the picture
    assert (pictures[0] != pictures[1]).any()


@pytest.mark.parametrize("zoom", [0.6, 4])
@pytest.mark.parametrize(
    "name",
    ["fern", "penrose", "golden-rectangles", "tetrahedron", "galaxy", "henon", "julia-inverse"],
)
def test_both_tunings_draw_the_same_cloud(name, zoom):
    scene = gf.load(name, {"image.size": (40, 30), "image.points": 10**6})
    whole = gf.compute(scene)
    view, place = whole.scene.resolved().view, places_of(whole).flat[whole["density"].argmax()]
    busiest = (place.real, place.imag)
    scene = scene.replace({"view.center": view.center, "view.span": float(max(view.span)) / zoom})
    if view.radius != "auto":
        scene = scene.replace({"view.pivot": view.pivot, "view.radius": view.radius})
    if zoom > 1:  # to where there is most to see
        scene = scene.replace({"view.center": busiest})
    cpu, gpu = (gf.compute(scene.replace({"engine.tuning": t}))["density"] for t in ("cpu", "gpu"))
    assert np.abs(cpu - gpu).sum() < 0.05


@pytest.mark.parametrize("by", ["map", "address"])
def test_both_tunings_tint_pieces_alike(by):
    scene = gf.load("fern", {"image.size": (60, 60), "image.points": 10**6, "color.by": by})
    scene = gf.render(scene).scene.resolved()
    cpu, gpu = (gf.render(scene.replace({"engine.tuning": t})).pixels for t in ("cpu", "gpu"))
    assert np.abs(cpu.astype(int) - gpu).mean() < 0.5


@pytest.mark.every_context
@pytest.mark.parametrize(
    ("formula", "words"),
    [(["2x + 1", "3y"], "all orbits escape"), (["x/2 + 1", "y/2"], r"\(2, 0\)")],
)
def test_the_devices_pilots_tell_what_became_of_them(formula, words):
    scene = orbits("map", formula, starts=[[5, 1]], sampling="swarm", skip=5000)
    with pytest.warns(gf.FractalWarning, match=words):
        gf.compute(scene.replace({"engine.tuning": "gpu"}))


@pytest.mark.every_context
@pytest.mark.parametrize("seed", range(4))
def test_every_step_of_every_orbit_is_plotted_once(monkeypatch, seed):
    random = np.random.default_rng(seed)
    count, skip, points = (int(random.integers(1, most)) for most in (12, 40_000, 30_000))
    monkeypatch.setattr(serial, "MOST_POINTS", int(random.integers(2000, 40_000)))
    starts = [[random.integers(61), row] for row in range(count)]
    keys = {"starts": starts, "skip": skip, "sampling": "orbit"}
    box = (-0.5, 60.5, -0.5, count - 0.5)
    scene = orbits("map", ["x + 1 - 61*(x > 59.5)", "y"], box, (61, count), points, **keys)
    expected = np.zeros((count, 61), int)
    for x, row in starts:
        steps = skip + 1 + np.arange(len(range(row, points, count)))
        expected[-1 - row] = np.bincount((x + steps) % 61, minlength=61)
    assert_array_equal(counts_of(scene), expected)


def test_an_orbit_that_escapes_late_leaves_the_others_going(monkeypatch):
    monkeypatch.setattr(serial, "MOST_POINTS", 2000)
    keys = {"starts": [[0, 0], [0, 1]], "sampling": "orbit"}
    formula = ["x + 1 + 1e20*y*(x > 1499.5)", "y"]
    scene = orbits("map", formula, (0.5, 4000.5, -0.5, 1.5), (4, 2), 8000, **keys)
    with pytest.warns(gf.FractalWarning, match="start 1 escapes or turns NaN by step 1,501"):
        assert counts_of(scene).tolist() == [[1000, 500, 0, 0], [1000] * 4]


def test_preimages_are_the_same_when_too_many_to_keep(monkeypatch):
    scene = gf.load("julia-inverse-even", {"image.size": (64, 48), "image.points": 200_000})
    with gf.Renderer() as renderer:
        kept = renderer.compute(scene)["density"]
    monkeypatch.setattr(course, "_KEPT_BYTES", 10**6)
    monkeypatch.setattr(preimages, "_POINTS_IN_LEG", 30_000)
    with gf.Renderer() as renderer:
        for _ in range(2):
            assert_array_equal(renderer.compute(scene)["density"], kept)


@pytest.mark.parametrize("name", ["fern", "penrose", "tetrahedron"])
def test_a_gpus_pieces_give_the_same_points_in_bands_and_by_any_driver(name):
    scene = gf.load(name, {**GPU, "image.size": (400, 400), "image.points": 300_000})
    others = [{"engine.memory": 1}, {"engine.driver": "readback"}, {"engine.driver": "feedback"}]
    counts = counts_of(scene)
    assert counts.sum() == 300_000
    for changes in others:
        assert_array_equal(counts_of(scene.replace(changes)), counts)
