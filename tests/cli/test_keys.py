"""Bare names in --sheet and --sweep."""

import pytest

import gpufractal as gf
from gpufractal.cli.keys import sheet_key, sweep_key
from gpufractal.formats.presets import preset_files

NAMED = gf.Scene(gf.Escape(formula="z^2 + c*gamma + depth", params={"gamma": 1, "depth": 0}))


@pytest.mark.parametrize("expand", [sheet_key, sweep_key])
@pytest.mark.parametrize(
    ("source", "name", "key"),
    [
        ("julia", "c", "system.params.c"),
        ("julia", "span", "view.span"),
        ("julia", "rotation", "view.rotation"),
        ("julia", "gamma", "color.gamma"),
        ("flame-koi", "gamma", "system.gamma"),
        ("flame-koi", "color.gamma", "color.gamma"),
        (NAMED, "gamma", "system.params.gamma"),
    ],
)
def test_both_read_a_name_alike(expand, source, name, key):
    assert expand(name, gf.load(source)) == key


def test_each_settles_a_clash_in_its_own_way():
    assert sheet_key("depth", NAMED) == "system.params.depth"
    assert sweep_key("depth", NAMED) == "system.depth"


def test_a_sweep_can_give_an_axis_its_first_value():
    scene = gf.Scene(gf.Escape(formula="z^2 + gamma", axes=["gamma"]))
    assert sweep_key("gamma", scene) == "system.params.gamma"


def test_a_sweep_of_any_preset_takes_a_new_name_as_a_parameter():
    assert {sweep_key("novel", gf.load(name)) for name in preset_files()} == {"system.params.novel"}
