"""Whatever names a layer by its number follows that layer."""

import random

import pytest

import gpufractal as gf
from gpufractal.scene.scene import recording, restacked, with_layer_records

COUNT = 4


@pytest.fixture(scope="module")
def stacked():
    """Layer N is known by its N + 1 stripes, and has that number in all that names it."""
    scene = gf.load("julia").replace(
        {
            "layer": [{"color.by": "stripes", "color.stripes": n + 1} for n in range(COUNT)],
            "layer.0.mask": 2,
            "keyframe": [
                {"time": 1, **{f"layer.{n}.color.gamma": n + 1 for n in range(COUNT)}},
                {"time": 2, "layer.1.mask": 3},
            ],
            "animation.formulas": {f"layer.{n}.color.offset": f"{n + 1}*t" for n in range(COUNT)},
        }
    )
    layers = enumerate(scene.layer_scenes)
    recorded = {n: recording(each, {"color.levels": [0, n + 1]}) for n, each in layers}
    return with_layer_records(scene, recorded, scene)


@pytest.mark.parametrize("seed", range(12))
def test_masks_records_keyframes_and_formulas_follow_their_layers(stacked, seed):
    stream = random.Random(seed)
    order = stream.choices(range(COUNT), k=stream.randint(1, 6))
    scene = gf.Scene.from_toml(restacked(stacked, order).to_toml())
    first, second = (keyframe.changes.plain() for keyframe in scene.keyframes)
    formulas, place = scene.animation.formulas.plain(), {old: order.index(old) for old in order}
    assert len(first) == len(formulas) == len(order)
    for new, old in enumerate(order):
        color = scene.resolved().layer_scenes[new].color
        assert (color.stripes, color.levels) == (old + 1, (0, old + 1))
        assert first[f"layer.{new}.color.gamma"] == old + 1
        assert formulas[f"layer.{new}.color.offset"] == f"{old + 1}*t"
        assert scene.layers[new].blending.mask == (place.get(2, "none") if old == 0 else "none")
        assert second.get(f"layer.{new}.mask") == (place.get(3, "none") if old == 1 else None)


def test_none_removes_a_layer_with_all_that_names_it(stacked):
    removed = stacked.replace({"layer.1": None, "layer.0": None})
    assert removed.to_dict() == restacked(stacked, [2, 3]).to_dict()
    assert stacked.replace({"layer": None}) == gf.load("julia")


def test_a_sheet_keeps_to_its_layers(stacked):
    sheet = {"layer.0.opacity": [0, 1], "layer.1.mask": [2, 3]}
    scene = stacked.replace({"figure.sheet": sheet}).replace({"layer.0": None})
    assert scene.figure.sheet.plain() == {"layer.0.mask": [1, 2]}
