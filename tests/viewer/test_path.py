"""Keyframes that are set in the window."""

import math
import random
import sys
from decimal import Decimal
from pathlib import Path as File

import pytest
from PIL import Image

import gpufractal as gf
from gpufractal.animation import keying
from gpufractal.animation.interpolation.poses import by_time
from gpufractal.animation.interpolation.tracks import value_at
from gpufractal.rendering.resolve import with_defaults
from gpufractal.scene.scene import restacked
from gpufractal.schema.values import Choice, Flag, Real, Whole
from gpufractal.viewer.exploring import keeping
from gpufractal.viewer.exploring.path import Path
from gpufractal.viewer.lenses.state import Lenses
from tests.kinds import NAMES, scene_of
from tests.viewer.desktop import until
from tests.viewer.undrawn import Undrawn, zoom


def path_of(source, changes=None):
    explorer = Undrawn(gf.load(source, changes), "mandelbrot", size=(96, 64))
    return explorer, Path(explorer)


def times(path):
    return [stop.time for stop in path.player.stops]


def along(explorer, read):
    return [read(pose) for pose in by_time(explorer.scene).values()]


def offsets(explorer):
    return along(explorer, lambda pose: pose.color.offset)


@pytest.fixture
def recorded():
    explorer, path = path_of("mandelbrot", {"system.iterations": 50})
    path.add()
    zoom(explorer, 1 / 64)
    explorer.edit({"color.offset": 0.5})
    path.add()
    return explorer, path


@pytest.fixture
def three(recorded):
    explorer, path = recorded
    explorer.edit({"color.offset": 0.9, "color.cycles": 3})
    path.add()
    return recorded


def test_the_saved_path_leads_from_the_first_view_to_the_last(recorded):
    explorer, path = recorded
    path.save()
    path.save()
    assert sorted(file.name for file in File().glob("*.toml")) == [
        "mandelbrot-path-2.toml",
        "mandelbrot-path.toml",
    ]
    scene = gf.load("mandelbrot-path.toml", {"animation.frames": 2, "view.span": 1})
    assert [keyframe.time for keyframe in scene.keyframes] == [0, 3]
    first, last = (picture.scene for picture in gf.frames(scene))
    assert last.view.center == explorer.view.center
    assert float(first.view.span[0] / last.view.span[0]) == pytest.approx(64)
    assert (first.color.offset, last.color.offset) == (0, 0.5)


def test_playing_zooms_steadily_and_one_undo_returns_to_what_was_not_keyed(recorded):
    explorer, path = recorded
    explorer.edit({"color.cycles": 7})
    end, widths = explorer.scene, []
    path.player.toggle()
    while path.player.playing:
        path.advance(0.75)
        widths.append(math.log2(explorer.scene.view.span[0] / end.view.span[0]))
    assert widths == pytest.approx([4.5, 3, 1.5, 0], abs=1e-6)
    path.player.seek(1)
    assert explorer.scene.color.cycles != 7
    explorer.undo()
    assert explorer.scene == end


def test_scrubbing_spares_redo_and_an_edit_stops_the_playing(recorded):
    explorer, path = recorded
    both = explorer.scene
    explorer.edit({"color.cycles": 7})
    explorer.undo()
    path.player.seek(1)
    explorer.redo()
    assert explorer.scene.color.cycles == 7
    explorer.undo()
    assert explorer.scene == both
    path.player.toggle()
    explorer.edit({"color.offset": 0.9})
    path.advance(0.1)
    assert not path.player.playing
    assert (explorer.scene.color.offset, offsets(explorer)) == (0.9, [0, 0.5])


def test_a_loop_plays_there_and_back(recorded):
    explorer, path = recorded
    path.set_animation("loop", True)
    path.player.toggle()
    seen = [path.advance(1.0) or explorer.scene.color.offset * 6 for _ in range(8)]
    assert seen == pytest.approx([1, 2, 3, 2, 1, 0, 1, 2])


def test_one_keyframe_is_no_path():
    explorer, path = path_of("mandelbrot")
    path.add()
    for command in (path.save, path.player.toggle):
        explorer.error = ""
        command()
        assert "two keyframes" in explorer.error


def test_a_key_stands_still_until_the_keyframe_before_its_change(three):
    explorer, path = three
    path.player.seek(2)
    assert explorer.scene.color.cycles == gf.load("mandelbrot").color.cycles


