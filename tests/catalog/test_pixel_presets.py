"""Each per-pixel preset against the numbers of its catalog entry."""

import tomllib
from pathlib import Path

import numpy as np
import pytest

import gpufractal as gf
from tests.catalog.entries import of_kinds

KINDS = ("escape", "basin", "newton")
ENTRIES = of_kinds(*KINDS)
FOLDERS = Path(gf.__file__).parent / "presets"
PRESETS = sorted(path.stem for kind in KINDS for path in (FOLDERS / kind).glob("*.toml"))
NEWTON = [name for name, entry in ENTRIES.items() if "tolerance" in entry]
GRID, TOLERANCE = 128, 0.005

lone_pixels = pytest.mark.filterwarnings("ignore:the picture is empty")


def on_grid(name):
    entry = ENTRIES[name]
    left, right, bottom, top = entry["view"]
    keys = {f"system.{key}": entry[key] for key in ("bailout", "tolerance") if key in entry}
    keys |= {
        "system.iterations": entry["max_iter"],
        "view.center": ((left + right) / 2, (bottom + top) / 2),
        "view.span": (right - left, top - bottom),
        "view.fit": "stretch",
        "image.size": (GRID, GRID),
    }
    return gf.load(name, keys)


def at_point(scene, x, y):
    return scene.replace({"view.center": (x, y), "view.span": (0.01, 0.01), "image.size": (1, 1)})


def counts(scene):
    return np.maximum(gf.compute(scene, ["iterations"])["iterations"], 0)


@lone_pixels
@pytest.mark.parametrize("name", [name for name in ENTRIES if name not in NEWTON])
def test_escape_counts(name):
    scene, check, starts = on_grid(name), ENTRIES[name]["check"], ENTRIES[name].get("starts", [])
    # A single start is left to the preset, which mostly has to find it.
    scenes = [scene.replace({"system.starts": [s]}) for s in starts] if starts[1:] else [scene]
    grids = [counts(each) for each in scenes]
    assert [(grid == 0).mean() for grid in grids] == pytest.approx(check["bounded"], abs=TOLERANCE)
    steps, share = check["quick"]
    assert ((grids[0] > 0) & (grids[0] <= steps)).mean() == pytest.approx(share, abs=TOLERANCE)
    for x, y, *expected in check["samples"]:
        assert [counts(at_point(each, x, y)).item() for each in scenes] == expected


@pytest.mark.parametrize("name", [n for n, e in ENTRIES.items() if len(e.get("starts", [])) > 1])
def test_automatic_starts_give_the_picture_of_the_listed_ones(name):
    scene = on_grid(name).replace({"image.samples": 1, "color.levels": (2, 50)})
    listed = scene.replace({"system.starts": ENTRIES[name]["starts"]})
    gap = abs(gf.render(scene).pixels.astype(int) - gf.render(listed).pixels).max(axis=2)
    assert (gap > 8).mean() < TOLERANCE


def outcomes(scene, entry):
    fields = gf.compute(scene)
    if "roots" in entry:
        listed = np.array(entry["roots"]) @ [1, 1j]
        numbers = abs(fields["roots"][:, None] - listed).argmin(axis=1)
    else:
        numbers = np.sign(np.round((fields["roots"] / complex(*entry["root_period"])).real)) % 3
    return np.append(numbers, -1)[fields["basin"]], fields["iterations"]


@pytest.mark.parametrize("name", NEWTON)
def test_newton_outcomes(name):
    scene, entry = on_grid(name), ENTRIES[name]
    found, _ = outcomes(scene, entry)
    shares = [(found == outcome).mean() for outcome in (0, 1, 2, -1)]
    assert shares == pytest.approx(entry["check"]["shares"], abs=TOLERANCE)
    for x, y, *expected in entry["check"]["samples"]:
        assert [part.item() for part in outcomes(at_point(scene, x, y), entry)] == expected


@pytest.mark.parametrize("name", sorted({*PRESETS, *ENTRIES}))
def test_presets_draw_something_without_a_warning(name):
    width, height = gf.load(name).image.size
    assert width * height <= 2.2e6
    small = gf.load(name, {"image.size": (width // 40, height // 40), "image.samples": 1})
    assert gf.render(small).pixels.std(axis=(0, 1)).max() > 15


@pytest.mark.parametrize("name", ["mandelbrot", "julia", "newton-cubic"])
def test_the_plain_presets_suit_any_formula(name):
    (path,) = FOLDERS.glob(f"*/{name}.toml")
    tables = tomllib.loads(path.read_text(encoding="utf-8"))
    assert not {"view", "image", "iterations"} & {*tables, *tables["system"]}
