from decimal import Decimal
from fractions import Fraction
from itertools import combinations

import numpy as np
import pytest

import gpufractal as gf
from gpufractal.engines.task import Task
from gpufractal.rendering.figures.axes import axis_marks
from gpufractal.rendering.figures.lettering import fitted, text_width
from gpufractal.rendering.figures.marks import Label, Line
from gpufractal.rendering.figures.overlay import ink_of
from tests.inking import inked

SIZE = (400, 300)
DEEP = ("-0.7436438870371587047521915061147740000001", "0.1318259042053119704931320563851390000001")


def scene_with(**view):
    view = {"center": (0.25, 0.5), "span": 4, "fit": "contain", **view}
    return gf.load("sierpinski", {"view": view, "image.size": SIZE, "image.points": 1e5})


def parts(marks):
    return ([m for m in marks if isinstance(m, kind)] for kind in (Line, Label))


def number(text):
    return Fraction(Decimal(text.replace("−", "-")))


@pytest.mark.parametrize(
    "view",
    [
        {},
        {"center": DEEP, "span": "1e-30"},
        {"center": (0, 0), "span": "3e-400"},
        {"center": (1e9, -5e6), "span": 70},
        {"span": (1, 300), "fit": "stretch"},
        {"matrix": [[-1, 0], [0, -1]]},
        {"matrix": [[1, 0.4], [0, 1]], "rotation": 25},
        {"rotation": 90},
    ],
)
def test_labels_give_the_value_at_their_ticks(view):
    scene = scene_with(**view)
    frame = scene.view.frame(SIZE)
    lines, labels = parts(axis_marks(scene, False))
    titles, values = labels[:2], labels[2:]
    counts = [0, 0]
    for label in values:
        line = min(lines, key=lambda line: np.hypot(*np.subtract(line.end, label.center)))
        edge = int(line.start[0] == 0)
        name, *rest = titles[edge].text.split()
        axis, base = "xy".index(name), number(rest[1]) if rest else 0
        stated = (base + number(label.text) - Fraction(frame.center[axis])) / Fraction(frame.pixel)
        for x, y in (line.start, line.end):
            assert float(stated) == pytest.approx(frame.shape[axis] @ (x - 200, 150 - y), abs=1e-6)
        assert len(label.text) <= 9 and "-" not in label.text
        counts[edge] += 1
    assert min(counts) >= 2
    assert all(label.box.lies_in(SIZE) for label in labels)
    assert not any(a.box.meets(b.box) for a, b in combinations(labels, 2))


@pytest.mark.parametrize("bits", [8, 16])
def test_a_tick_is_drawn_at_the_pixel_of_its_value(bits):
    changes = {"color.background": "black", "image.bits": bits, "image.transparent": bits == 16}
    scene = scene_with(center=("0.245", "0.505")).replace(changes)
    bare, marked = (gf.render(scene.replace({"figure.axes": on})).pixels for on in (False, True))
    top = 2**bits - 1
    assert 160 + marked[-2, 160:190, 0].argmax() == 175  # x = 0
    assert 185 + marked[185:215, 1, 0].argmax() == 200  # y = 0
    assert marked[-2, 175].min() == top
    assert np.array_equal(bare[:240, 60:], marked[:240, 60:])


def marked_with(marks, background, pixels, step=1000):
    scene = scene_with().replace({"image.size": pixels.shape[1::-1]})
    return inked(lambda device: ink_of(Task(device, scene), marks, background), pixels, step)


def test_ink_is_blended_in_linear_light_and_has_a_halo():
    black = np.zeros((20, 20, 4), np.uint8) + np.uint8([0, 0, 0, 255])
    pixels = marked_with([Line((10, 0), (10, 20), 12)], "#000000", black)
    assert pixels[5, 9, 0] == pixels[5, 10, 0] > 150
    white = np.full((20, 20, 4), 255, np.uint8)
    pixels = marked_with([Line((10.5, 0), (10.5, 20), 12)], "#000000", white)
    assert pixels[5, 10, 0] == 255 and pixels[5, 9, 0] < 80


@pytest.mark.every_context
def test_tiles_leave_no_seams():
    marks, gray = axis_marks(scene_with(rotation=20), False), np.full((300, 400, 4), 200, np.uint8)
    whole = marked_with(marks, "#000000", gray)
    assert (whole != 200).any() and np.array_equal(whole, marked_with(marks, "#000000", gray, 37))


def test_a_saved_figure_renders_again(tmp_path):
    scene = gf.load("mandelbrot", {"image.size": (200, 150), "figure.axes": True})
    gf.save(scene, tmp_path / "a.png")
    assert gf.render(tmp_path / "a.png").encode() == (tmp_path / "a.png").read_bytes()


def test_drafts_have_axes():
    with gf.Renderer() as renderer:
        changes = {"figure.axes": True, "color.background": "black", "image.points": 1e10}
        job = renderer.start(scene_with(center=("0.245", "0.505")).replace(changes))
        while not (pixels := job.picture().pixels).any():
            job.advance(0)
        job.cancel()
    assert not job.done and pixels[-2, 175].min() == 255


def test_ticks_in_space_are_seen_through_the_camera():
    camera = {"turn": 0, "tilt": 90, "perspective": 0, "pivot": (5, 0, 20), "radius": 10}
    lines, labels = parts(axis_marks(scene_with(center=(5, 20), span=40, **camera), True))
    assert [label.text for label in labels[:2]] == ["x", "z"]  # y is seen from its end
    assert len(labels) > 6
    for label in labels[2:]:
        x, y = label.center
        below = y > max(line.start[1] for line in lines) + 5
        assert float(number(label.text)) == pytest.approx(x / 10 - 15 if below else 35 - y / 10)
    oblique = {**camera, "turn": 30, "tilt": 65, "perspective": 0.3}
    _, labels = parts(axis_marks(scene_with(center=(5, 18), span=40, **oblique), True))
    assert [label.text for label in labels[:3]] == ["x", "y", "z"]


def test_any_text_can_name_an_axis():
    scene = scene_with().replace({"figure.labels": ["θé漢\n{0}\0", "long" * 5000]})
    marks = axis_marks(scene, False)
    assert marked_with(marks, "#ffffff", np.zeros((300, 400, 4), np.uint8)).any()
    _, (across, up, *_) = parts(marks)
    assert across.text == "θé漢 {0}?"
    assert "…" in up.text and up.box.lies_in(SIZE)
    assert text_width(fitted("abcdefghij", 3)) <= 3 and fitted("abc", 0.1) == ""
