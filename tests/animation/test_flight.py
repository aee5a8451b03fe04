"""Zooms and pans, in exact decimals."""

from decimal import Decimal, localcontext

import numpy as np
import pytest

from tests.animation.motion_scenes import moving, timeline_of

HERE = (Decimal("-0." + "7436438871" * 11), Decimal("0." + "1318259043" * 11))
THERE = (Decimal("0." + "2814709217" * 11), Decimal("-0." + "0113509121" * 11))


def views(*stops, count=201, ease="spline", **last):
    keyframes = [
        {"time": time, "ease": ease, "view.center": center, "view.span": span}
        for time, (center, span) in enumerate(stops)
    ]
    timeline = timeline_of(moving("mandelbrot", *keyframes[:-1], keyframes[-1] | last))
    return [timeline.at(share).view for share in np.linspace(0, 1, count)]


def logs(path):
    return np.array([float(view.span[0].log10()) for view in path])


def place(point, view):
    """Return where a point is seen; the picture reaches from -1 to 1."""
    gap = [float((a - b) / view.span[0]) for a, b in zip(point, view.center, strict=True)]
    return 2 * np.linalg.solve(view.orientation(), gap) * [1, float(view.span[0] / view.span[1])]


@pytest.mark.parametrize("step", [1, -1])
def test_a_zoom_is_steady_and_keeps_its_target_in_view(step):
    path = views(*[((0, 0), 10), (HERE, "1e-100")][::step])[::step]
    assert np.diff(logs(path)) == pytest.approx(-101 / 200, abs=1e-11)
    assert max(np.abs(place(HERE, view)).max() for view in path) < 0.15
    assert (path[-1].center, path[-1].span[0]) == (HERE, Decimal("1e-100"))


def test_a_fixed_center_keeps_every_digit():
    assert {view.center for view in views((HERE, 3), (HERE, "1e-100"))} == {HERE}


@pytest.mark.parametrize("ease", ["spline", "linear", "in", "out", "in-out"])
def test_between_two_deep_places_one_is_always_in_view(ease):
    path = views((HERE, "1e-100"), (THERE, "1e-60"), ease=ease)
    assert max(min(np.abs(place(p, v)).max() for p in (HERE, THERE)) for v in path) < 0.5
    assert np.abs(np.diff(logs(path))).max() < 2.01 * 161 / 200


def test_a_long_way_at_one_scale_rises_rather_than_races():
    ends = [(Decimal(0), Decimal(0)), (Decimal("0.5"), Decimal(0))]
    path = views(*[(end, "0.001") for end in ends])
    assert max(min(np.abs(place(end, v)).max() for end in ends) for v in path) < 0.5


def test_a_target_near_the_edge_stays_in_a_turning_view():
    target = (Decimal("1.9"), Decimal(0))
    path = views(((0, 0), 4), (target, "1e-20"), **{"view.rotation": 360})
    assert max(np.abs(place(target, view)).max() for view in path) < 1


def test_a_pan_curves_smoothly_at_one_span():
    path = views(((0, 0), 2), ((1, 0), 2), ((2, 1), 2))
    centers = np.array([view.center for view in path], float)
    assert centers[100].tolist() == [1, 0]
    assert np.ptp(logs(path)) < 1e-15
    assert np.abs(np.diff(centers, 2, axis=0)).max() < 5e-4  # a corner would give 0.01


def test_the_callers_decimal_context_changes_nothing():
    stops = (HERE, "1e-30"), (THERE, "1e-40")
    with localcontext(prec=3):
        rough = views(*stops, count=9)
    assert rough == views(*stops, count=9)
