"""What is automatic does not jump, and what stands still stays."""

import pickle

import numpy as np
import pytest

import gpufractal as gf
from gpufractal.animation.film import plan
from gpufractal.rendering.calls import shared_renderer
from gpufractal.rendering.painting import prepared
from gpufractal.rendering.renderer import session_of
from tests.animation.motion_scenes import (
    changes_between,
    commanded,
    film_of,
    moving,
    pixels_of,
    scenes_of,
)

FEW = "--points 20000"
DEEP = "mandelbrot --center -0.743643887037151,0.131825904205330 --exact"


def widths(scenes):
    return np.array([float(scene.view.seen_span(scene.image.size)[0]) for scene in scenes])


def test_a_morph_fills_each_frame_and_its_view_glides():
    scenes = scenes_of(commanded(f"sierpinski --to fern --frames 60 {FEW}"))
    for scene in scenes[::3]:
        frame = scene.view.frame(scene.image.size)
        seen = np.linalg.solve(frame.basis, (scene.system.outline() - frame.origin).T).T
        assert 0.65 < np.abs(seen / frame.size * 2).max() < 1
    assert np.abs(np.diff(np.log(widths(scenes)), 2)).max() < 0.02


def test_a_blend_of_formulas_stays_large():
    line = "mandelbrot --to mandelbrot-cubic --frames 5 --iterations 30"
    film = film_of(commanded(line))
    own = [gf.render(film.timeline.at(index / 4)).scene.resolved() for index in range(5)]
    assert (widths(scenes_of(film.scene)) < 1.5 * widths(own)).all()
    assert {len(scene.system.starts) for scene in own} == {1}


@pytest.mark.parametrize(
    "motion", ["--sweep system.maps.1.4=0.5:0.6", "--sweep view.rotation=0:90"]
)
def test_a_slight_change_keeps_one_view(motion):
    scenes = scenes_of(commanded(f"sierpinski {motion} --frames 5 {FEW}"))
    assert len({(scene.view.center, scene.view.span) for scene in scenes}) == 1


def test_a_turntable_keeps_its_scale_with_a_given_view_too():
    for view in ("", "--center 0,0 --span 3"):
        scenes = scenes_of(commanded(f"tetrahedron --turntable --frames 4 {FEW} {view}"))
        assert len({(s.view.span, s.view.pivot, s.view.radius) for s in scenes}) == 1


@pytest.mark.parametrize(
    "line",
    [
        f"{DEEP} --zoom --span 1e-3 --iterations 200 --set color.scale=equalize",
        f"de-jong --sweep a=1.4:2 {FEW}",
    ],
)
def test_exposure_and_dots_change_little_between_frames(line):
    scenes = scenes_of(commanded(f"{line} --frames 120"))
    levels = np.array([scene.color.levels for scene in scenes])
    assert np.abs(np.diff(np.log(levels[:, [16, -1]]), axis=0)).max() < 0.07
    assert np.ptp(np.log(levels[:, 16])) > 0.02
    assert len({scene.color.dot for scene in scenes}) == 1


def test_the_change_to_double_is_not_seen():
    film = film_of(commanded(f"{DEEP} --zoom --span 1e-4 --iterations 150 --frames 200"))
    scenes = (film.scene_at(index) for index in range(film.count))
    if (first := next((s for s in scenes if s.engine.precision == "double"), None)) is None:
        assert not session_of(shared_renderer()).device.doubles
        pytest.skip("the device has no doubles")
    one, other = (gf.render(first.replace({"engine.precision": p})) for p in ("float", "double"))
    assert np.abs(one.pixels * 1.0 - other.pixels).mean() < 0.5


def test_roots_keep_their_index_as_they_pass_each_other():
    line = "newton-cubic --formula (z-a-i)*(z+a+i) --set system.params.a=0 --sweep a=-1:1"
    scenes = scenes_of(commanded(f"{line} --iterations 20 --frames 9"))
    roots = np.array([scene.system.root_values() for scene in scenes])
    assert roots[:, 0] == pytest.approx(np.linspace(-1, 1, 9) + 1j)


def test_attractors_keep_their_index_as_they_pass_each_other():
    system = {"kind": "basin", "formula": ["a*y", "y + 0.3*y*(1 - y^2)"], "params": {"a": -1}}
    changes = {"system.iterations": 50, "view.center": (0, 0), "view.span": 3}
    scene = moving({"system": system}, {"time": 1, "system.params.a": 1}, changes=changes, frames=4)
    heights = np.array([s.system.attractors for s in scenes_of(scene)])[..., 1]
    assert heights == pytest.approx(np.tile([1, -1], (4, 1)))


def test_what_stands_still_has_the_same_points():
    scene = commanded(f"fern --sweep color.gamma=1:1.0001 --frames 3 {FEW}")
    frames = pixels_of(scene)
    assert frames.std() > 10
    assert np.abs(np.diff(frames, axis=0)).max() <= 1


def test_a_saved_pictures_record_does_not_set_the_first_frame_apart():
    saved = gf.render(moving("sierpinski", changes={"image.points": 20000})).scene
    changes = {"keyframe": [{"time": 1, "system.maps.1.4": 0.7}], "animation.frames": 3}
    assert len(set(widths(scenes_of(saved.replace(changes))))) == 1


@pytest.mark.parametrize(
    "line",
    [
        f"{DEEP} --zoom --span 1e-9 --iterations 1500 --samples 1",
        "julia --circle 0.05 --cycle --loop --iterations 30",
        f"sierpinski --to fern {FEW}",
        f"tetrahedron --turntable --grow {FEW}",
    ],
)
def test_a_frame_stands_alone(line):
    scene = commanded(f"{line} --frames 4")
    film, session = film_of(scene), session_of(shared_renderer())
    pictures = list(film.pictures(session, range(4)))
    assert changes_between([p.pixels * 1.0 for p in pictures]).min() > 0
    for picture in pictures:
        again = gf.render(gf.Scene.from_toml(picture.scene.to_toml()))
        assert np.array_equal(again.pixels, picture.pixels)
    (alone,) = pickle.loads(pickle.dumps(film)).pictures(session, [2])
    assert np.array_equal(alone.pixels, pictures[2].pixels)


@pytest.mark.parametrize(("motion", "most"), [("--cycle", 4), ("--circle", 75)])
def test_planning_looks_at_few_moments(motion, most, monkeypatch):
    session, calls = session_of(shared_renderer()), []
    monkeypatch.setattr(
        "gpufractal.animation.film.prepared", lambda *a, **k: calls.append(a) or prepared(*a, **k)
    )
    plan(commanded(f"julia {motion} --frames 600 --iterations 20"), session)
    assert 0 < len(calls) <= most
