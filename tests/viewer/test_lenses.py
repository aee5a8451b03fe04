"""The mathematics of the lenses, without a window."""

from decimal import Decimal

import numpy as np
import pytest

import gpufractal as gf
from gpufractal.errors import InputError
from gpufractal.systems.base import UNKNOWN
from gpufractal.viewer.lenses import frames, game, julia
from gpufractal.viewer.lenses.state import GAME, JULIA, MAPS, ORBIT, orbit_from

POINT = (Decimal("-0.12345678901234567890123"), Decimal("0.75"))


def test_a_julia_set_gets_every_digit_and_its_own_view():
    parent = gf.load("mandelbrot").replace({"view.span": "1e-20"})
    scene = julia.julia_scene(parent, POINT)
    assert tuple(part.source for part in scene.system.params["c"].source) == POINT
    assert scene.system.has_one_map
    assert scene.view.span == "auto"


def test_a_real_parameter_plane_has_julia_sets():
    parent = gf.Scene({"kind": "escape", "formula": ["x*x - y*y + p", "2*x*y + q"]})
    system = julia.inset_scene(parent, (Decimal(-1), Decimal("0.5")), (32, 24)).system
    assert system.params.numbers() == {"p": -1, "q": 0.5}
    assert system.has_one_map


@pytest.mark.parametrize(
    ("lens", "preset"),
    [(JULIA, "julia"), (ORBIT, "logistic"), (MAPS, "mandelbrot"), (GAME, "mandelbrot")],
)
def test_a_lens_says_where_it_does_not_apply(lens, preset):
    with pytest.raises(InputError):
        lens.check(gf.load(preset).system)


def test_in_a_parameter_plane_the_point_is_c_even_if_c_has_a_value():
    changes = {"system.plane": "parameter", "system.starts": ["0"]}
    system = gf.load("julia").replace(changes).system
    assert orbit_from(system, (-1.0, 0.0))[:4, 0].tolist() == [0, -1, 0, -1]
    escaping = orbit_from(system, (1.0, 0.0))
    assert escaping[:4, 0].tolist() == [0, 1, 2, 5]
    assert np.isfinite(escaping).all()


@pytest.mark.parametrize("preset", ["fern", "twindragon"])
@pytest.mark.parametrize("part", ["body", *frames.HANDLES])
def test_the_part_of_a_frame_follows_the_hand(preset, part):
    scene, by = gf.load(preset), np.array([0.02, -0.03])
    before = frames.Frames.of(scene.system)
    system = scene.replace(scene.system.with_map(1, before.dragged(1, part, by))).system
    after = frames.Frames(system, frames.Frames.of(system).maps, before.middle, before.reach)
    points = np.array([frames.HANDLES.get(part, (1, -1)), (0, 0)])
    moves = after.images(points) - before.images(points)
    assert moves[1] == pytest.approx(np.array([by, by * (part == "body")]), abs=1e-4)
    assert moves[0] == pytest.approx(0, abs=1e-12)


@pytest.mark.parametrize("turn", [0, 70])
@pytest.mark.parametrize("part", ["body", *frames.HANDLES])
def test_a_flames_frame_follows_the_hand_however_it_is_turned(turn, part):
    scene, by = gf.load("medallion-flame", {"system.turn": turn}), np.array([0.7, -0.3])
    scene = scene.replace(scene.system.seeded(1))
    before = frames.Frames.of(scene.system)
    matrix = before.dragged(1, part, by)
    after = frames.Frames.of(scene.replace(scene.system.with_map(1, matrix)).system)
    point = np.array([frames.HANDLES.get(part, (1, -1))])
    moves = (after.images(point) - before.images(point))[:, 0]
    assert moves == pytest.approx(np.outer(np.arange(6) == 1, by), abs=1e-4)


def test_handles_win_over_edges_and_those_over_the_chosen_frame_and_the_least():
    marks = np.array([size * frames.MARKS for size in (100, 30, 10)])
    placed = [frames.PlacedFrame(n, str(n), "", "", marks[n], (0, 0, 0, 0)) for n in range(3)]
    places = np.array([(0, 0), (60, 0), (31, 1), (-30, 9), (200, 0)])
    found = {name: [frames.part_at(placed, p, 5, name) for p in places] for name in "03"}
    assert found["3"] == [(2, "body"), (0, "body"), (1, "side"), (1, "body"), None]
    assert found["0"] == [(0, "body"), *found["3"][1:]]


def test_each_jump_is_the_map_that_it_names():
    played = game.Game(system := gf.load("fern").system)
    played.advance(50.5)
    maps = system.graph.maps[played.choices[1:]]
    landings = np.einsum("nij,nj->ni", maps[..., :2], played.points[:-1]) + maps[..., 2]
    assert (played.count, played.phase) == (51, 0.5)
    assert played.points[1:] == pytest.approx(landings)


def test_each_jump_goes_half_way_to_the_vertex_that_it_names():
    played = game.Game(gf.load("chaos-triangle").system)
    played.advance(50)
    halves = (played.points[:-1] + played.vertices[played.choices[1:]]) / 2
    assert played.points[1:] == pytest.approx(halves)


def test_a_jump_that_aims_at_no_vertex_names_none():
    played = game.Game(gf.load("chaos-triangle").replace({"system.rule": "(p + u + 1)/3"}).system)
    played.advance(20)
    assert UNKNOWN in played.choices
