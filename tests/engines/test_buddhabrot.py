"""The Buddhabrot's density, against a plain histogram of float64 orbits."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import gpufractal as gf
from gpufractal.engines.points import engine
from gpufractal.engines.points.buddhabrot.chains import Chains

SIZE = (6, 4)


def scene_of(center=-0.5, span=3.5, points=500_000, **system):
    return gf.load(
        {
            "system": {"kind": "buddhabrot", "bailout": 2, "iterations": 40, **system},
            "view": {"center": complex(center), "span": span},
            "image": {"size": SIZE, "points": points},
        }
    )


def histogram(scene, step=lambda z, c: z * z + c, starts=(0,), samples=300_000, ends=None):
    """Return each pixel's points for each unit of the area of c, from orbits that end in `ends`."""
    system, frame = scene.system, scene.view.frame(SIZE)
    parts = np.random.default_rng(1).uniform(-system.bailout, system.bailout, (samples, 2))
    c = (c := parts.view(complex).ravel())[abs(c) <= system.bailout]
    z, c = np.repeat(np.array(starts, complex), len(c)), np.tile(c, len(starts))
    live, escapes, hits = np.arange(len(c)), np.zeros(len(c), int), []
    left, _, _, top = frame.extent
    for n in range(1, system.automatic()["iterations"] + 1):
        z = step(z, c)
        stays = abs(z) <= system.bailout
        escapes[live[~stays]] = n
        live, z, c = live[stays], z[stays], c[stays]
        column, row = np.floor(np.array([z.real - left, top - z.imag]) / float(frame.pixel))
        seen = (column >= 0) & (column < SIZE[0]) & (row >= 0) & (row < SIZE[1]) & (n > 1)
        hits.append([live[seen], (row * SIZE[0] + column)[seen].astype(int)])
    orbit, cell = np.hstack(hits)
    low, high = ends or ((0, 0) if system.anti else (max(system.shortest, 1), np.inf))
    counted = (escapes[orbit] >= low) & (escapes[orbit] <= high)
    counts = np.bincount(cell[counted], minlength=SIZE[0] * SIZE[1]).reshape(SIZE[::-1])
    return counts * 4 * system.bailout**2 / samples


def distance(first, second):
    return abs(first / first.sum() - second / second.sum()).sum()


@pytest.fixture
def accumulators(monkeypatch):
    made, make = [], engine.accumulator_for
    monkeypatch.setattr(engine, "accumulator_for", lambda *a: made.append(make(*a)) or made[-1])
    return made


def mass(scene, accumulator):
    """Return the points in view for each unit of the area of c, as the exposure has it."""
    area = np.prod(SIZE) * float(scene.view.frame(SIZE).pixel) ** 2
    return accumulator.read()[..., 0].sum() * area / (accumulator.copies * scene.image.points)


@pytest.mark.every_context
def test_the_whole_view_has_the_defined_density_with_every_driver(accumulators):
    scene, found = scene_of(), []
    with gf.Renderer() as renderer:
        drivers = ["feedback", "readback", *["compute"] * (renderer.info()["opengl"] >= "4.3")]
    for driver in drivers:
        found.append(gf.compute(scene.replace({"engine.driver": driver}), ["counts"])["counts"])
        assert_array_equal(found[-1], found[0])
    expected = histogram(scene)
    assert distance(found[0], expected) < 0.02
    assert found[0].sum() == pytest.approx(scene.image.points, rel=0.2)
    assert mass(scene, accumulators[1]) == pytest.approx(expected.sum(), rel=0.02)


@pytest.mark.parametrize(
    ("keys", "reference"),
    [
        ({"shortest": 12}, {}),
        ({"bailout": 6}, {"samples": 1_500_000}),
        ({"anti": True, "iterations": 60}, {"samples": 100_000}),
        (
            {"formula": "z^3 - 0.75 z + c", "center": 0.2, "bailout": 2.5},
            {"step": lambda z, c: z**3 - 0.75 * z + c, "starts": (-0.5, 0.5)},
        ),
    ],
    ids=["shortest", "bailout", "anti", "two starts"],
)
def test_other_keys_have_theirs(keys, reference):
    scene = scene_of(**keys)
    assert distance(gf.compute(scene)["density"], histogram(scene, **reference)) < 0.04