def test_inserting_updating_retiming_easing_and_deleting_are_steps_to_undo(three):
    explorer, path = three
    start = explorer.scene
    path.player.seek(1)
    explorer.edit({"color.offset": 0.1})
    path.add()
    assert (times(path), offsets(explorer)) == ([0, 1, 3, 5], [0, 0.1, 0.5, 0.9])
    explorer.edit({"color.offset": 0.2})
    path.update()
    path.retime(99)
    assert (times(path), offsets(explorer)) == ([0, 2.99, 3, 5], [0, 0.2, 0.5, 0.9])
    path.retime(3.99, with_later=True)
    path.set_ease("hold")
    assert (times(path), explorer.scene.keyframes[1].ease) == ([0, 3.99, 4, 6], "hold")
    path.delete()
    assert offsets(explorer) == [0, 0.5, 0.9]
    path.player.seek(0)
    path.delete()
    assert (times(path), offsets(explorer)) == ([0, 2], [0.5, 0.9])
    for _ in range(11):
        explorer.undo()
    assert explorer.scene == start


def test_an_edit_reaches_the_animation_only_when_it_is_applied(three):
    explorer, path = three
    explorer.edit({"color.palette": "viridis", "color.offset": 0.3})
    assert keying.left_out(explorer.scene) == ["color.palette"]
    assert "viridis" not in along(explorer, lambda pose: pose.color.palette)
    path.apply_to_all()
    assert along(explorer, lambda pose: pose.color.palette) == ["viridis"] * 3
    assert offsets(explorer) == [0, 0.5, 0.9]


def test_an_opened_animation_shows_its_true_times_and_keeps_its_tracks():
    keyframes = [{"time": 1, "view.span": 0.04}, {"time": 2, "color.offset": 1}]
    motion = {"keyframe": keyframes, "animation.frames": 80, "animation.fps": 10, "view": None}
    explorer, path = path_of("mandelbrot", motion)
    assert times(path) == [0, 4, 8]
    zoom(explorer, 1e-3)
    path.player.seek(2)
    while path.player.busy:  # the worker frames the automatic views first
        path.advance(0)
    assert float(explorer.scene.view.span[0]) == pytest.approx(math.sqrt(6 * 0.04))
    path.step(1)
    assert (path.selected, explorer.scene.color.offset) == (1, 0.5)
    path.set_length(2)
    path.set_animation("fps", 4)
    assert times(path) == [0, 1, 2]
    assert explorer.scene.animation.given() == {"fps": 4}


def test_a_path_leads_into_a_julia_set_and_out_again():
    explorer, path = path_of("mandelbrot")
    lenses = Lenses(explorer, 1)
    for _ in range(3):
        path.add()
        lenses.point = Decimal("-0.8"), Decimal("0.16")
        lenses.enter_or_return()
    path.save()
    scene = gf.load("mandelbrot-path.toml", {"animation.frames": 3})
    planes = [picture.scene.system.parameter_names() for picture in gf.frames(scene)]
    assert planes == [("c",), (), ("c",)]


def test_layers_keep_their_keys_as_they_move_and_go():
    layers = [{"color.cycles": 2}, {"color.cycles": 3, "opacity": 0.5}]
    explorer, path = path_of("mandelbrot", {"layer": layers})
    path.add()
    explorer.edit({"layer.1.opacity": 1, "layer.1.color.offset": 0.4})
    path.add()
    explorer.go_to(restacked(explorer.scene, [1, 0]))
    for change in ({"layer.2.blend": "screen"}, {"layer.1": None}):
        explorer.edit(change)
        path.player.seek(1)
        moving = explorer.scene.layers[0].blending.opacity, explorer.scene.layer_scenes[0].color
        assert (moving[0], moving[1].offset, moving[1].cycles) == (0.75, 0.2, 3)
    assert explorer.edit({"layer.0.system": gf.load("fern").system})
    assert along(explorer, lambda pose: pose.layers[0].blending.opacity) == [0.5, 1]
    assert along(explorer, lambda pose: pose.layer_scenes[0].system.kind) == ["ifs"] * 2
    explorer.edit({"layer.0": None})
    assert along(explorer, lambda pose: pose.layers) == [explorer.scene.layers] * 2


def test_what_cannot_play_is_refused_with_the_reason():
    explorer, path = path_of("newton-cubic", {"system.formula": "z^2 - 1", "system.roots": [1, -1]})
    path.add()
    assert explorer.edit({"system.formula": "z^3 - z", "system.roots": [1, -1, 0]})
    path.add()
    assert "system.roots: has lists of different lengths" in explorer.error
    assert times(path) == [0]


@pytest.mark.parametrize(
    ("source", "key", "value"),
    [("mandelbrot", "color.edges", "colors"), ("fern", "system.threshold", 0.05)],
)
def test_a_switch_of_the_way_to_draw_is_animated(source, key, value):
    explorer, path = path_of(source)
    path.add()
    explorer.edit({key: value})
    path.add()
    *_, last = gf.frames(explorer.scene.replace({"animation.frames": 2, "image.size": (24, 16)}))
    assert value_at(last.scene, key) == value


