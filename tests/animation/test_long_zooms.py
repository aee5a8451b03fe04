"""A long zoom opens on the whole set, centers its target, changes color and ends crisp."""

from decimal import Decimal

import numpy as np
import pytest

import gpufractal as gf
from gpufractal.color.palettes import palette_table
from tests.animation.motion_scenes import commanded, film_of, moving, timeline_of

TARGET = "0.2820,0.0100"
ZOOM = f"mandelbrot --zoom --center {TARGET} --span 1e-9 --iterations 100"


def colors_along(scene, count=9):
    timeline = timeline_of(scene)
    palettes = (timeline.at(share).color.palette for share in np.linspace(0, 1, count))
    return np.array([palette_table(each).colors for each in palettes])


def test_it_opens_on_the_whole_set_and_glides_to_its_target():
    timeline = timeline_of(commanded(f"{ZOOM} --fixed-colors"))
    views = [timeline.at(share).view for share in np.linspace(0, 1, 400)]
    widths = np.array([float(view.seen_span((48, 36))[0]) for view in views])
    assert np.array(views[0].center, float) == pytest.approx((-0.75, 0), abs=0.1)
    assert 2.5 < widths[0] < 4.2
    offsets = np.array([float(Decimal("0.282") - view.center[0]) for view in views]) / widths
    assert 0.2 < offsets[0] < 0.5
    assert (np.diff(offsets) <= 1e-9).all() and np.abs(np.diff(offsets, 2)).max() < 1e-3
    assert not offsets[widths < widths[0] / 33].any()


def test_only_the_octaves_in_which_a_point_stands_still_are_resampled():
    film = film_of(commanded(f"{ZOOM} --set color.levels=[1,100]"))
    stretches = film._octaves.stretches
    assert sum(not octave.pays for octave in stretches) in (5, 6)
    for octave in stretches:
        if octave.pays:
            assert film.timeline.at(octave.start).view.center == film.timeline.at(1).view.center


def test_an_automatic_palette_flows_and_ends_as_the_still_does():
    colors = colors_along(commanded(ZOOM), 65)
    assert colors[[0, -1]] == pytest.approx(
        np.array([palette_table("tidewater").colors] * 2), abs=0.01
    )
    assert np.abs(colors - colors[0]).max() > 0.3
    assert np.abs(np.diff(colors, axis=0)).max() < 0.1


def test_a_given_palette_turns_unless_the_colors_are_fixed():
    turning = timeline_of(commanded(f"{ZOOM} --palette viridis"))
    assert (turning.at(0.5).color.palette, turning.at(1).color.offset) == ("viridis", 2)
    for line in (ZOOM, f"{ZOOM} --palette viridis"):
        moved = timeline_of(commanded(f"{line} --fixed-colors")).moving_keys
        assert moved == {"view.center", "view.span"}


def test_keyframes_alone_get_none_of_it():
    scene = moving("mandelbrot", {"time": 9, "view.center": TARGET, "view.span": 1e-9})
    timeline = timeline_of(gf.Scene.from_toml(scene.to_toml()))
    assert timeline.moving_keys == {"view.center", "view.span"}
    assert timeline.at(0.5).view.center != timeline.at(1).view.center


def test_the_outline_does_not_veil_a_deep_minibrot():
    view = gf.load("deep-minibrot").view
    place = f"--center {view.center[0]},{view.center[1]} --span 1e-101 --iterations 30000"
    timeline = timeline_of(commanded(f"mandelbrot --zoom {place} --samples 1"))
    assert timeline.at(0.5).color.outline_opacity == pytest.approx(0.72)
    end = timeline.at(1)
    veiled = end.replace({"color.outline_opacity": None, "color.lighting": None})
    assert gf.render(end).pixels.std() > 1.3 * gf.render(veiled).pixels.std()
