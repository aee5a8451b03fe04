import pytest
from numpy.testing import assert_array_equal

import gpufractal as gf
from gpufractal.engines.points import engine, strata

TETRAHEDRON = {
    "kind": "ifs",
    "maps": [
        [0.5, 0, 0, 0, 0.5, 0, 0, 0, 0.5, *shift]
        for shift in ((0, 0, 0), (1, 0, 0), (0, 1, 0), (0, 0, 1))
    ],
}


@pytest.mark.parametrize("source", ["fern", "penrose", {"system": TETRAHEDRON}], ids=str)
def test_pruning_saves_work_and_changes_no_point(monkeypatch, source):
    scene = gf.load(source, {"image.size": (500, 500), "image.points": 3e6})
    quotas, make = [], strata.rounds_of
    monkeypatch.setattr(strata, "rounds_of", lambda *a: (quotas.append(a[1].sum()), make(*a))[1])
    whole, work = gf.compute(scene, ["counts"])["counts"], sum(quotas)
    quotas.clear()
    assert_array_equal(gf.compute(scene.replace({"engine.memory": 1}), ["counts"])["counts"], whole)
    assert work < sum(quotas) < 1.5 * work  # five bands


@pytest.mark.parametrize("name", ["chaos-triangle", "koch-curve", "carpet"])
def test_a_pilot_finds_the_exposure_of_the_whole_picture(monkeypatch, name):
    scene = gf.load(name, {"image.size": (800, 600), "image.points": 1e7})
    whole = gf.render(scene).scene.resolved().color
    monkeypatch.setattr(engine, "_PILOT_PIXELS", 2 * 267 * 200)
    banded = gf.render(scene.replace({"engine.memory": 9})).scene.resolved().color
    assert banded.dot == whole.dot
    assert banded.levels[16] == pytest.approx(whole.levels[16], rel=0.35)


def test_a_poster_with_few_points_is_as_bright_as_its_preview(monkeypatch):
    monkeypatch.setattr(engine, "_PILOT_PIXELS", 2 * 800 * 200)
    square = {"kind": "ifs", "maps": [[0.5, 0, 0, 0.5, x, y] for x in (0, 1) for y in (0, 1)]}
    view = {"center": (1, 1), "span": 1.5}
    scene = gf.load({"system": square, "view": view, "image": {"points": 1.5e6}})
    preview = gf.render(scene.replace({"image.size": (400, 100)})).pixels
    poster = gf.render(scene.replace({"image.size": (3200, 800), "engine.memory": 20})).pixels
    assert poster.mean() == pytest.approx(preview.mean(), rel=0.2)
