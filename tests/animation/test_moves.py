"""The short forms, lengths, loops and blur."""

import numpy as np
import pytest

import gpufractal as gf
from gpufractal.animation.moves import toward
from gpufractal.errors import InputError
from tests.animation.motion_scenes import JULIA, commanded, film_of, moving, pixels_of, timeline_of

QUICK = "julia --iterations 30 --samples 1 --center 0,0 --span 3.2"
SWEEP = f"{QUICK} --sweep color.gamma=1:2"


@pytest.mark.parametrize(
    ("options", "count", "fps"),
    [
        ("", 180, 30),
        ("--loop", 360, 30),
        ("--frames 1", 1, 30),
        ("--duration 2", 60, 30),
        ("--fps 10", 60, 10),
        ("--frames 7 --fps 10", 7, 10),
        ("--frames 8 --duration 2", 8, 4),
        ("--duration 2 --fps 12", 24, 12),
        ("--duration 2 --fps 12 --frames 24", 24, 12),
        ("--set animation.frames=600 --duration 2 --fps 12", 24, 12),
        ("--set animation.fps=60 --duration 2 --frames 8", 8, 4),
    ],
)
def test_lengths(options, count, fps):
    film = film_of(commanded(f"{SWEEP} {options}"))
    assert (film.count, film.fps) == (count, fps)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        (f"{SWEEP} --frames 10 --duration 2 --fps 30", "disagree"),
        (f"{SWEEP} --frames 0", "animation.frames"),
        (f"{SWEEP} --ease inout", "in-out"),
        (QUICK, "nothing moves"),
        ("julia --sweep a", "KEY=FROM:TO"),
        ("julia --to fern", "one kind"),
        ("gosper-shore --to twindragon", "system.boundary: needs copies that fit together"),
        ("twindragon --to gosper-shore", "system.boundary: needs copies that fit together"),
        ("julia --to julia", "do not differ"),
        ("julia --zoom", "needs a view"),
        ("julia --turntable", "in space"),
        ("fern --circle", "Julia set"),
    ],
)
def test_refusals(line, message):
    with pytest.raises(InputError, match=message):
        film_of(commanded(line))


@pytest.mark.parametrize("count", [2, 3, 6, 7])
def test_there_and_back_reaches_the_end_and_doubles_no_frame(count):
    film = film_of(commanded(f"{SWEEP} --loop --frames {count}"))
    gammas = np.array([film.scene_at(index).color.gamma for index in range(count)])
    assert (gammas[0], gammas.max()) == (1, 2)
    assert np.abs(gammas - np.roll(gammas, 1)).min() > 0.99 / ((count + 1) // 2)


@pytest.mark.parametrize(
    "line",
    [
        f"{QUICK} --circle",
        f"{QUICK} --circle 0.1",
        f"{QUICK} --cycle",
        f"{QUICK} --cycle --palette twilight",
        f"{QUICK} --sweep view.rotation=0:360",
        "tetrahedron --turntable --points 20000",
    ],
)
def test_a_cyclic_path_closes(line):
    film = film_of(commanded(f"{line} --loop --frames 5"))
    assert [film.share_at(index) for index in range(6)] == [0, 0.2, 0.4, 0.6, 0.8, 0]
    start, later, end = (gf.render(film.steady.at(share)).pixels * 1.0 for share in (0, 0.2, 1))
    assert (np.abs(start - end) > 1).mean() < 0.001  # one level is the dither's
    assert np.abs(start - later).mean() > 2


def test_tiles_move_by_their_maps():
    timeline = timeline_of(commanded("twindragon --to gosper-island"))
    for share, name in enumerate(["twindragon", "gosper-island"]):
        assert np.allclose(timeline.at(share).system.graph.maps, gf.load(name).system.graph.maps)
    assert len(timeline.at(0.5).system.maps) == 7


@pytest.mark.parametrize(
    "bound", [{"system.boundary": True}, {"system.tiling": 1, "system.depth": 2}]
)
def test_a_tile_that_needs_its_lattice_moves_by_its_basis(bound):
    upright = gf.load("twindragon", {**bound, "system.basis": [[1, 0], [0, 1]]})
    slanted = upright.replace({"system.basis": [[1, 1], [0, 1]]})
    middle = timeline_of(toward(upright, slanted, "linear")).at(0.5).system
    assert middle == upright.replace({"system.basis": [[1, 0.5], [0, 1]]}).system
    with pytest.raises(InputError, match="turn it off to move maps"):
        middle.handles()


def test_blur_is_a_mean_in_linear_light():
    cut = {"time": 1, "ease": "hold", "color.background": "white"}
    changes = JULIA | {"color.background": "black", "system.params.c": 0}
    scene = moving("julia", cut, {"time": 2}, changes=changes, frames=3, blur=4)
    assert pixels_of(scene)[:, 18, 24, 0] == pytest.approx([0, 187.5, 255], abs=0.6)


@pytest.mark.parametrize(
    "source", ["mandelbrot", "mandelbrot --center -0.7436,0.1318 --span 0.002", "newton-cubic"]
)
def test_iterations_grow_from_a_first_visible_step(source):
    frames = pixels_of(commanded(f"{source} --grow --frames 4 --iterations 200 --samples 1"))
    lit = (frames.max(axis=3) > 12).mean(axis=(1, 2))
    assert 0 < lit[0] < lit[-1] / 2


@pytest.mark.parametrize(
    "source", ["fern", "twindragon", "digraph-curves", "tetrahedron", "de-jong"]
)
def test_points_that_have_appeared_stay(source):
    timeline = timeline_of(commanded(f"{source} --grow --points 100000"))
    counts = [gf.compute(timeline.at(s), fields=["counts"])["counts"] for s in (0.4, 0.6, 0.8, 1)]
    assert np.diff(counts, axis=0).min() >= 0
    assert np.sum(counts, axis=(1, 2)) == pytest.approx([100, 1000, 10**4, 10**5], rel=0.3)
