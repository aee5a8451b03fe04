"""Moving a view, checked in exact fractions."""

import random
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

from gpufractal.scene.view import View
from gpufractal.viewer.exploring import navigation

SIZE = (1280, 720)
MATRICES = [((1.0, 0.0), (0.0, 1.0)), ((1.0, 0.0), (0.0, -1.0)), ((1.0, 0.5), (-0.25, 2.0))]


def cases(seed, count=60):
    chance = random.Random(seed)
    for _ in range(count):
        depth, stretched = chance.choice([0, 5, 14, 40, 400, 3000]), chance.random() < 0.4
        across = Decimal(f"{chance.uniform(1, 9):.3f}e-{depth}")
        up = across * Decimal(f"{10 ** chance.uniform(-4, 4) if stretched else 0.7:.3g}")
        view = View(
            center=tuple(Decimal(f"0.{chance.getrandbits(4 * depth + 20)}") for _ in "xy"),
            span=(across, up) if stretched or chance.random() < 0.5 else across,
            fit="stretch" if stretched else "contain",
            rotation=chance.choice([0, chance.uniform(-180, 180)]),
            matrix=chance.choice(MATRICES),
        )
        yield chance, view, (chance.uniform(0, SIZE[0]), chance.uniform(0, SIZE[1]))


def point(view, place):
    frame = view.frame(SIZE)
    steps = frame.shape @ [place[0] - SIZE[0] / 2, SIZE[1] / 2 - place[1]]
    pairs = zip(frame.center, steps, strict=True)
    return [Fraction(middle) + Fraction(frame.pixel) * Fraction(step) for middle, step in pairs]


def place_of(view, point):
    frame = view.frame(SIZE)
    pairs = zip(point, frame.center, strict=True)
    steps = [float((part - Fraction(middle)) / Fraction(frame.pixel)) for part, middle in pairs]
    return np.linalg.solve(frame.shape, steps) * [1, -1] + np.divide(SIZE, 2)


def test_the_point_under_the_cursor_stays_through_many_zooms():
    for chance, view, place in cases(1):
        target = point(view, place)
        for _ in range(15):
            factor, before = chance.uniform(0.3, 1.5), view.frame(SIZE).pixel
            view = navigation.zoomed(view, SIZE, place, factor)
            assert float(view.frame(SIZE).pixel / before) == pytest.approx(factor)
        assert place_of(view, target) == pytest.approx(place, abs=0.01)


def test_the_picture_follows_a_drag():
    for chance, view, place in cases(2):
        by = (chance.uniform(-500, 500), chance.uniform(-500, 500))
        moved = navigation.panned(view, SIZE, by)
        assert place_of(moved, point(view, place)) == pytest.approx(np.add(place, by), abs=1e-3)


def test_a_box_comes_to_fill_the_window():
    for chance, view, corner in cases(3):
        opposite = (corner[0] + chance.uniform(6, 300), corner[1] - chance.uniform(6, 300))
        zoomed = navigation.boxed(view, SIZE, corner, opposite)
        first, second = (place_of(zoomed, point(view, place)) for place in (corner, opposite))
        assert (first + second) / 2 == pytest.approx(np.divide(SIZE, 2), abs=1e-3)
        assert (np.abs(first - second) / SIZE).max() == pytest.approx(1, abs=1e-5)


def test_an_old_picture_is_placed_where_its_points_now_are():
    for chance, view, place in cases(4):
        moved = navigation.zoomed(view, SIZE, (100, 600), chance.uniform(0.2, 5))
        moved = navigation.turned(moved, chance.uniform(-90, 90))
        placement = navigation.placement(view.frame(SIZE), moved.frame(SIZE))
        assert placement @ [*place, 1] == pytest.approx(place_of(moved, point(view, place)))


@pytest.mark.parametrize("matrix", MATRICES[:2])
def test_the_picture_turns_anticlockwise_even_in_a_mirror(matrix):
    view = View(center=(0, 0), span=4, matrix=matrix)
    turned = navigation.turned(view, 90)
    assert place_of(turned, point(view, (740, 360))) == pytest.approx((640, 260))


def test_the_seen_span_keeps_all_in_view_in_another_shape():
    view = View(center=(0, 0), span=16)
    kept = replace(view, span=navigation.seen_span(view, SIZE))
    assert kept.frame((900, 90)).extent == pytest.approx((-45, 45, -4.5, 4.5))
    assert kept.frame((100, 200)).extent == pytest.approx((-8, 8, -16, 16))


def test_orbiting_keeps_the_pivot_in_its_place():
    camera = {"turn": 20, "tilt": 60, "perspective": 0.3, "pivot": (3, -2, 25), "radius": 30}
    view = View(center=(5, 12), span=80, **camera)
    moved = navigation.orbited(view, SIZE, (130, -70))
    assert (moved.turn, moved.tilt) != (view.turn, view.tilt)
    before, after = (
        navigation.places_of(v.frame(SIZE), v.camera().project(np.array([v.pivot])))
        for v in (view, moved)
    )
    assert after == pytest.approx(before, abs=1e-3)
    old = navigation.carried(view.frame(SIZE), *map(navigation.pivot_point, (view, moved)))
    assert navigation.placement(old, moved.frame(SIZE)) == pytest.approx(np.eye(2, 3), abs=1e-3)


def test_zooming_out_has_an_end():
    view = View(center=(0, 0), span=4)
    for _ in range(100):
        view = navigation.zoomed(view, SIZE, (0, 0), 100)
    assert 1e96 < max(view.span) <= 1e99  # an L-system grows with its depth


@pytest.mark.parametrize("shape", [(100, 100), (400, 100), (3840, 2160), (30, 70)])
def test_an_export_holds_what_its_frame_shows(shape):
    size, view = (640, 360), View(center=(1, 2), span=3, rotation=25)
    exported = navigation.cropped(view, size, shape).frame(shape)
    for seen, own in zip(navigation.inscribed(shape, size), ((0, 0), shape), strict=True):
        place = navigation.place_of(view.frame(size), navigation.point_at(exported, own))
        assert place == pytest.approx(seen, abs=1e-3)
