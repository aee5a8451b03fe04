"""The mouse and the keys, with neither a window nor a worker."""

from types import SimpleNamespace
from unittest.mock import Mock

import numpy as np
import pytest

import gpufractal as gf
from gpufractal.viewer.background.messages import Rows, Status
from gpufractal.viewer.controls import Controls
from gpufractal.viewer.exploring import navigation
from gpufractal.viewer.exploring.explorer import Explorer

FLAT = {"view.center": [0, 0], "view.span": [4, 2]}
SPACE = {"turn": 0, "tilt": 60, "perspective": 0, "pivot": [0, 0, 0], "radius": 30}


@pytest.fixture
def host():
    return SimpleNamespace(clipboard="", quit=Mock(), toggle_full_screen=Mock())


@pytest.fixture
def controls_for(monkeypatch, host):
    def make(source, changes):
        scene = gf.load(source, changes)
        link = Mock(arrivals=lambda: [Status(1, recorded=scene)])
        monkeypatch.setattr("gpufractal.viewer.exploring.explorer.Link", lambda *_: link)
        explorer = Explorer(scene, size=(400, 200))
        explorer.update()
        return Controls(explorer, host)

    return make


@pytest.fixture
def controls(controls_for):
    return controls_for("mandelbrot", FLAT)


def glide(controls):
    frames = 0
    while controls.moving:
        controls.advance(1 / 60)
        frames += 1
        assert frames < 100
    return frames


def tap(controls, chord):
    *modifiers, name = chord.split("+")
    controls.key(name, modifiers, True)
    controls.key(name, modifiers, False)
    glide(controls)


def drag(controls, start, end, button="left", modifiers=()):
    controls.move_to(start)
    controls.press(button, modifiers)
    for place in np.linspace(start, end, 5)[1:]:
        controls.move_to(tuple(place))
    controls.release()


def extent(controls):
    return pytest.approx(controls.explorer.frame.extent, abs=1e-6)


def test_the_wheel_glides_about_the_pointer(controls):
    controls.move_to((300, 50))
    controls.scroll(2)
    assert glide(controls) > 5
    frame = controls.explorer.frame
    assert float(frame.pixel) == pytest.approx(0.01 / 1.4**2)
    assert [*map(float, navigation.point_at(frame, (300, 50)))] == pytest.approx([1, 0.5])


def test_each_drag_is_one_step_to_undo_and_redo(controls):
    drag(controls, (100, 100), (200, 150))
    drag(controls, (100, 100), (200, 100))
    assert extent(controls) == (-4, 0, -0.5, 1.5)
    tap(controls, "ctrl+z")
    assert extent(controls) == (-3, 1, -0.5, 1.5)
    tap(controls, "u")
    assert extent(controls) == (-2, 2, -1, 1)
    tap(controls, "ctrl+shift+z")
    assert extent(controls) == (-3, 1, -0.5, 1.5)
    tap(controls, "r")
    assert extent(controls) == (-2, 2, -1, 1)


def test_a_box_zooms_but_a_click_does_not(controls):
    drag(controls, (200, 100), (202, 101), "right")
    assert extent(controls) == (-2, 2, -1, 1)
    drag(controls, (200, 100), (300, 50), "right")
    assert extent(controls) == (0, 1, 0, 0.5)


def test_a_box_by_key(controls):
    for place in ((200, 100), (300, 50)):
        controls.move_to(place)
        tap(controls, "b")
    assert extent(controls) == (0, 1, 0, 0.5)


def test_rotation_follows_the_hand(controls):
    drag(controls, (300, 100), (200, 0), modifiers={"ctrl"})
    place = navigation.places_of(controls.explorer.frame, np.array([[1.0, 0.0]]))[0]
    assert place == pytest.approx((200, 0), abs=1e-3)


@pytest.mark.parametrize(
    ("key", "signs"),
    [
        ("left", (-1, 0, 0, 0)),
        ("right", (1, 0, 0, 0)),
        ("up", (0, 1, 0, 0)),
        ("down", (0, -1, 0, 0)),
        ("=", (0, 0, -1, 0)),
        ("-", (0, 0, 1, 0)),
        ("[", (0, 0, 0, -1)),
        ("]", (0, 0, 0, 1)),
    ],
)
def test_a_tap_between_two_frames_still_moves(controls, key, signs):
    tap(controls, key)
    view = controls.explorer.view
    assert tuple(np.sign([*view.center, view.span[0] - 4, view.rotation])) == signs


def test_a_held_key_is_let_go_with_the_focus(controls):
    controls.key("left", (), True)
    controls.advance(1)
    assert controls.moving
    controls.let_go()
    assert not controls.moving


def test_in_space_a_drag_orbits_and_shift_pans(controls_for):
    controls = controls_for("lorenz", {**FLAT, "view": SPACE})
    drag(controls, (100, 100), (140, 120))
    assert (controls.explorer.view.turn, controls.explorer.view.tilt) == (-20, 50)
    drag(controls, (100, 100), (200, 100), modifiers={"shift"})
    assert (controls.explorer.view.turn, controls.explorer.view.center) == (-20, (-1, 0))


def test_a_drag_turns_the_sphere_past_the_tilt_of_a_relief(controls_for):
    view = {"center": (0, 0), "span": 4, "turn": 0, "tilt": 100, "fit": "contain"}
    controls = controls_for("newton-sphere", {**FLAT, "view": view})
    drag(controls, (100, 100), (100, 80))
    tilted = 100 + np.degrees(20 * 4 / controls.explorer.size[0])
    assert controls.explorer.scene.view.tilt == pytest.approx(tilted)


