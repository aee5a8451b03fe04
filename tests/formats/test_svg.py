"""SVG files."""

from itertools import pairwise
from xml.etree import ElementTree

import numpy as np
import pytest

import gpufractal as gf
from gpufractal.errors import InputError
from tests.engines.drawings import filled, lsystem, placed, stroked

SVG = "{http://www.w3.org/2000/svg}"


@pytest.fixture
def saved(tmp_path):
    def save(scene):
        gf.save(scene, tmp_path / "drawing.svg")
        return ElementTree.parse(tmp_path / "drawing.svg").getroot()

    return save


def runs(root):
    """Return each run of points, with y upward."""
    texts = [part for path in root.iter(SVG + "path") for part in path.get("d").split("M")[1:]]
    return [np.array(text.rstrip("Z").split(), float).view(complex).conj() for text in texts]


def test_a_curve_of_one_color_is_one_path(saved):
    (run,) = runs(saved(gf.load("hilbert", {"color.by": "plain"})))
    assert len(run) == 4**5


def test_the_pen_lifts_for_moves_and_branches(saved):
    root = saved(gf.load({"system": lsystem("FFfF[+F]F"), "color": {"by": "plain"}}))
    assert [len(run) for run in runs(root)] == [3, 3, 2]


def test_lines_match_the_raster(saved):
    scene = placed("koch-lsystem", (4, 1), 8, (64, 40), 2, system_depth=2, view_rotation=20)
    root = saved(scene)
    (width,) = {float(g.get("stroke-width")) for g in root.iter(SVG + "g") if g.get("stroke")}
    lines = [pair for run in runs(root) for pair in pairwise(run)]
    expected = stroked(lines, (32, -20), 64, (64, 40), width)
    assert np.abs(gf.compute(scene)["coverage"] - expected).max() < 0.2


def test_polygons_match_the_raster(saved):
    scene = placed("sierpinski", (0.5, 0.4), 1.1, (50, 44), 0, system_depth=2, view_rotation=7)
    expected = sum(filled(ring, (25, -22), 50, (50, 44)) for ring in runs(saved(scene)))
    assert np.abs(gf.compute(scene)["coverage"] - expected).max() < 0.2


def test_colors_match_the_raster(saved):
    scene = placed(lsystem("FFF"), (1.5, 0), 3, (120, 9), 5, color_palette="sanguine")
    root, pixels = saved(scene), gf.render(scene).pixels.astype(int)
    texts = [g.get("stroke") for g in root.iter(SVG + "g") if g.get("stroke")]
    colors = [
        list(bytes.fromhex(text[1:])) for text in [*texts, root.find(SVG + "rect").get("fill")]
    ]
    assert np.abs(pixels[[4, 4, 4, 0], [20, 60, 100, 0], :3] - colors).max() <= 3


@pytest.mark.filterwarnings("ignore:the turtle has no command")  # the & is here for XML
def test_a_file_is_a_source(saved, tmp_path):
    scene = gf.load({"system": lsystem("F&>F+<F"), "image": {"size": (40, 30)}})
    saved(scene)
    again = gf.render(tmp_path / "drawing.svg")
    assert again.scene.system.axiom == "F&>F+<F"
    assert (again.pixels == gf.render(scene).pixels).all()


def test_nothing_revealed_is_an_empty_file(saved):
    assert runs(saved(gf.load("dragon", {"image.reveal": 0}))) == []


def test_a_cloud_is_refused(saved, tmp_path):
    with pytest.raises(InputError, match="--depth"):
        saved(gf.load("fern"))
    assert not list(tmp_path.iterdir())
