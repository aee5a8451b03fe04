"""Fractint's .par files: words, views, colors, other files and faults."""

import math
import random
from dataclasses import replace
from decimal import Decimal
from pathlib import Path

import numpy as np
import pytest

import gpufractal as gf
from gpufractal.errors import InputError
from gpufractal.formats.foreign.fractint.colors import VGA, decoded
from gpufractal.formats.foreign.fractint.par import entries
from tests.samples import SAMPLES, needs_samples

GASKET = "gasket {\n.5 0 0 .5 0 0 .33\n.5 0 0 .5 1 0 .33\n.5 0 0 .5 0 1 .34\n}\n"
RED_RAMP = "colors=#000000<254>#ff0000"
FIXTURE = f"""
one {{ ; the first
  reset=2004 type=julia center-mag=0.1/-0.\\
  25/2/1.5/30/10 params=-0.8/0.156 maxiter=300 logmap=5 bailoutest=or
  colors=000z00<1\\
  0>00z inside=0 invert=1/0/0 symmetry=xaxis }}
two {{ reset type=fn+fn function=sin/cosxx corners=-1/1/-1/1/-1/-1 potential=255/200/50 }}
three {{ reset type=icons3d params=-2.7/5/1.5/1/0/6 rotation=10/20/30 }}
four {{ reset type=ifs ifs=gasket corners=0/2/0/2 }}
five {{ reset type=lyapunov params=5/0.5/0 {RED_RAMP} }}
six {{ reset type=kamtorus params=1.3/0.05/1.5/20 }}
seven {{ reset type=bifmay params=300/0.9/5 }}
eight {{ reset type=lsystem lname=koch params=3 }}
lsys:koch {{
angle 6
axiom f
f=f+f--f+f
}}
ifs:{GASKET}"""


def read(words, folder=Path("nowhere")):
    return entries(f"a {{\n{words}\n}}", folder / "a.par")[0].read()


def corners(scene):
    """The centers of the pixels at the top left, bottom right and bottom left."""
    frame = scene.view.frame((4, 3))
    return frame.origin + np.array([[-1.5, 1], [1.5, -1], [-1.5, -1]]) @ frame.basis.T


def test_a_file_is_known_by_its_content_and_lists_only_pictures(tmp_path):
    (path := tmp_path / "notes.txt").write_text(FIXTURE)
    assert [entry.name for entry in entries(FIXTURE, path)][-2:] == ["seven", "eight"]
    assert gf.load(f"{path}:ONE").view.center == (Decimal("0.1"), Decimal("-0.25"))
    assert gf.load(f"{path}:four").system.kind == "ifs"
    assert gf.load(f"{path}:eight").system.depth == 3


def test_any_three_corners_are_kept():
    for left, right, bottom, top, x, y in np.random.default_rng(0).normal(size=(30, 6)):
        scene = read(f"type=mandel corners={left}/{right}/{bottom}/{top}/{x}/{y}").scene
        np.testing.assert_allclose(
            corners(scene), [[left, top], [right, bottom], [x, y]], atol=1e-9
        )


def test_center_mag_stretches_skews_and_turns():
    scene = read("type=mandel center-mag=1/2/4/-0.5/30/20").scene
    high, wide, lean = 1 / 4, 1 / (4 * 0.75 * -0.5), math.tan(math.radians(20)) / 4
    upright = np.array(
        [-wide + lean + high * 1j, wide - lean - high * 1j, -wide - lean - high * 1j]
    )
    expected = 1 + 2j + upright * np.exp(-1j * math.radians(30))
    np.testing.assert_allclose(corners(scene) @ [1, 1j], expected, atol=1e-9)


def test_a_view_in_space_turns_about_x_then_y_then_z():
    view = read("type=lorenz3d rotation=60/30/20").scene.view
    view = replace(view, pivot=(0, 0, 0), radius=1)
    x, y, z = 1, 2, 3
    turn = np.exp(-1j * np.radians([60, 30, 20]))
    y, z = ((y + 1j * z) * turn[0]).real, ((y + 1j * z) * turn[0]).imag
    x = ((z + 1j * x) * turn[1]).imag
    seen = np.linalg.solve(view.orientation(), view.camera().project(np.array([[1, 2, 3]]))[0])
    assert complex(*seen) == pytest.approx((x + 1j * y) * turn[2])


def test_deep_views_keep_every_digit():
    x = "-1." + "7" * 400
    view = read(f"type=mandel corners={x}1/{x}5/-1.5e-401/1.5e-401").scene.view
    assert view.center == (Decimal(f"{x}3"), 0)
    assert view.span == (Decimal("4e-401"), Decimal("3e-401"))
    view = read(f"type=mandel center-mag={x}/0/1e+400").scene.view
    assert (view.center[0], view.span[1]) == (Decimal(x), Decimal("2e-400"))


def test_case_and_decimal_commas_change_nothing():
    words = "type=lambdafn function=cos params=1.5/0.25 center-mag=0.5/0/1e1"
    assert read(words.upper().replace(".", ",")).scene == read(words).scene


