"""Bifurcation diagrams."""

import numpy as np
import pytest

import gpufractal as gf
from tests.catalog.orbits import axes_of, window
from tests.engines.orbit_scenes import binned, blueness, counts_of, distance, orbits

HENON = ["1 - a*x^2 + y", "0.3*x"]


@pytest.mark.parametrize("plotted", ["x", "y"])
def test_a_map_of_the_plane_matches_numpy(plotted):
    box, size = (1.0, 1.4, -1.5, 1.5), (40, 60)
    a = np.linspace(1, 1.4, 8001)[1::2]
    x = y = np.full_like(a, 0.1)
    history = []
    for _ in range(800):
        x, y = 1 - a * x * x + y, 0.3 * x
        history.append(x if plotted == "x" else y)
    scene = orbits("bifurcation", HENON, box, size, 4 * 10**6, parameter="a", plotted=plotted)
    assert distance(counts_of(scene), binned(np.tile(a, 300), history[500:], box, size)) < 0.03


@pytest.mark.every_context
def test_the_axes_are_scaled_independently():
    keys = {"view.center": (2.5, 0.6), "view.span": (0.8, 0.2), "image.size": (50, 200)}
    fields = gf.compute(gf.load("logistic", keys))
    assert fields.extent == pytest.approx((2.1, 2.9, 0.5, 0.7))
    (a, x), density = axes_of(fields), fields["density"]
    assert x @ density / density.sum(axis=0) == pytest.approx(1 - 1 / a, abs=1e-3)


@pytest.mark.parametrize(
    ("width", "points"),
    [
        (97, 100_003),
        (1500, 10**6),
        pytest.param(
            5000,
            200_000,
        ),
    ],
)
def test_every_column_gets_equally_many_points(width, points):
    scene = gf.load(
        "logistic",
        {
            **window(2.8 if width < 5000 else 3.9, 3.99, -0.1, 1.1, (width, 8)),
            "image.points": points,
        },
    )
    totals = counts_of(scene).sum(axis=0)
    assert totals.sum() == points and np.ptp(totals) <= 1


def test_the_automatic_view_holds_the_cascade():
    left, right, bottom, top = gf.compute(gf.load("logistic", {"image.size": (40, 30)})).extent
    assert 2.5 < left < 3 and 4 <= right < 4.2 and -0.1 < bottom < 0.02 and 0.98 < top < 1.1


def test_escaping_columns_stay_empty():
    counts = counts_of(gf.load("logistic", window(3.5, 4.5, -5, 5, (10, 20))))
    assert counts[:, :5].any(axis=0).all() and not counts[:, 5:].any()


def test_starts_on_two_attractors_get_two_colors():
    keys = {"parameter": "a", "starts": [[-0.1], [0.1]]}
    scene = orbits("bifurcation", "a*x - x^3", (1.2, 1.9, -1.2, 1.2), **keys)
    blue = blueness(scene.replace({"color.by": "start"}))
    assert np.nanmin(blue[:32]) > 0.1 and np.nanmax(blue[32:]) < -0.1


def test_cycles_do_not_flatten_the_tones_of_chaos():
    keys = {**window(2.8, 4, 0, 1, (300, 200)), "color.palette": ["#000000", "#ffffff"]}
    chaos = gf.render(gf.load("logistic", keys)).pixels[20:160, 275:295, 0]
    assert np.ptp(np.quantile(chaos, [0.05, 0.95])) > 50


@pytest.mark.parametrize(
    ("keys", "place"),
    [({"parameter": "x"}, "parameter"), ({"parameter": "a", "plotted": "z"}, "plotted")],
)
def test_bad_names_are_refused(keys, place):
    with pytest.raises(gf.InputError, match=rf"system\.{place}"):
        orbits("bifurcation", HENON, **keys)
