"""Keyframes as people type them, and how each type of value moves."""

import pickle
import random
from decimal import Decimal

import numpy as np
import pytest

import gpufractal as gf
from gpufractal.animation.interpolation.tracks import value_at
from gpufractal.errors import InputError
from gpufractal.scene.animation import EASES
from tests.animation.motion_scenes import JULIA, film_of, moving, timeline_of

DIGITS = "-0." + "7436438870" * 5 + "3715870475"
HEAD = """
[system]
kind = "escape"
formula = "z^2 + c"
iterations = 20
[image]
size = [32, 24]
"""
TYPED = f"""{HEAD}
[[keyframe]]
time = 4
view.center = [{DIGITS}, 0.1]
"view.span" = 1e-50
[[keyframe]]
time = 2
ease = "in"
color = {{ gamma = 3, offset = 0.5 }}
[[keyframe]]
time = 2
Color.Gamma = 2
"""


def path_of(scene, key, shares):
    timeline = timeline_of(scene)
    return [value_at(timeline.at(share), key) for share in shares]


def test_typed_keyframes_are_ordered_merged_and_exact():
    timeline = timeline_of(gf.Scene.from_toml(TYPED))
    assert timeline.at(1).view.center == (Decimal(DIGITS), Decimal("0.1"))
    assert (timeline.at(0.25).color.gamma, timeline.at(0.25).color.offset) == (1.5, 0.125)
    assert (timeline.at(0.9).color.gamma, timeline.at(0.9).color.offset) == (2, 0.5)


def test_round_trips():
    scene = gf.Scene.from_toml(TYPED).replace({"animation.formulas": {"color.cycles": "1 + t"}})
    assert DIGITS in scene.to_toml()
    assert gf.Scene.from_toml(scene.to_toml()) == scene
    assert gf.Scene.from_dict(scene.to_dict()) == scene
    assert pickle.loads(pickle.dumps(scene)) == scene


def test_center_and_span_may_come_from_two_keyframes_of_one_time():
    scene = moving("julia", {"time": 1, "view.span": 1}, {"time": 1, "view.center": [0.5, 0]})
    assert timeline_of(scene).at(1).view.center == (Decimal("0.5"), 0)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("view.span = 1", "keyframe 1: has no time"),
        ("time = -1", "keyframe 1: time"),
        ("time = 1\nease = 'inout'", "keyframe 1: ease.*in-out"),
        ("time = 1.5\nview.spam = 1", "keyframe at time 1.5: view.spam.*view.span"),
        ("time = 1\nview.span = -1", "keyframe at time 1: view.span"),
        ("time = 1\nimage.size = [9, 9]", "keyframe 1: 'image.size' cannot change"),
        ("time = 1\nview.span = 1\n'view.span' = 2", "keyframe 1: 'view.span' is given twice"),
        ("time = 1\nview = {}", "keyframe 1: 'view' is an empty table"),
        ("time = 1\ncolor.gamma = nan", "keyframe 1: 'color.gamma'"),
    ],
)
def test_errors_name_the_keyframe(text, message):
    with pytest.raises(InputError, match=message):
        gf.Scene.from_toml(f"{HEAD}[[keyframe]]\ntime = 9\ncolor.gamma = 2\n[[keyframe]]\n{text}")


@pytest.mark.parametrize(
    ("ease", "share"), [*zip(EASES, [0.25, 0.25, 0.0625, 0.4375, 0.15625, 0], strict=True)]
)
def test_eases(ease, share):
    scene = moving("julia", {"time": 2, "ease": ease, "color.gamma": 3})
    assert path_of(scene, "color.gamma", [0, 0.25, 1]) == pytest.approx([1, 1 + 2 * share, 3])


def test_a_spline_passes_its_keyframes_without_a_corner_or_an_overshoot():
    keyframes = [{"time": t, "color.gamma": v} for t, v in [(1, 2), (2, 10), (4, 0.1)]]
    gammas = np.array(path_of(moving("julia", *keyframes), "color.gamma", np.linspace(0, 1, 401)))
    assert gammas[[100, 200, 400]].tolist() == [2, 10, 0.1]
    assert (gammas.min(), gammas.max()) == (0.1, 10)
    assert np.abs(np.diff(gammas, 2)).max() < 0.005  # straight lines would give 0.13


