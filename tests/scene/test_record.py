"""What automatic values came to is kept exactly as long as it still holds."""

import pickle

import numpy as np
import pytest

import gpufractal as gf


def small(name):
    return gf.load(name, {"image.size": (32, 24)})


def test_the_record_survives_copies_and_unrelated_changes():
    scene = gf.render(small("newton-cubic")).scene
    assert scene.system.roots == "auto"
    copies = [gf.Scene.from_toml(scene.to_toml()), pickle.loads(pickle.dumps(scene))]
    for copy in [*copies, gf.load(scene.to_dict()), scene.replace({"color.offset": 0.5})]:
        assert len(copy.resolved().system.roots) == 3
        assert copy.record == scene.record


def test_the_record_decides_the_picture():
    document = gf.render(small("mandelbrot")).scene.to_dict()
    document["record"]["color.background"]["value"] = "#ff0000"
    assert (gf.render(document).pixels == [255, 0, 0]).all(axis=2).any()


def test_editing_the_text_drops_what_followed_from_it():
    scene = gf.render(small("newton-cubic").replace({"system.formula": "z^3 - 1"})).scene
    edited = gf.Scene.from_toml(scene.to_toml().replace("z^3 - 1", "z^4 - 1"))
    assert len(gf.compute(edited)["roots"]) == 4


@pytest.mark.parametrize(
    ("name", "changes"),
    [
        ("mandelbrot", {"view.center": "-0.745,0.11", "view.span": "1e-3"}),
        ("mandelbrot", {"system.formula": "z^3 - 3z + c"}),
        ("mandelbrot", {"view.rotation": 90}),
        ("mandelbrot", {"color.scale": "equalize"}),
        ("mandelbrot", {"color.palette": "viridis"}),
        ("mandelbrot", {"image.size": (20, 40)}),
        ("julia", {"system.params.c": "0.3+0.5i"}),
        ("newton-exp", {"view.center": "0,40"}),
        ("sierpinski", {"system.maps.0.0": 0.3}),
        ("sierpinski", {"image.size": (20, 40)}),
    ],
)
def test_a_stale_record_never_shows(name, changes):
    rendered = gf.render(small(name)).scene
    fresh = gf.render(small(name).replace(changes))
    np.testing.assert_array_equal(gf.render(rendered.replace(changes)).pixels, fresh.pixels)


@pytest.mark.parametrize(
    "parts", [{"layer.0.image.seed": 2}, {"figure.sheet": {"image.seed": [1, 2]}}]
)
def test_the_palettes_that_layers_and_cells_drew_read_back(parts):
    small = {"image.size": (160, 80), "system.quality": 0.1}
    scene = gf.render(gf.load("medallion-flame", small | parts)).scene
    assert any(entry.key.endswith(".color.palette") for entry in scene.record)
    assert gf.Scene.from_toml(scene.to_toml()).to_toml() == scene.to_toml()
