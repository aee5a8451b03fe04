"""Flames drawn from the seed, and what `analyze` says of a flame."""

import numpy as np
import pytest

import gpufractal as gf
from gpufractal.systems.points.flame import system

SMALL = {"image.size": (64, 48), "system.quality": 20}


@pytest.mark.parametrize("seed", range(5))
def test_each_recipe_fills_the_view_and_is_well_exposed(seed):
    levels = gf.render(gf.load("medallion-flame", {**SMALL, "image.seed": seed})).pixels.max(axis=2)
    assert (levels > 40).mean() > 0.15
    assert levels.max() > 180
    assert (levels == 255).mean() < 0.1


def test_a_saved_flame_outlives_the_recipes_and_a_new_seed_replaces_all_of_it(monkeypatch):
    scene = gf.load("medallion-flame", {**SMALL, "image.seed": 3})
    picture = gf.render(scene)
    saved = gf.Scene.from_toml(picture.scene.to_toml())
    reseeded, fresh = (gf.render(each.replace({"image.seed": 4})) for each in (saved, scene))
    assert reseeded.scene.resolved() == fresh.scene.resolved()
    before = picture.scene.resolved()
    assert fresh.scene.resolved().color.palette != before.color.palette
    dimmed = gf.render(saved.replace({"system.brightness": 1})).scene.resolved()
    assert dimmed.color.palette == before.color.palette
    other = system.random_flame(8)
    monkeypatch.setattr(system, "random_flame", lambda seed: other)
    assert np.array_equal(gf.render(saved).pixels, picture.pixels)


def test_a_random_flame_is_written_as_the_flame_that_it_came_to(tmp_path):
    scene = gf.load("medallion-flame", {**SMALL, "image.seed": 3, "system.quality": 500})
    gf.save(scene, tmp_path / "three.flame")
    copy, own = (gf.render(each).pixels.astype(float) for each in (tmp_path / "three.flame", scene))
    assert np.abs(copy - own).mean() < own.mean() / 10


@pytest.mark.parametrize("name", ["anemone", "corona", "frost", "koi", "loom"])
def test_the_presets_are_lit_and_not_burnt_out(name):
    levels = gf.render(gf.load(f"flame-{name}", SMALL)).pixels.max(axis=2)
    assert (levels > 40).mean() > 0.25
    assert (levels == 255).mean() < 0.1


def test_analyze_finds_the_shares_under_xaos():
    # After the first always comes the second, and after that either: the golden mean shift.
    transforms = [{"xaos": [0, 1]}, {"variations": {"swirl": 1}}]
    facts = gf.analyze({"system": {"kind": "flame", "transforms": transforms}}, boxes=False)
    assert facts["shares"] == pytest.approx([1 / 3, 2 / 3])
    assert facts["entropy"] == pytest.approx(2 / 3)
    assert facts["variations"] == ["linear", "swirl"]


def test_analyze_counts_the_boxes_of_a_flame():
    transforms = [{"map": [0.5, 0, 0, 0.5, *shift]} for shift in ([0, 0], [1, 0], [0, 1])]
    scene = {"system": {"kind": "flame", "transforms": transforms}, "image": {"points": 10**6}}
    assert gf.analyze(scene)["box_dimension"] == pytest.approx(np.log2(3), abs=0.05)
