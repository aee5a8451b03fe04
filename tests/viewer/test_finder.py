from decimal import Decimal
from itertools import pairwise

import numpy as np
import pytest

import gpufractal as gf
from gpufractal.viewer.exploring import navigation
from gpufractal.viewer.exploring.finder import Finder, _flight
from tests.viewer.desktop import until
from tests.viewer.undrawn import Undrawn


def searched(explorer):
    finder = Finder(explorer)
    finder.toggle()
    until(lambda: finder.update() and not finder.searching, "the search to end")
    return finder


def test_the_flight_is_smooth_and_is_one_step_to_undo(explore):
    view = {"view.center": [-1.786, 0.001], "view.span": 0.006, "system.iterations": 500}
    explorer = explore("tricorn", view)
    before, finder = explorer.scene, searched(explorer)
    facts = gf.analyze(before, boxes=False)
    frames = [before.view.frame(explorer.size)]
    while finder.flying:
        finder.advance(1 / 60)
        frames.append(explorer.scene.view.frame(explorer.size))
        assert np.allclose(navigation.placement(*frames[-2:])[:, :2], np.eye(2), atol=0.1)
    assert explorer.scene.view.center == tuple(map(Decimal, facts["minibrot_nucleus"]))
    assert explorer.scene.system.iterations == 100 * facts["minibrot_period"]
    assert f"period {facts['minibrot_period']}," in explorer.notice
    explorer.undo()
    assert explorer.scene == before


def test_stopping_and_refusing(explore):
    explorer = explore("mandelbrot", {"system.formula": "c*exp(z)"})
    before, finder = explorer.scene, Finder(explorer)
    finder.toggle()
    finder.toggle()
    assert not finder.searching
    assert not searched(explorer).flying
    assert "no critical point" in explorer.error
    assert explorer.scene is before


@pytest.mark.parametrize("span", ["1e-20", "1e-320", "1e-1000"])
def test_places_at_depth(span):
    view, size = gf.View(center=("-0.75", "0.1"), span=span, rotation=30), (400, 200)
    point = navigation.point_at(view.frame(size), (310, 25))
    moved = navigation.panned(navigation.zoomed(view, size, (310, 25), 0.25), size, (-7, 9))
    assert navigation.place_of(moved.frame(size), point) == pytest.approx((303, 34), abs=1e-4)
    assert not navigation.resolves_floats(view.frame(size))
    assert np.isfinite(navigation.places_of(view.frame(size), np.array([[0.0, 0.0]]))).all()


def test_a_dive_aims_first_and_then_keeps_its_center():
    start = ((Decimal("0.3"), Decimal(0)), (Decimal(2), Decimal(1)))
    end = ((Decimal(0), Decimal("0.1")), (Decimal("2e-1000"), Decimal("1e-1000")))
    flight, seconds = _flight(start, end)
    stops = [flight.at(share) for share in np.linspace(0, 1, 41).tolist()]
    assert (stops[0], stops[-1], seconds) == (start, end, 12)
    assert {center for center, _ in stops[6:]} == {end[0]}
    assert all(a[1] > b[1] for a, b in pairwise(stops))


def test_keys_center_a_misiurewicz_point_and_dive_until_the_next_input(desktop):
    desktop.view("mandelbrot", "--center", "0.01,1.01", "--span", "0.2", size=(160, 120))
    desktop.xdotool("key", "shift+n")
    desktop.scene(lambda scene: scene.view.center == (0, 1))
    desktop.xdotool("key", "a")
    desktop.scene(lambda scene: scene.view.seen_span((160, 120))[0] < Decimal("0.05"))
    desktop.xdotool("key", "u")
    desktop.scene(lambda scene: scene.view.center == (0, 1))
    desktop.rest()
    desktop.quit()


@pytest.mark.parametrize("preset", ["rossler-chart", "julia-mosaic"])
def test_no_search_begins_in_a_plane_of_parameters_that_has_no_minibrots(preset):
    finder = Finder(explorer := Undrawn(gf.load(preset), embedded=True))
    finder.toggle()
    assert not finder.searching
    assert "such as that of mandelbrot" in explorer.notice