@pytest.mark.parametrize(
    ("source", "key", "first", "last", "middle"),
    [
        ("julia", "system.params.c", 1, "2i", [0.5, 1]),
        ("julia", "system.params.c.0", 0, 1, 0.5),
        ("julia", "system.iterations", 10, 1000, 100),
        ("julia", "color.stripes", 2, 6, 4),
        ("julia", "color.trap_center", [0, 1], [2, 3], [1, 2]),
        ("julia", "color.background", "black", "white", "#636363"),
        ("julia", "color.scale", "log", "linear", "log"),
        ("julia", "view.rotation", 0, 720, 360),
        ("julia", "view.matrix", [[1, 0], [0, 1]], [[-1, 0], [0, -1]], [[0, -1], [1, 0]]),
        ("de-jong", "system.params.a", "pi", "-pi", 0),
        ("newton-cubic", "system.relaxation", 1, "1+i", [1, 0.5]),
        ("newton-cubic", "system.roots", [1, "i"], ["i", "3i"], [[0.5, 0.5], [0, 2]]),
        ("chaos-triangle", "system.vertices", 3, 6, 4),
        ({"system": {"kind": "chaos-game"}}, "system.fraction", "auto", 0.7, 0.6),
        ("lorenz", "view.tilt", 10, 50, 30),
        ("lorenz", "view.pivot", [0, 0, 0], [2, 4, 6], [1, 2, 3]),
    ],
)
def test_each_type_of_value_halfway(source, key, first, last, middle):
    (value,) = path_of(moving(source, {"time": 0, key: first}, {"time": 1, key: last}), key, [0.5])
    assert value == middle if isinstance(middle, str) else np.allclose(value, middle)


def test_a_part_moves_with_its_whole():
    part, whole = {"time": 1, "system.params.c.0": 1}, {"time": 2, "system.params.c": [3, 3]}
    assert path_of(moving("julia", part, whole), "system.params.c", [0.5]) == [[1, 0.25]]


def test_auto_is_worked_out_before_it_moves():
    scene = moving("julia", {"time": 1, "view.span": "auto"}, changes=JULIA | {"view.span": 0.1})
    widths = [float(span[0]) for span in path_of(scene, "view.span", [0, 0.5, 1])]
    assert 3 < widths[2] < 4.5
    assert widths[1] == pytest.approx(np.sqrt(0.1 * widths[2]))


@pytest.mark.parametrize("source", ["julia", "newton-cubic", "sierpinski"])
def test_a_palette_leaves_and_arrives_without_a_jump(source):
    film = film_of(moving(source, {"time": 1, "color.palette": ["white", "red"]}, frames=10**4))
    a, b, c, d = (gf.render(film.scene_at(k)).pixels * 1.0 for k in (0, 1, 9998, 9999))
    assert max(np.abs(a - b).mean(), np.abs(c - d).mean()) < 1
    assert np.abs(a - d).mean() > 20


@pytest.mark.parametrize("key", ["color.gamma", "record.x", "keyframes.x", "replace"])
@pytest.mark.parametrize("formula", ["1/(1 - t)", "1 + i*t", "u"])
def test_bad_formulas_are_input_errors(key, formula):
    with pytest.raises(InputError):
        timeline_of(moving("julia", formulas={key: formula})).at(1)


_CHOICES = {
    "view.span": ["auto", 1, "1e-4", [2, 1], 1e6],
    "view.center": ["auto", [0, 0], [1e9, 0.3], [DIGITS, 0]],
    "view.center.1": [0.5],
    "view.rotation": [0, 400],
    "view.fit": ["stretch", "auto"],
    "view.matrix": [[[1, 0], [0, -1]], [[2, 1], [0, 1]]],
    "color.palette": ["auto", "viridis", ["red", "blue"]],
    "color.background": ["auto", "red"],
    "color.levels": ["auto", [0, 1], [0, 5, 9]],
    "color.levels.0": [0],
    "color.dot": ["auto", 20],
    "color.range": ["auto", [3, 1]],
    "color.by": ["auto", "iterations", "map"],
    "image.seed": [3],
    "image.reveal": [0, 0.5],
    "system.params.c": [0, [0.3, 0.5], "i"],
    "system.starts": ["auto", [0], [0, 1]],
    "system.roots": ["auto", [1]],
    "system.formula": ["z^3 - 2", "z^2 + c"],
    "system.maps": [[[0.5, 0, 0, 0.5, 0, 0], {"scale": 0.5, "shift": [1, 1]}], []],
    "system.maps.0": [[0, 0.5, 0.5, 0, 0, 0]],
    "system.maps.1.4": [1],
    "system.probabilities": ["auto", [1, 2], [1, 2, 3]],
}


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_random_keyframes_give_frames_or_an_input_error():
    chance, made = random.Random(1), 0
    for _ in range(70):
        source = chance.choice(["julia", "newton-cubic", "sierpinski", "twindragon"])
        limit = {"system.iterations": 12} if source[0] in "jn" else {"image.points": 2000}
        keyframes = [
            {"time": chance.choice([0, 1, 1, 2.5]), "ease": chance.choice(EASES)}
            | {key: chance.choice(_CHOICES[key])}
            for key in chance.choices(list(_CHOICES), k=chance.randint(1, 3))
        ]
        changes = limit | {"image.size": (12, 9), "image.samples": 1}
        try:
            scene = moving(source, *keyframes, changes=changes, frames=3, loop=made % 2 == 0)
            assert len(list(gf.frames(scene))) == 3
            made += 1
        except InputError:
            pass
    assert made >= 20