@pytest.mark.every_context
def test_chains_leave_a_zooms_density_unchanged(accumulators, monkeypatch):
    closings, close_in = [], Chains.close_in
    monkeypatch.setattr(Chains, "close_in", lambda self: closings.append(1) or close_in(self))
    scene = scene_of(-0.12 + 0.82j, 0.2, points=3 * 10**6).replace({"engine.driver": "readback"})
    density, expected = gf.compute(scene)["density"], histogram(scene, samples=2_500_000)
    assert closings
    assert distance(np.ones(SIZE[::-1]), expected) > 0.16
    assert distance(density, expected) < 0.08
    assert mass(scene, accumulators[-1]) == pytest.approx(expected.sum(), rel=0.15)


def test_a_zoom_of_long_orbits_alone_is_as_symmetric_as_the_set():
    """Their values of c lie on filaments, on which chains would stay where they began."""
    scene = scene_of(-1.76, 0.04, points=4 * 10**6, iterations=90, shortest=24)
    density = gf.compute(scene)["density"]
    assert density[:2].sum() == pytest.approx(0.5, abs=0.06)


@pytest.mark.thorough
def test_a_zoom_has_no_beads_that_its_mirror_image_lacks():
    keys = {"image.size": (280, 320), "image.points": 6 * 10**7, "image.seed": 3}
    density = gf.compute(gf.load("buddhabrot-zoom", keys))["density"] * 280 * 320
    mirrored = density[:, ::-1]
    assert ((density - mirrored) / np.sqrt(mirrored + 0.1)).max() < 4


def test_three_limits_count_nested_classes(accumulators):
    scene = scene_of(iterations="auto", limits=[20, 6, 60])
    gf.render(scene)
    sums = accumulators[-1].read() / [1, 255, 255]
    for channel, limit in enumerate((60, 20, 6)):
        expected = histogram(scene, ends=(1, limit))
        assert distance(sums[..., channel], expected) < 0.03
        share = expected.sum() / histogram(scene).sum()
        assert sums[..., channel].sum() / sums[..., 0].sum() == pytest.approx(share, abs=0.01)


def test_orbits_outlast_a_shaders_loops():
    """A few orbits walk right by a 70,000th of the bailout in a step, so points lie evenly."""
    keys = {
        "formula": "z + if(abs(c) < 0.03, 1/70000, 2)",
        "starts": [0],
        "bailout": 1,
        "iterations": 80_000,
    }
    scene = scene_of(0.5 + 0.01j, 1, points=10**6, **keys)
    columns = gf.compute(scene)["density"].sum(axis=0)
    assert columns == pytest.approx(np.full(6, 1 / 6), rel=0.01)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"limits": [10, 20]}, "three different"),
        ({"limits": [10, 20, 30]}, "differs from the highest"),
        ({"anti": True, "shortest": 5}, "keep one"),
        ({"shortest": 50}, "raise system.iterations"),
        ({"params": {"c": 1}}, "drawn at random"),
        ({"formula": "z^2 + k"}, "system.formula"),
    ],
)
def test_keys_that_do_not_fit_are_refused(keys, message):
    with pytest.raises(gf.InputError, match=message):
        scene_of(**keys)


@pytest.mark.parametrize("name", ["buddhabrot", "henon"])
def test_perturbation_is_not_ignored_in_silence(name):
    keys = {"image.size": (16, 12), "image.points": 1000, "engine.precision": "perturbation"}
    with pytest.warns(gf.FractalWarning, match="no effect .* engine.precision"):
        gf.render(gf.load(name, keys))
