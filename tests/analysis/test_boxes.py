"""Box counting of scenes and pictures, the collage bound, and the command."""

import json
import math

import numpy as np
import pytest
from PIL import Image, ImageDraw, ImageOps

import gpufractal as gf
from gpufractal.cli import run
from tests.analysis.known import noted
from tests.analysis.random_sets import random_set

GASKET, CARPET, KOCH = math.log(3, 2), math.log(8, 3), math.log(4, 3)


def carpet():
    mask = np.ones((1, 1), bool)
    for _ in range(6):
        mask = np.kron(mask, [[1, 1, 1], [1, 0, 1], [1, 1, 1]]) > 0
    return Image.fromarray(~mask).convert("L")


def gasket():
    rows, columns = np.indices((512, 512))
    return Image.fromarray(rows & columns != 0).convert("L")


def koch(pen=1):
    z, turn = np.array([0, 1 + 0j]), np.exp(1j * np.pi / 3)
    for _ in range(6):
        z = np.r_[z, 1 + z * turn, 1 + turn + z / turn, 2 + z] / 3
    image = Image.new("L", (1040, 340), 255)
    ImageDraw.Draw(image).line([(20 + 1000 * p.real, 20 + 1000 * p.imag) for p in z], 0, pen)
    return image


def on_nothing(image):
    result = Image.new("RGBA", image.size, "orange")
    result.putalpha(ImageOps.invert(image))
    return result


@pytest.mark.parametrize(
    ("name", "theory"),
    [
        *[("sierpinski", GASKET), ("sierpinski-weighted", GASKET), ("chaos-triangle", GASKET)],
        *[("carpet", CARPET), ("koch-curve", KOCH), ("koch-lsystem", KOCH)],
        *[("koch-snowflake", KOCH), ("julia-disc", 1), ("gosper-shore", math.log(9, 7))],
    ],
)
def test_scenes(name, theory):
    facts = gf.analyze(name)
    assert facts["box_dimension"] == pytest.approx(theory, abs=0.03)
    slope = np.polyfit(-np.log(facts["box_sizes"]), np.log(facts["box_counts"]), 1)[0]
    assert facts["box_dimension"] == pytest.approx(slope)
    assert 0.99 < facts["box_fit"]["r_squared"] < 1
    assert abs(facts["box_dimension"] - theory) < facts["box_fit"]["error"] < 0.15


UNEVEN = [[0.5, 0, 0, 0.5, 0, 0], [0.25, 0, 0, 0.25, 0.75, 0], [0.25, 0, 0, 0.25, 0, 0.75]]
UNEVEN += [[0, -0.25, 0.25, 0, 1, 0.75]]
TWICE = [[0.5, 0, 0, 0.5, x, y] for x, y in [(0, 0), (0.5, 0), (0, 0.5), (0, 0.5)]]


@pytest.mark.parametrize(
    ("maps", "theory"), [(UNEVEN, 1.2034), (TWICE, GASKET), *map(random_set, range(500, 505))]
)
def test_an_ifs_is_within_its_stated_error(maps, theory):
    facts = gf.analyze({"system": {"kind": "ifs", "maps": maps}})
    assert abs(facts["box_dimension"] - theory) < min(0.05, facts["box_fit"]["error"])
    assert facts["box_fit"]["error"] < 0.1


def test_boxes_see_a_set_that_falls_short_of_falconers_bound():
    facts = gf.analyze("affine-family-zero")
    assert facts["falconer"] == pytest.approx(1)
    assert facts["box_dimension"] == pytest.approx(math.log(2, 3), abs=0.01)


def test_newtons_basins_meet_in_a_line_for_two_roots():
    facts = gf.analyze(gf.load("newton-cubic", {"system.formula": "z^2 - 1"}))
    assert facts["box_dimension"] == pytest.approx(1, abs=0.01)


@pytest.mark.parametrize(("draw", "theory"), [(gasket, GASKET), (carpet, CARPET), (koch, KOCH)])
@pytest.mark.parametrize(
    ("file", "change"),
    [
        ("plain.png", lambda image: image),
        ("inverted.bmp", ImageOps.invert),
        ("margin.jpg", lambda image: ImageOps.expand(image, 37, 255)),
        ("clear.png", on_nothing),
        ("deep.tif", lambda image: Image.fromarray(np.asarray(image).astype("u2") * 200 + 999)),
    ],
)
def test_pictures(tmp_path, draw, theory, file, change):
    change(draw()).save(tmp_path / file)
    assert gf.analyze(tmp_path / file)["box_dimension"] == pytest.approx(theory, abs=0.03)


