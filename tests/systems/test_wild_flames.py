"""Wild random flames, and the measure that they must pass."""

import zlib

import numpy as np
import pytest

import gpufractal as gf
from gpufractal.breeding.likeness import Likeness
from gpufractal.rendering.resolve import with_system
from gpufractal.systems.points.flame import system
from gpufractal.systems.points.flame.interest import Thumbnail
from gpufractal.systems.points.flame.sketch import sketch_of

SMALL = {"image.size": (64, 48), "system.quality": 20}
WITH_FINAL, WITHOUT = 27, 17  # seeds
U, V = np.random.default_rng(0).random((2, 70_000))
THREADS = np.array([U, (np.floor(12 * V) + 0.5 + 0.4 * np.sin(9 * U)) / 12])


def drawn(source, seed):
    return with_system(gf.load(source, {"image.seed": seed})).resolved()


@pytest.mark.parametrize(
    ("places", "colors", "fault"),
    [
        (THREADS, V, None),
        (THREADS, 0 * V, "flat in color"),
        (THREADS, np.roll(V, 1), "flat in color"),  # colors that are mixed in every cell
        (np.array([U, V]), V, "a blur"),
        (np.array([U, U]), U, "a point or a line"),
        (np.where(V < 0.7, 0.5, THREADS), U, "a point or a line"),
        (THREADS / 3, V, "too sparse"),
        (THREADS + 5, V, "too sparse"),
    ],
)
def test_the_measure_names_what_is_dull(places, colors, fault):
    marks = Thumbnail(places, colors[None], np.ones_like(U)).interest().marks()
    assert marks[fault] < 1 if fault else min(marks.values()) >= 1


@pytest.mark.parametrize("seed", [WITH_FINAL, WITHOUT])
def test_the_hosts_sketch_shows_what_the_device_draws(seed):
    scene = gf.load("random-flame", {**SMALL, "image.seed": seed, "image.size": (24, 18)})
    density = gf.compute(scene.replace({"system.quality": 500}), ["density"])["density"]
    scene = with_system(scene).resolved()
    assert bool(scene.system.final) == (seed == WITH_FINAL)
    sketch, extent = sketch_of(scene.system), np.reshape(scene.view.frame((24, 18)).extent, (2, 2))
    counts = np.histogram2d(*sketch.places, (24, 18), extent, weights=sketch.weights)[0].T[::-1]
    assert np.abs(counts / counts.sum() - density).sum() < 0.12
    assert Likeness(scene).marks["a blur"] > 0.95


def test_a_saved_wild_flame_outlives_the_recipes(monkeypatch):
    saved = gf.Scene.from_toml(
        with_system(gf.load("random-flame", {"image.seed": WITHOUT})).to_toml()
    )
    before, other = saved.resolved(), system._wild(WITH_FINAL)
    assert drawn(saved, WITH_FINAL) == drawn("random-flame", WITH_FINAL)
    monkeypatch.setattr(system, "_wild", lambda seed: other)
    assert with_system(saved).resolved() == before


def test_what_is_given_goes_before_the_seed():
    recorded = with_system(gf.load("random-flame", {"image.seed": WITH_FINAL}))
    own = with_system(recorded.replace({"system.final": {"color": 1}})).resolved()
    assert own.system.final.color == 1
    assert own.view.span == "auto"
    assert recorded.replace({"system.transforms": [{}]}).resolved().system.final is False
    layered = with_system(recorded.replace({"layer": [{"opacity": 0.5}]})).resolved()
    assert layered.system == recorded.resolved().system


@pytest.mark.parametrize(
    ("source", "seeds", "checksum"),
    [
        ("medallion-flame", 20, 2003680815),
        (gf.Flame(), 20, 2003680815),
        ("random-flame", 3, 3301671444),
    ],
)
def test_seeds_keep_their_flames(source, seeds, checksum):
    """The medallions' checksum is that of release 0.1."""
    tables = [drawn(source, seed).system.to_dict()["transforms"] for seed in range(seeds)]
    assert zlib.crc32(repr(tables).encode()) == checksum
