"""L-systems in space, against the camera's own arithmetic."""

import re

import numpy as np
import pytest

import gpufractal as gf
from gpufractal.gpu.device import Device

SIZE = (120, 90)


def scene_of(axiom, changes=(), **keys):
    system = {"kind": "lsystem", "turtle": "abop", "axiom": axiom, "depth": 0, **keys}
    return gf.load({"system": system}, {"image.size": SIZE, **dict(changes)})


def in_pixels(scene, points):
    view = scene.resolved().view
    frame = view.frame(SIZE)
    x, y = np.linalg.solve(frame.basis, (view.camera().project(points) - frame.origin).T)
    return x + SIZE[0] / 2 + 1j * (SIZE[1] / 2 - y)


def samples():
    rows, columns = (np.indices((SIZE[1] * 4, SIZE[0] * 4)) + 0.5) / 4
    return columns + 1j * rows


def share(inside):
    return inside.reshape(SIZE[1], 4, SIZE[0], 4).mean(axis=(1, 3))


def test_lines_cover_what_the_camera_sees_of_them():
    view = {"view.turn": 50, "view.tilt": 60, "view.perspective": 0, "view.rotation": 20}
    fields = gf.compute(scene_of("F(2)&F!(0.5)+F/(30)^F", view | {"color.dot": 50}))
    lines, z = fields.scene.system.model("plain", 0).lines, samples()
    inside = np.zeros(z.shape, bool)
    for ends, width in zip(lines.corners, lines.widths, strict=True):
        a, b = in_pixels(fields.scene, ends)
        inside |= np.abs(z - a - np.clip(((z - a) / (b - a)).real, 0, 1) * (b - a)) < 3 * width
    assert inside.any() and np.abs(fields["coverage"] - share(inside)).max() <= 1 / 16


def test_a_hollow_polygon_is_filled_in_perspective(tmp_path):
    scene = scene_of("&(20){f(2)+f+f-f+f+f(2)}", {"view.perspective": 0.6})
    fields, z = gf.compute(scene), samples()
    ring = in_pixels(fields.scene, scene.system.model("plain", 0).polygons[0].corners[0])
    turning = sum(np.angle((b - z) / (a - z)) for a, b in zip(ring, np.roll(ring, 1), strict=True))
    assert len(ring) == 6 and np.abs(fields["coverage"] - share(np.abs(turning) > 3)).max() <= 1 / 8
    gf.save(scene, tmp_path / "leaf.svg")
    outline = re.search(r' d="([^"]*)"', (tmp_path / "leaf.svg").read_text())[1]
    corners = np.array(re.findall(r"-?[\d.]+", outline), float).view(complex)
    assert np.abs(corners[:, None] - ring).min(axis=0).max() < 0.1


@pytest.mark.parametrize("behind", ["G(2)", "-(90)f(0.5)+{f(2)+f+f(2)}"])
def test_the_nearer_hides_the_farther(behind):
    colors = {"F": "#ff0000", behind[0].replace("-", "{"): "#0000ff"}
    side = {"view.tilt": 90, "color.dot": 50, "color.lighting": 0}
    scene = scene_of(f"[F(2)]&f^{behind}", side, colors=colors)
    front, back = (gf.render(scene.replace({"view.turn": t})).pixels[45, 60] for t in (0, 180))
    assert front.argmax() == 0 and back.argmax() == 2


def test_reveal_follows_the_order_of_drawing():
    view = {"view.center": [0, 1], "view.span": 4, "view.pivot": [0, 0, 1], "view.radius": 2}
    view |= {"color.dot": 20}
    half = gf.compute(scene_of("F&{f+f+f}FF", view | {"image.reveal": 0.5}))
    assert np.array_equal(half["coverage"], gf.compute(scene_of("F&{f+f+f}", view))["coverage"])


def test_turning_the_camera_uploads_nothing(monkeypatch):
    scene = gf.load("leafy-bush", {"system.depth": 4, "image.size": SIZE})
    first = gf.render(scene).pixels
    monkeypatch.setattr(Device, "upload", None)
    assert not np.array_equal(first, gf.render(scene.replace({"view.turn": 100})).pixels)
