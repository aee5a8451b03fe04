"""The presets of lines and polygons, against their known numbers."""

import pickle
import re

import numpy as np
import pytest

import gpufractal as gf
from gpufractal.formats.presets import preset_files
from gpufractal.systems.arithmetic import Arithmetic
from tests.catalog.entries import of_kinds
from tests.engines.drawings import area, expanded, polygons

DRAWN = of_kinds("lsystem", "recursive", "tile")
ENTRIES = {name: entry for name, entry in DRAWN.items() if entry.keys() & {"segments", "lattice"}}
OTHERS = ["meadow", "penrose-rhombs", "penrose-sun", "twindragon-tiling"]
# Without chance, and with bars as bare lines.
PLAINLY = {"ratio_jitter": 0, "angle_jitter": 0, "thickness": 0}
TOLERANCES = {"segments": 0, "last_corner": 1e-6, "last_row_length": 1e-6, "mean_length": 0.05}


def lengths(ends):
    return np.abs(ends[:, 1] - ends[:, 0])


def final_position(scene):
    if scene.system.kind == "lsystem":  # a last step shows where the turtle stopped
        keys = {"system.axiom": scene.system.axiom + "Z", "system.draw": "Z"}
        return expanded(scene.replace(keys | {"system.move": scene.system.draw})).ends[-1, 0]
    return expanded(scene).ends[-1, 1]


def measure(key, scene):
    geometry = expanded(scene)
    ends, rings = geometry.ends, polygons(geometry)
    match key:
        case "segments":
            return len(ends)
        case "end":
            return [final_position(scene).real, final_position(scene).imag]
        case "bbox":
            return [ends.real.min(), ends.real.max(), ends.imag.min(), ends.imag.max()]
        case "area":
            return sum(map(area, rings or [ends[:, 0]]))
        case "cell_area":
            return sum(map(area, rings)) / 4**scene.system.depth
        case "last_corner":
            return [ends[-4, 0].real, ends[-4, 0].imag]
        case "last_row_length":
            return lengths(ends[np.isclose(ends[:, 0].imag, ends.imag.min())]).sum()
        case "mean_length":  # 0.05 is three standard errors of this many
            bare = scene.replace({"system.land": False}).system
            return np.mean([bare.drawing(Arithmetic(), "plain", s).length for s in range(400)])


@pytest.mark.parametrize("name", ENTRIES)
def test_a_preset_comes_to_its_numbers(name):
    check, scene = dict(ENTRIES[name]["check"]), gf.load(name)
    assert scene.system.depth == ENTRIES[name].get("depth", scene.system.depth)
    keys = {f"system.{key}": value for key, value in PLAINLY.items() if hasattr(scene.system, key)}
    scene = scene.replace(keys | {"system.depth": check.pop("at", 1)})
    for key, expected in check.items():
        assert measure(key, scene) == pytest.approx(expected, abs=TOLERANCES.get(key, 1e-4)), key


@pytest.mark.parametrize("name", [*ENTRIES, *OTHERS])
def test_a_preset_is_described_and_survives_copying(name):
    text, scene = preset_files()[name].read_text(encoding="utf-8"), gf.load(name)
    assert re.fullmatch(r"# [A-Z].{10,90}\.", text.partition("\n")[0])
    assert np.prod(scene.image.size) <= 2.2e6
    assert gf.Scene.from_toml(scene.to_toml()) == scene == pickle.loads(pickle.dumps(scene))


@pytest.mark.parametrize("depth", range(6))
def test_kochs_curve_grows_by_a_third_at_each_stage(depth):
    ends = expanded(gf.load("koch-curve", {"system.depth": depth})).ends
    assert (len(ends), lengths(ends).sum()) == (4**depth, pytest.approx((4 / 3) ** depth))
