"""Layers as part of a scene."""

import pickle

import pytest

import gpufractal as gf
from gpufractal.scene.layers import MAX_LAYERS

TEXT = """
[system]
kind = "escape"
formula = "z^2 + c + K"
params = { K = 0, b = 1 }

[view]
center = ["-0.743643887037151000000000000001", "0.1"]
span = 1

[color]
palette = "viridis"
by = "trap"

[[layer]]
blend = "Color Dodge"
system.params.K = 0.5
view.span = 1.00000000000000000000001

[[layer]]
mask = 2
system.kind = "ifs"
system.maps = [[0.5, 0, 0, 0.5, 0, 0], [0.5, 0, 0, 0.5, 1, 1]]

[[layer]]
[layer.color]
palette = ["#ff000080", "#fff0"]
"""


@pytest.fixture(scope="module")
def scene():
    return gf.Scene.from_toml(TEXT)


def test_a_layer_inherits_what_it_does_not_give(scene):
    own, cloud, mask = scene.layer_scenes
    assert own.system.params.numbers() == {"K": 0.5, "b": 1}
    assert (own.color, own.view.center) == (scene.color, scene.view.center)
    assert str(own.view.span) == "1.00000000000000000000001"
    assert (cloud.system.kind, cloud.color.palette, cloud.color.by) == ("ifs", "viridis", "auto")
    assert cloud.view == scene.view
    assert mask.color.palette == ((0, "#ff000080"), (1, "#ffffff00"))
    assert [each.image.transparent for each in scene.layer_scenes] == [False, False, True]
    assert scene.layers[0].blending.blend == "color-dodge"


def test_layers_survive_every_form(scene):
    assert gf.Scene.from_toml(scene.to_toml()) == scene
    assert gf.load(scene.to_dict()) == scene
    assert hash(pickle.loads(pickle.dumps(scene))) == hash(scene)
    assert scene.replace({"layer.0.opacity": 0.5}) != scene
    assert "layer" not in gf.load("julia").to_dict()


def test_keys_add_change_and_remove(scene):
    more = scene.replace({"layer.3.color.offset": 0.5, "layer.0.system.params.K": None})
    assert more.layer_scenes[3].color.offset == 0.5
    assert more.layer_scenes[0].system == scene.system
    assert scene.replace({"layer.0": None}).layers[0].blending.mask == 1
    assert scene.replace({"layer.2": None}).layers[1].blending.mask == "none"
    assert scene.replace({"layer": None}).layers == ()


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"layer.0.blend": "multipy"}, r"layer\.0\.blend: .*'multiply'"),
        ({"layer.0.opacity": 2}, r"layer\.0\.opacity"),
        ({"layer.0.opcity": 1}, r"layer\.0\.opcity: unknown key.*'opacity'"),
        ({"layer.1.color.pallete": "gray"}, r"layer\.1\.color\.pallete: unknown key.*palette"),
        ({"layer.0.image.size": "3x3"}, r"layer\.0\.image\.size: is shared"),
        ({"layer.0.image": {"bits": 16}}, r"layer\.0\.image\.bits: is shared"),
        ({"layer.0.color": 3}, r"layer\.0\.color: expected a table"),
        ({"layer.4.opacity": 1}, r"count from 0, and layer\.3\.KEY adds"),
        ({"layer.first.opacity": 1}, "no such layer"),
        ({"layer.0.mask": 0}, "another of the layers 0 to 2"),
        ({"layer.0.mask": 1}, "has a mask itself"),
        ({"layer": [{}] * (MAX_LAYERS + 1)}, f"up to {MAX_LAYERS}"),
        ({"layer": [3]}, r"layer\.0: expected a table"),
        ({"keyframe": [{"time": 1, "layer.1.system.kind": "map"}]}, "cannot change"),
        ({"color.background": "#00000080"}, "only a palette's stops have an alpha"),
    ],
)
def test_a_fault_names_its_place(scene, changes, message):
    with pytest.raises(gf.InputError, match=message):
        scene.replace(changes)


def test_a_fault_in_a_file_names_its_line():
    with pytest.raises(gf.InputError, match=r"line 21: layer\.1\.mask"):
        gf.Scene.from_toml(TEXT.replace("mask = 2", "mask = 9"))