@pytest.mark.parametrize(("matrix", "tilt"), [([[1, 0], [0, 1]], 50), ([[1, 0], [0, -1]], -50)])
def test_the_near_side_of_a_flame_follows_the_pointer(controls_for, matrix, tilt):
    def place():
        view = controls.explorer.view
        return view.camera().project(near[None])[0] * np.diag(matrix) * [1, -1]

    view = SPACE | {"tilt": tilt, "matrix": matrix}
    controls = controls_for("flame-koi", {**FLAT, "view": view, "system.space": True})
    near = controls.explorer.view.camera().axes[2]
    before = place()
    drag(controls, (100, 100), (110, 90))
    assert np.sign(place() - before).tolist() == [1, -1]


def test_a_flat_flame_pans_whatever_its_camera(controls_for):
    controls = controls_for("flame-koi", {**FLAT, "view": SPACE})
    drag(controls, (100, 100), (200, 100))
    assert (controls.explorer.view.turn, controls.explorer.view.center) == (SPACE["turn"], (-1, 0))


def test_copy_and_paste(controls, host):
    copied = controls.explorer.scene
    tap(controls, "ctrl+c")
    tap(controls, "left")
    tap(controls, "ctrl+v")
    assert controls.explorer.scene == copied
    host.clipboard = "dear diary"
    tap(controls, "ctrl+v")
    assert controls.explorer.scene == copied
    assert controls.explorer.error


def test_pasted_coordinates_move_only_the_center(controls):
    explorer, span = controls.explorer, controls.explorer.view.span
    explorer.paste("Re: −0.75\r\nIm: 0.125")
    assert (explorer.view.center, explorer.view.span) == ((-0.75, 0.125), span)
    explorer.paste("1, 2, 3")
    assert "view.center" in explorer.error


@pytest.mark.parametrize(
    "text",
    [
        "Re: -0.75\r\nIm: 0\r\nZoom: 1E3\r\n",
        'location.real = "-0.75"\nlocation.imag = "0"\nlocation.zoom = "1e3"',
    ],
)
def test_other_programs_locations_are_pasted_and_dropped(controls, text, tmp_path):
    explorer = controls.explorer
    (path := tmp_path / "location").write_text(text)
    for take, source in ((explorer.paste, text), (explorer.open, str(path))):
        take(source)
        assert (explorer.error, explorer.scene.view.center) == ("", (-0.75, 0))
        assert explorer.scene.view.frame((400, 200)).pixel < 1e-4
        explorer.undo()


def test_a_dropped_palette_recolors_and_its_warning_is_shown(controls, tmp_path, recwarn):
    explorer, before = controls.explorer, controls.explorer.scene
    (path := tmp_path / "two.hex").write_text("#ff000080 #0000ff")
    explorer.open(str(path))
    assert explorer.scene == before.replace({"color.palette": "red,blue"})
    assert "left out: transparency" in explorer.notice
    assert not recwarn


def test_resizing_keeps_all_that_was_seen(controls_for):
    controls = controls_for("mandelbrot", {**FLAT, "view.span": 4})
    controls.explorer.resize((800, 200))
    assert extent(controls) == (-4, 4, -1, 1)
    controls.explorer.resize((0, 0))  # minimized
    controls.explorer.resize((200, 200))
    assert extent(controls) == (-2, 2, -2, 2)


def test_recoloring_an_automatic_view_does_not_lose_it(controls_for):
    explorer = controls_for("mandelbrot", FLAT).explorer
    explorer.edit({"view.center": None, "view.span": None})
    assert explorer.view is None
    explorer._note(Status(2, recorded=gf.load("mandelbrot", FLAT)))
    explorer.edit({"color.offset": 0.5})
    assert explorer.view is not None


def test_no_key_has_two_meanings(controls):
    keys = [key for binding in controls.bindings for key in binding.keys]
    assert len(keys) == len(set(keys))


@pytest.mark.parametrize(("button", "way"), [("left", -1), ("right", 1)])
def test_a_button_that_is_held_flies_about_the_pointer_in_one_step_to_undo(controls, button, way):
    explorer, place = controls.explorer, (300, 50)
    before, point = explorer.scene, navigation.point_at(explorer.frame, place)
    controls.move_to(place)
    controls.press(button, ())
    for _ in range(120):
        controls.advance(1 / 60)
    assert explorer.heading.toward == place
    assert navigation.place_of(explorer.frame, point) == pytest.approx(place, abs=0.01)
    controls.move_to((100, 150))  # which steers, and neither pans nor draws a box
    assert navigation.place_of(explorer.frame, point) == pytest.approx(place, abs=0.01)
    assert controls.box is None
    controls.release()
    glide(controls)
    assert explorer.heading is None
    assert 4 < (float(explorer.view.span[0]) / 4) ** way < 8
    explorer.undo()
    assert explorer.scene == before


@pytest.mark.parametrize(("button", "zoom"), [("left", 1 / 2.23), ("right", 1.28)])
def test_a_flight_waits_for_its_pictures(controls, button, zoom):
    explorer = controls.explorer
    controls.move_to((300, 50))
    controls.press(button, ())
    for number in (1, 2):
        pixels = np.zeros((200, 400, 4), np.uint8)
        explorer.stacks["main"].add(Rows("main", 1, number, explorer.frame, range(200), pixels))
        for _ in range(60):
            controls.advance(1 / 30)
        assert float(explorer.view.span[0]) / 4 == pytest.approx(zoom**number, rel=0.03)
    # A further wish would cut short the picture that it waits for.
    waiting = explorer.scene
    controls.advance(1 / 30)
    assert explorer.scene is waiting


def test_a_drag_that_rests_does_not_fly(controls):
    controls.move_to((100, 100))
    controls.press("left", ())
    controls.move_to((110, 100))
    controls.advance(2)
    assert controls.explorer.view.span == (4, 2)