@pytest.mark.parametrize(
    ("words", "radius"),
    [("", 2), ("bailout=25", 5), ("biomorph=0", 10), ("bailout=25 potential=255/200/49/16bit", 7)],
)
def test_the_bailout_is_a_square(words, radius):
    assert read(f"type=mandel {words}").scene.system.bailout == radius


def test_color_strings():
    assert decoded("0_z<1>2`z#0102ff") == [(0, 146, 255), (4, 148, 255), (8, 150, 255), (1, 2, 255)]


def reds_and_counts(words):
    view = "center-mag=-0.745/0.113/150"
    scene = read(f"type=mandel {view} maxiter=900 inside=7 {words}").scene
    scene = scene.replace({"image.size": [48, 36], "image.samples": 1})
    counts = gf.compute(scene, ["iterations"])["iterations"] - 1  # Fractint starts from z = c
    reds = gf.render(scene).pixels[..., 0].astype(int)
    assert counts.max() > 520 and counts.min() < 0
    return reds, counts


def test_counts_cycle_through_all_colors_but_the_first():
    table = np.random.default_rng(0).integers(0, 256, 256)
    reds, counts = reds_and_counts("colors=" + "".join(f"#{red:02x}0000" for red in table))
    assert abs(reds - table[np.where(counts < 0, 7, (counts - 1) % 255 + 1)]).max() <= 1


def test_files_are_found_beside_the_par_alone(tmp_path):
    (inner := tmp_path / "inner").mkdir()
    for folder, name in ((inner, "NEAR"), (tmp_path, "far")):
        (folder / f"{name}.MAP").write_text("1 2 3\n4 5 6\n")
        (folder / f"{name}.ifs").write_text(GASKET)
    (inner / "link.map").symlink_to(tmp_path / "far.MAP")
    assert read("type=mandel colors=@near", inner).scene.color.background == "#040506"
    assert read("type=mandel map=near", inner) == read("type=mandel colors=@near.map", inner)
    assert len(read("type=ifs ifsfile=c:\\old\\near.ifs ifs=Gasket", inner).scene.system.maps) == 3
    for name in ("../far.MAP", tmp_path / "far.MAP", "link.map"):
        assert "is not beside" in read(f"type=mandel colors=@{name}", inner).dropped[0]


def test_styling_that_is_left_out_is_named():
    words = "type=mandel decomp=256 passes=t fillcolor=3 sound=off truecolor=yes finattract=n"
    assert read(words).dropped == [
        "fillcolor=3 (the boxes of passes=t; passes=b would show contours)",
        "truecolor=yes",
    ]


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("type=formula formulaname=Glass", "no entry 'glass'.*--search-path"),
        ("type=plasma", "'plasma' cannot be drawn"),
        ("type=mandle", "'mandle' is unknown.*mandel"),
        ("type=fn*fn function=sine", "'sine'"),
        ("type=mandel corners=1/1/0/1", "no area"),
        ("type=mandel corners=1/2/3", "4 or 6"),
        ("type=mandel center-mag=0/0/0", "above 0"),
        ("type=unity center-mag=0/0/1e-400", "too far"),
        ("type=mandel params=nan", "not a number"),
        ("type=mandel maxiter=1e20", "maxiter"),
        ("type=mandel @other.par/b", "another file"),
        ("type=mandel 3d=yes", "landscape"),
    ],
)
def test_faults_name_their_cause_and_line(words, cause):
    with pytest.raises(InputError, match=f"line 2: .*{cause}"):
        read(words)


def test_an_entry_of_colors_alone_is_not_the_mandelbrot_set():
    with pytest.raises(InputError, match="names none"):
        read("colors=000zzz")


def test_mutations_give_a_scene_or_our_error():
    chance, outcomes = random.Random(0), set()
    pieces = [*"/=\\<>@,.-e0 \n{}", "1e400", "1e-400", "9" * 30, "/0", "/-1", "é", "1e29"]
    for _ in range(400):
        place = chance.randrange(len(FIXTURE))
        text = FIXTURE[:place] + chance.choice(pieces) + FIXTURE[place + chance.randrange(4) :]
        line = text.count("\n", 0, place) + 1
        for entry in [e for e in entries(text, Path("nowhere/a.par")) if e.line <= line][-1:]:
            try:
                outcomes.add(type(entry.read().scene))
            except InputError:
                outcomes.add(InputError)
    assert outcomes == {gf.Scene, InputError}


@needs_samples
def test_the_usual_colors_are_those_of_default_map():
    rows = (SAMPLES / "map" / "default.map").read_text().splitlines()[:256]
    expected = [[int(word) >> 2 for word in row.split()[:3]] for row in rows]
    assert [[byte >> 2 for byte in bytes.fromhex(color[1:])] for color in VGA] == expected


@needs_samples
def test_samples_are_read_but_for_types_beyond_us():
    refused = []
    for path in (SAMPLES / "par").iterdir():
        for entry in entries(path.read_text("latin-1"), path):
            try:
                entry.read()
            except InputError as error:
                refused.append(str(error))
    others = sorted(
        text.split("'")[1] for text in refused if "formulaname: there is no entry" not in text
    )
    assert (len(refused), others) == (10, ["mandelcloud"])  # nine name absent .frm files
