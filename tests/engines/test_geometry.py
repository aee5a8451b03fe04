"""Where the pixels lie."""

import numpy as np
import pytest

import gpufractal as gf
from tests.engines.scenes import framed

pytestmark = pytest.mark.every_context
CENTER = (0.3, -0.2)


def located(center, span, size, **view):
    """Read each pixel's place from its distance to a far trap, after a step that keeps it."""
    system = {"kind": "basin", "formula": ["x", "y"], "iterations": 1, "bailout": 1e-9}
    scene, pixels = framed(system, center, span, size, **view)
    left, right, below = (
        gf.compute(scene.replace({"color.trap_center": trap}), ["trap"])["trap"] ** 2
        for trap in ((-4, 0), (4, 0), (0, -4))
    )
    return (left - right) / 16 + 1j * (below - (left + right) / 2) / 8, pixels


@pytest.mark.parametrize("size", [(1, 1), (1, 7), (7, 1), (2, 2), (5, 3), (8, 6), (13, 10)])
def test_pixel_centers(size):
    np.testing.assert_allclose(*located(CENTER, 1.5, size), atol=2e-5)


@pytest.mark.parametrize(
    ("span", "view"),
    [
        (2, {"rotation": 30}),
        (2, {"rotation": -90}),
        (2, {"matrix": [[1, 0], [0, -1]]}),
        (2, {"matrix": [[1, 0.5], [-0.2, 2]], "rotation": 200}),
        ((3, 1), {}),
        ((1, 3), {}),
        ((1, 3), {"fit": "stretch"}),
        ((3, 1), {"fit": "stretch", "rotation": 45, "matrix": [[1, 0.5], [0, 1]]}),
    ],
)
def test_views(span, view):
    np.testing.assert_allclose(*located(CENTER, span, (9, 6), **view), atol=2e-5)


@pytest.mark.parametrize(
    ("size", "span"), [((70_001, 2), (2, 1)), ((2, 40_001), (1, 2))], ids=["wide", "tall"]
)
@pytest.mark.parametrize("tuning", ["cpu", "gpu"])
def test_pictures_beyond_the_largest_texture(size, span, tuning):
    system = {"kind": "basin", "formula": ["x", "y"], "iterations": 1, "bailout": 1e-9}
    scene, pixels = framed(system, CENTER, span, size, fit="stretch")
    scene = scene.replace({"engine.tuning": tuning, "color.trap_center": (-2, -2)})
    np.testing.assert_allclose(gf.compute(scene, ["trap"])["trap"], abs(pixels + 2 + 2j), atol=2e-6)


@pytest.mark.parametrize(
    ("span", "view", "extent"),
    [
        (4, {}, (-1, 3, 1, 3)),
        ((1, 4), {}, (-3, 5, 0, 4)),
        ((1, 4), {"fit": "stretch"}, (0.5, 1.5, 0, 4)),
    ],
)
def test_extent(span, view, extent):
    scene, _ = framed({"kind": "escape", "formula": "z^2 + c"}, (1, 2), span, (8, 4), **view)
    assert gf.compute(scene).extent == pytest.approx(extent)
