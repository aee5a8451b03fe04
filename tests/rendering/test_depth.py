"""What is said about a picture that lies deeper than floats reach."""

from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

import gpufractal as gf
from gpufractal.rendering.figures.axes import axis_marks
from gpufractal.rendering.figures.marks import Label
from gpufractal.rendering.results import Fields

CENTER = (Decimal("-0." + "7436" * 260), Decimal("0." + "1318" * 260))
DEPTHS = pytest.mark.parametrize("depth", [30, 1000])


def deep(depth, changes=None):
    view = {"view.center": CENTER, "view.span": f"4e-{depth}", "image.size": (640, 320)}
    return gf.load("mandelbrot", view | (changes or {}))


@DEPTHS
def test_the_exact_extent_holds_and_the_rough_one_warns(depth, tmp_path):
    fields, unit = Fields({}, deep(depth)), Fraction(1, 10**depth)
    middles = [Fraction(part) for part in CENTER for _ in "ab"]
    edges = [(Fraction(e) - m) / unit for e, m in zip(fields.exact_extent, middles, strict=True)]
    assert [float(edge) for edge in edges] == [-2, 2, -1, 1]
    with pytest.warns(gf.FractalWarning, match="exact_extent"):
        assert fields.extent[0] == float(CENTER[0])
    fields.save(tmp_path / "deep.npz")
    with np.load(tmp_path / "deep.npz") as saved:
        assert tuple(map(Decimal, saved["exact_extent"].tolist())) == fields.exact_extent
    assert gf.load(tmp_path / "deep.npz").view == fields.scene.view


@DEPTHS
def test_tick_labels_lie_as_far_apart_as_they_say(depth):
    labels = [mark for mark in axis_marks(deep(depth), False) if isinstance(mark, Label)]
    bottom = [label for label in labels if label.center[1] > 300 and "offset" not in label.text]
    values = [float(Fraction(label.text.replace("−", "-")) * 10**depth) for label in bottom]
    assert len(values) >= 3
    np.testing.assert_allclose(
        np.diff([label.center[0] for label in bottom]), 160 * np.diff(values)
    )


@DEPTHS
def test_a_picture_reloads_with_every_digit(depth, tmp_path):
    scene = deep(depth, {"image.size": (4, 2), "engine.reference": CENTER})
    gf.Picture(np.zeros((2, 4, 3), np.uint8), scene).save(tmp_path / "deep.png")
    loaded = gf.load(tmp_path / "deep.png")
    assert loaded.view.center == loaded.engine.reference == CENTER
    assert loaded.view.span == Decimal(f"4e-{depth}")


def test_marks_that_floats_cannot_place_are_left_out():
    changes = {"image.size": (16, 12), "system.iterations": 20, "color.ink": "#ff0000"}
    scene = deep(30, changes | {"system.paths": [[float(part) for part in CENTER]]})
    with pytest.warns(gf.FractalWarning) as caught:
        pixels = gf.render(scene).pixels
    assert any("left out" in str(warning.message) for warning in caught)
    assert pixels[..., 0].max() < 100
