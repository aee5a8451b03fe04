"""What the list of layers does, without a window."""

import numpy as np
import pytest

import gpufractal as gf
from gpufractal.errors import InputError
from gpufractal.formats.presets import preset_entries
from gpufractal.viewer.exploring.layering import Layering, as_layer, own_keys
from gpufractal.viewer.exploring.selection import Selection


def test_a_piece_is_composed_and_each_step_is_undone(explore):
    explorer = explore("julia", {"color.levels": [4, 120], "image.samples": 1})
    start, selection = explorer.scene, Selection(explorer)
    layering = Layering(explorer, selection)

    def colorings():
        return [each.color.by for each in explorer.scene.layer_scenes]

    layering.add_coloring()
    explorer.edit({"layer.0.blend": "normal", "layer.0.opacity": 1})
    grays = explore.settle().stacks["main"].whole_picture()[..., 0]
    assert np.ptp(np.percentile(grays, [10, 90])) > 80  # with the base's levels, it would be flat
    assert explorer.status.cautions == ()
    layering.add_coloring()
    layering.set_mask(0, 1)
    assert (colorings(), layering.masks_for(1)) == (["stripes", "trap"], [])
    layering.duplicate(0)
    layering.move(2, 0)
    assert (colorings(), selection.layer) == (["trap", "stripes", "stripes"], 0)
    assert [layer.blending.mask for layer in explorer.scene.layers] == ["none", 0, 0]
    layering.remove(0)
    assert (colorings(), selection.layer) == (["stripes", "stripes"], None)
    for _ in range(7):
        explorer.undo()
    assert explorer.scene == start


def test_another_coloring_frees_the_levels_and_a_key_is_inherited_again(explore):
    changes = {"color.levels": [4, 120], "image.samples": 1, "layer.0.blend": "multiply"}
    explorer = explore("julia", changes)
    selection = Selection(explorer)
    layering = Layering(explorer, selection)
    selection.select(0)
    selection.edit({"color.by": "smooth", "color.gamma": 2})
    assert selection.scene.color.levels == (4, 120)
    selection.edit({"color.by": "trap"})
    assert (selection.scene.color.levels, explorer.scene.color.levels) == ("auto", (4, 120))
    assert selection.overrides("color.gamma")
    layering.inherit(0, "color.gamma")
    assert list(own_keys(explorer.scene.layers[0])) == ["color.by", "color.levels"]
    layering.add_scene(gf.load("fern"))
    for key in ("system", "view"):
        layering.inherit(1, key)
    assert (selection.scene.system, selection.scene.view) == (
        explorer.scene.system,
        explorer.scene.view,
    )
    explorer.edit({"layer": [{}] * 16})
    with pytest.raises(InputError, match="at most 16 layers"):
        layering.add_coloring()


@pytest.mark.parametrize("preset", {e["kind"]: e["name"] for e in preset_entries()}.values())
def test_a_preset_as_a_layer_takes_nothing_from_the_base(preset):
    base, scene = gf.load("julia-damask", {"layer": None}), gf.load(preset)
    (layer,) = base.replace({"layer.0": as_layer(scene, base)}).layer_scenes
    assert (layer.system, layer.view, layer.color) == (scene.system, scene.view, scene.color)


def test_an_animation_follows_its_layers_once(explore):
    moving = {
        "layer": [{"color.cycles": 2}, {"color.cycles": 3}],
        "keyframe": [{"time": 1, "color.gamma": 2}],
        "animation.formulas": {"layer.0.opacity": "t"},
    }
    explorer = explore("julia", {"image.samples": 1, **moving})
    keyframes = explorer.scene.keyframes
    Layering(explorer, Selection(explorer)).move(0, 1)
    assert explorer.scene.animation.formulas.plain() == {"layer.1.opacity": "t"}
    assert explorer.scene.keyframes == keyframes