def test_keyframes_hold_what_the_frame_shows(recorded):
    explorer, path = recorded
    explorer.exports.size, path.player.framed = (40, 80), True
    zoom(explorer, 0.5)
    seen = explorer.frame
    path.add()
    keyed = by_time(explorer.scene)[5].view.frame((40, 80))
    assert keyed.extent[2:] == pytest.approx(seen.extent[2:])
    path.player.seek(5)
    assert explorer.frame.extent == pytest.approx(seen.extent)


def test_videos_are_written_one_after_another_and_can_be_given_up(recorded, monkeypatch):
    explorer, path = recorded
    exports = explorer.exports
    path.export("long.gif")
    exports.size = (24, 16)
    path.set_animation("fps", 1)
    path.export("short.gif")
    exports.cancel(File("long.gif"))
    with monkeypatch.context() as patch:
        patch.setattr(keeping, "find_spec", lambda name: None)
        patch.setitem(sys.modules, "av", None)
        path.export("short.mp4")
    assert "pip install 'gpufractal[video]'" in explorer.error
    (ending,) = until(exports.news, "the video")
    with Image.open(ending.written) as video:
        assert (video.size, video.n_frames) == ((24, 16), 3)
    assert [file.name for file in File().iterdir() if file.name != "state"] == ["short.gif"]


def random_edit(scene, rng):
    """Return a change such as the panel makes, which the scene may well refuse."""
    layers = len(scene.layers)
    if rng.random() < 0.3:
        reverse = restacked(scene, range(layers)[::-1])
        return rng.choice(
            [
                {f"layer.{layers}.blend": "screen"},
                {"layer.0": None},
                {"layer.0.system": rng.choice([None, scene_of(rng.choice(NAMES)).system])},
                {"layer": reverse.layers, "keyframe": reverse.keyframes},
                {"layer.0.opacity": rng.random()},
                {"system.final": rng.choice([False, {"variations": {"swirl": 1}}, {"color": 1}])},
                {"system.params.c": rng.choice([None, rng.random()])},
                {"color.palette": rng.choice(["viridis", ["red", "blue"], None])},
            ]
        )
    section = rng.choice([scene.system, scene.system, scene.view, scene.color])
    name, declared = rng.choice(list(section.settings().items()))
    type, value = declared.type, getattr(section, name)
    if isinstance(type, Choice):
        value = rng.choice(type.options)
    elif isinstance(type, Flag):
        value = not value
    elif isinstance(type, Real | Whole):
        value = rng.uniform(max(type.low, -2), min(type.high, max(type.low, 0) + 4))
        value = round(value) if isinstance(type, Whole) else value
    elif name == "params" and value:
        name, value = f"params.{rng.choice(list(value))}", rng.random()
    elif isinstance(value, tuple) and len(value) > 1:
        value = rng.choice([value[1:], value[::-1]])
    else:
        value = None
    prefix = f"layer.{rng.randrange(layers)}." if layers and rng.random() < 0.4 else ""
    return {f"{prefix}{section.table}.{name}": value}


def wander(name, seed, steps):
    """Edit, key, scrub and delete at random; yield each time that K has accepted a picture."""
    rng = random.Random(f"{name} {seed}")
    explorer, path = path_of(scene_of(name))
    path.add()
    for _ in range(steps):
        for _ in range(rng.randrange(1, 4)):
            before = explorer.scene
            try:
                with_defaults(before.replace(change := random_edit(before, rng)))
            except gf.InputError:
                continue
            explorer.edit(change)
        zoom(explorer, rng.uniform(0.5, 2))
        count, picture = len(times(path)), explorer.scene
        rng.choice([path.add, path.add, path.add, path.update])()
        if len(times(path)) > count:
            yield explorer, path, picture
        else:
            assert explorer.error or len(times(path)) == count
            explorer.error = ""
        if rng.random() < 0.3:
            path.player.seek(rng.choice([*times(path), rng.random() * path.player.length]))
            if len(times(path)) > 2 and rng.random() < 0.5:
                path.delete()


@pytest.mark.parametrize("name", NAMES)
def test_whatever_k_accepts_plays_and_is_saved(name):
    accepted = 0
    for explorer, path, picture in wander(name, 0, 4):
        accepted += 1
        scene = explorer.scene
        assert gf.Scene.from_toml(scene.to_toml()) == scene
        keyed = by_time(scene)[path.player.time]
        assert (keyed.color, keyed.view.center) == (picture.color, picture.view.center)
        path.player.seek(0)
        path.player.toggle()
        while path.player.playing:
            path.advance(0.7)
        assert (explorer.error, path.player.time) == ("", path.player.length)
        assert explorer.history.aside == scene
    assert accepted
