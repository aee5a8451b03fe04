"""Motion at spans that floats cannot hold."""

import decimal
import math
import random
from decimal import Decimal
from fractions import Fraction

import pytest

import gpufractal as gf
from gpufractal.animation import moves
from gpufractal.animation.film import plan
from gpufractal.animation.interpolation.flight import log
from gpufractal.animation.steadying import steady
from gpufractal.animation.zoom.octaves import octaves_of
from gpufractal.engines.pixels.deep import references as deep_references
from gpufractal.rendering.renderer import session_of
from gpufractal.rendering.resolve import with_color_defaults, with_system
from tests.animation.motion_scenes import commanded, film_of, moving, timeline_of

FIXED = {"system.iterations": 50, "color.levels": [0, 50]}


def long_point(seed, digits=1020):
    generator = random.Random(seed)
    return tuple(Decimal(f"0.{generator.randrange(10**digits):0{digits}}") for _ in "xy")


def radii_between(point, view):
    gaps = (Fraction(a) - Fraction(b) for a, b in zip(point, view.center, strict=True))
    return max(map(abs, gaps)) / Fraction(view.seen_span((48, 36))[0]) * 2


@pytest.fixture(autouse=True)
def hostile_decimal_context():
    with decimal.localcontext(prec=3, Emin=-9, Emax=9):
        yield


@pytest.mark.parametrize("seed", range(3))
def test_a_flight_keeps_its_target_in_view_and_as_the_reference(seed):
    target = long_point(seed)
    end = {"time": 1, "view.center": target, "view.span": "1e-1000"}
    start = {"view.center": (0.5, 0.5), "view.span": 3, **FIXED}
    film = film_of(moving("mandelbrot", end, changes=start, frames=21))
    for index in range(21):
        scene = film.scene_at(index)
        expected = math.log(3) * (1 - index / 20) - 1000 * math.log(10) * index / 20
        assert log(scene.view.span[0]) == pytest.approx(expected, abs=1e-9)
        assert radii_between(target, scene.view) < 0.5
        assert scene.engine.reference == target


def test_a_given_reference_is_kept():
    end = {"time": 1, "view.center": long_point(0), "view.span": "1e-1000"}
    scene = moving("mandelbrot", end, changes={"engine.reference": (1, 2), **FIXED}, frames=3)
    assert film_of(scene).scene_at(1).engine.reference == (1, 2)


def test_between_two_deep_places_each_half_has_its_own_reference():
    one, other = long_point(1), long_point(2)
    first, last = (
        moving("mandelbrot", changes={"view.center": p, "view.span": "1e-1000", **FIXED}, frames=10)
        for p in (one, other)
    )
    film = film_of(moves.toward(first, last, "linear"))
    for index in range(10):
        scene, near = film.scene_at(index), one if index < 5 else other
        assert scene.engine.reference == near
        assert radii_between(near, scene.view) < 1


def test_every_octave_of_a_long_zoom_is_found_and_surveyed():
    timeline = timeline_of(commanded("mandelbrot --center 0,1 --sweep span=1:1e-300"))
    first = with_color_defaults(with_system(timeline.at(0))).resolved()
    octaves = octaves_of(timeline, first, 15_000)
    assert [octave.level for octave in octaves.stretches] == list(range(996, -1, -1))
    assert steady._knot_count(timeline, 15_000) == 998
    for share in (0, 0.1234, 0.77, 1):
        level = octaves.stretches[octaves.index_at(share)].level
        assert -1e-5 < octaves.height_of(timeline.at(share)) - level < 1 + 1e-5


def test_formulas_for_the_view_keep_their_digits():
    formulas = {"view.span": "10^(-400 - 600 t)", "view.center": "1/3 + i + t*1e-700"}
    timeline = timeline_of(moving("mandelbrot", formulas=formulas))
    view = timeline.at(0.5).view
    assert view.span == Decimal("1e-700")
    assert radii_between((Fraction(1, 3) + Fraction(1, 2 * 10**700), 1), view) < 1e-15
    assert not timeline.cyclic


def test_a_parameter_moves_by_less_than_a_float_shows():
    x, y = long_point(3)
    end = {"time": 1, "system.params.c": [f"{x} + 4e-1000", y]}
    timeline = timeline_of(moving("julia", end, changes={"system.params.c": [x, y]}))
    real, imaginary = (Fraction(p.source) for p in timeline.at(0.25).system.params["c"].source)
    assert (real - Fraction(x), imaginary) == (Fraction(1, 10**1000), Fraction(y))


def test_a_small_circle_round_a_long_parameter():
    x, y = long_point(4, 60)
    scene = gf.load("julia", {"system.params.c": [x, y], "view.span": "1e-30"})
    timeline = timeline_of(moves.circle(scene, 1e-40))
    real, imaginary = (Fraction(p.source) for p in timeline.at(0.25).system.params["c"].source)
    assert abs(real - Fraction(x)) < 1e-50
    assert float(imaginary - Fraction(y)) == pytest.approx(1e-40, rel=1e-9, abs=0)
    assert timeline.cyclic


def test_double_is_not_forced_where_the_first_step_needs_more():
    start = {"view.center": ("1e-20", 0), "view.span": "1e-24", **FIXED}
    film = film_of(moving("julia", {"time": 1, "view.span": "1e-25"}, changes=start, frames=2))
    assert film.scene_at(0).engine.precision == "auto"


def test_a_flight_near_1e_1000_is_resampled_from_one_reference(monkeypatch):
    references = []

    class Counted(deep_references.References):
        def __init__(self, *given):
            super().__init__(*given)
            references.append(self)

    monkeypatch.setattr(deep_references, "References", Counted)
    start = {"view.center": ("1e-1000", 1), "view.span": "8e-1000", "system.iterations": 4000}
    end = {"time": 1, "view.center": (0, 1), "view.span": "1e-1000"}
    with gf.Renderer() as renderer:
        film = plan(moving("mandelbrot", end, changes=start, frames=22), session_of(renderer))
        for picture in film.pictures(session_of(renderer), [3, 10, 17]):
            exact = renderer.render(picture.scene).pixels.astype(float)
            assert exact.std(axis=(0, 1)).min() > 20
            assert 0 < abs(picture.pixels - exact).mean() < 3
    assert [each.point for each in references] == [(0, 1)]


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize(("shallow", "deep"), [("auto", 9000), (100, 9000), (100, "auto")])
def test_a_flight_to_or_from_the_deep_has_the_deep_limit_throughout(order, shallow, deep):
    ends = [
        gf.load("mandelbrot", {"view.center": (0, 1), "view.span": span, "system.iterations": n})
        for span, n in ((3, shallow), ("1e-1000", deep))
    ]
    timeline = timeline_of(moves.toward(*ends[::order], "linear"))
    assert {timeline.at(share).system.iterations for share in (0, 0.4, 1)} == {deep}
