"""Affine maps turn on the way."""

import numpy as np
import pytest

import gpufractal as gf
from gpufractal.animation.interpolation.tracks import matrices_of, value_at
from tests.animation.motion_scenes import moving, timeline_of


def maps_along(first, last, key="system.maps"):
    system = {"kind": "ifs", "maps": [first, first]}
    end = [last, last] if key == "system.maps" else last
    timeline = timeline_of(moving({"system": system}, {"time": 1, key: end}))
    shares = np.linspace(0, 1, 21)
    return np.array([matrices_of(value_at(timeline.at(s), "system.maps"))[0] for s in shares])


@pytest.mark.parametrize("key", ["system.maps", "system.maps.0"])
@pytest.mark.parametrize(
    ("first", "last"),
    [
        ([0.5, 0, 0, 0.5, 0, 0], [-0.5, 0, 0, -0.5, 1, 0]),
        ([0.5, 0, 0, -0.5, 0, 0], [-0.5, 0, 0, 0.5, 1, 0]),
        ([0, 0.5, 0.5, 0, 0, 0], [0.5, 0, 0, -0.5, 1, 0]),
        ([0.6, 0.1, 0, 0.3, 0, 0], [-0.6, -0.1, 0, -0.3, 1, 0]),
        ({"scale": 0.5}, [-0.5, 0, 0, -0.5, 1, 0]),
        ({"scale": [0.5] * 3}, [-0.5, 0, 0, 0, -0.5, 0, 0, 0, 0.5, 1, 0, 0]),
        ({"scale": [0.5, 0.5, -0.5]}, [0.5, 0, 0, 0, -0.5, 0, 0, 0, 0.5, 1, 0, 0]),
    ],
)
def test_a_turn_keeps_the_area(first, last, key):
    maps = maps_along(first, last, key)
    areas = np.linalg.det(maps[..., :-1])
    assert areas == pytest.approx(areas[0], abs=1e-12)
    assert maps[:, 0, -1] == pytest.approx(np.linspace(0, 1, 21))
    assert np.abs(np.diff(maps, axis=0)).max() < 0.11


def test_a_turn_that_is_given_goes_all_the_way_round():
    maps = maps_along({"scale": 0.5}, {"scale": 0.5, "turn": 360})
    assert maps[:, 1, 0] == pytest.approx(np.sin(np.linspace(0, 2 * np.pi, 21)) / 2)


def test_edges_turn_and_keep_their_nodes():
    edges = value_at(gf.load("digraph-curves"), "system.edges")
    turned = [*edges[:-1], [1, 1, -0.5, 0, 0, -0.5, 0, 0]]
    timeline = timeline_of(moving("digraph-curves", {"time": 1, "system.edges": turned}))
    edge = value_at(timeline.at(0.5), "system.edges")[-1]
    assert np.abs(edge) == pytest.approx([1, 1, 0, 0.5, 0.5, 0, 0, 0])


def test_a_map_that_is_added_does_not_shift_the_density_at_once():
    changes = {"view.center": (0.5, 0.4), "view.span": 2, "image.size": (8, 8)}
    last = {"time": 1, "system.maps": value_at(gf.load("fern"), "system.maps")}
    timeline = timeline_of(moving("sierpinski", last, changes=changes | {"image.points": 10**5}))
    before, after = (gf.compute(timeline.at(share))["density"] for share in (0, 1e-6))
    assert len(timeline.at(1e-6).system.maps) == 4
    assert np.abs(before - after).sum() < 0.02


def test_the_plane_cannot_become_space():
    with pytest.raises(gf.InputError, match=r"system\.maps: cannot move between"):
        maps_along({"scale": 0.5}, {"scale": [0.5] * 3})