@pytest.mark.parametrize("pen", [2, 3])
def test_a_wide_pen_is_allowed_for(tmp_path, pen):
    koch(pen).save(tmp_path / "koch.png")
    facts = gf.analyze(tmp_path / "koch.png")
    assert facts["box_dimension"] == pytest.approx(KOCH, abs=0.03)
    assert noted(facts, "pixels wide")


def test_our_own_picture_is_a_scene_unless_ink_is_given(tmp_path):
    gf.save(gf.load("sierpinski", {"image.size": (200, 200)}), tmp_path / "own.png")
    assert gf.analyze(tmp_path / "own.png", boxes=False)["kind"] == "ifs"
    assert "light" in gf.analyze(tmp_path / "own.png", ink="auto")["methods"]["box_dimension"]
    assert gf.analyze(tmp_path / "own.png", ink="dark")["box_dimension"] > 1.9


def test_the_collage_of_a_square_by_the_carpet(tmp_path):
    ImageOps.expand(Image.new("L", (300, 300)), 150, 255).save(tmp_path / "square.png")
    scene = gf.load("carpet", {"view.center": (0.5, 0.5), "view.span": 2})
    facts = gf.analyze(scene, target=tmp_path / "square.png", boxes=False)
    assert facts["collage_bound"] == pytest.approx(1 / 6 / (1 - 1 / 3), abs=0.01)


def test_only_boxes_need_a_device(monkeypatch):
    def missing():
        raise gf.DeviceError("no device")

    monkeypatch.setattr("gpufractal.analysis.report.shared_renderer", missing)
    assert gf.analyze("carpet", boxes=False)["notes"] == []
    assert "box_dimension" in gf.analyze("carpet")
    facts = gf.analyze("koch-lsystem")
    assert "dimension" in facts
    assert noted(facts, "no box dimension: no device")


def test_the_command(tmp_path, capsys):
    assert run(["analyze", "rabbits", "--depth", "4", "--json"]) == 0
    assert json.loads(capsys.readouterr().out) == gf.analyze(
        gf.load("rabbits", {"system.depth": 4})
    )
    assert run(["analyze", "twindragon", "--plot", str(tmp_path / "plot.png")]) == 0
    lines = capsys.readouterr().out.splitlines()
    assert ["boundary_dimension", "1.523627"] in [line.split() for line in lines]
    assert max(map(len, lines)) <= 100
    with Image.open(tmp_path / "plot.png") as plot:
        assert (np.asarray(plot) == (0xCF, 0xE3, 0xF5)).all(axis=2).mean() > 0.005  # the boxes


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("blank.png", "is blank"),
        ("dot.png", "fewer than 32"),
        ("cut.png", "damaged"),
        ("huge.pbm", "50,000,000 pixels"),
        ("missing.png", "no such file"),
        ("sierpinsky", "did you mean"),
        ("koch.png --span 2", "do not apply"),
        ("koch.png --target koch.png", "give a scene"),
        ("henon --target koch.png", "needs an ifs"),
        ("doily --target koch.png", "every map to contract"),
        ("carpet --plot plot.pdf", "must end in .png"),
        ("carpet --plot plot.png --no-boxes", "turned off"),
        ("rabbits --plot plot.png", "draws nothing"),
    ],
)
def test_bad_input(tmp_path, monkeypatch, capsys, line, words):
    monkeypatch.chdir(tmp_path)
    Image.new("L", (64, 64)).save("blank.png")
    ImageOps.expand(Image.new("L", (4, 4)), 30, 255).save("dot.png")
    koch().save("koch.png")
    (tmp_path / "cut.png").write_bytes((tmp_path / "koch.png").read_bytes()[:500])
    (tmp_path / "huge.pbm").write_bytes(b"P4 10000 10000\n\xff\xff")
    assert run(["analyze", *line.split()]) == 2
    assert words in capsys.readouterr().err
