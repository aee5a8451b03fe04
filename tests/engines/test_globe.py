"""The Riemann sphere as a view."""

import numpy as np
import pytest

import gpufractal as gf
from gpufractal.scene.camera import Camera
from gpufractal.viewer.exploring.navigation import rolled

SIZE = (120, 90)


def scene_of(source, turn, tilt, **keys):
    view = {"view.turn": turn, "view.tilt": tilt, "view.center": 0j, "view.span": 3}
    return gf.load(source, {"system.sphere": True, "image.size": SIZE, **view, **keys})


def on_globe(view, offsets):
    """Return the points of the unit sphere at offsets from the middle, with NaN beside it."""
    frame = view.frame(SIZE)
    seen = frame.origin + offsets @ frame.basis.T
    with np.errstate(invalid="ignore"):
        depth = np.sqrt(1 - (seen**2).sum(axis=-1, keepdims=True))
    return np.concatenate([seen, depth], -1) @ Camera(view.turn, view.tilt, 0, (0, 0, 0), 1).axes


def plane_points(scene):
    offsets = np.stack(np.meshgrid(np.arange(120) - 59.5, 44.5 - np.arange(90)), -1)
    x, y, z = np.moveaxis(on_globe(scene.view, offsets), -1, 0)
    with np.errstate(invalid="ignore"):
        return (x + 1j * y) / (1 + z)


@pytest.mark.every_context
@pytest.mark.parametrize(("turn", "tilt"), [(0, 0), (70, 110), (-20, 180)])
def test_the_globe_shows_the_stereographic_plane(turn, tilt):
    scene = scene_of("newton-cubic", turn, tilt)
    fields, z = gf.compute(scene), plane_points(scene)
    with np.errstate(all="ignore"):
        for _ in range(80):
            z = z - (z**3 - 1) / (3 * z**2)
    basins = np.where(np.isnan(z), -1, abs(z[..., None] - fields["roots"]).argmin(axis=-1))
    assert (fields["basin"] == basins).mean() > 0.998

    scene = scene_of("mandelbrot", turn, tilt, **{"system.iterations": 30})
    c = plane_points(scene)
    z, counts = 0 * c, np.full(c.shape, -1)
    with np.errstate(all="ignore"):
        for n in range(1, 31):
            z = z * z + c
            counts[(counts < 0) & (abs(z) > scene.system.bailout)] = n
    assert (gf.compute(scene)["iterations"] == counts).mean() > 0.998


def test_the_limb_covers_each_pixel_by_its_area():
    scene = scene_of("newton-cubic", 10, 150, **{"image.transparent": True})
    alpha = gf.render(scene).pixels[..., 3] / 255
    fine = (np.arange(120 * 8) - 479.5) ** 2 + (np.arange(90 * 8)[:, None] - 359.5) ** 2 < 320**2
    assert abs(alpha - fine.reshape(90, 8, 120, 8).mean(axis=(1, 3))).max() < 0.1


def test_a_drag_carries_the_globe_with_the_hand():
    random = np.random.default_rng(0)
    for turn, tilt, rotation, *by in random.uniform(-1, 1, (20, 5)) * (180, 180, 180, 3, 3):
        view = scene_of("newton-cubic", turn, tilt, **{"view.rotation": rotation}).view
        moved, near = rolled(view, SIZE, tuple(by)), np.array([[0, 0], [2, 1.0]])
        gaps = on_globe(moved, near + np.array([by[0], -by[1]])) - on_globe(view, near)
        assert abs(gaps).max() < 1e-3
