"""Tiles that are given by maps: their tilings and boundaries. And Cantor's uneven stages."""

import math

import numpy as np
import pytest
from scipy.spatial import KDTree

import gpufractal as gf
from gpufractal.systems.arithmetic import Arithmetic, in_bits


def cut(whole, *pieces):
    return [{"from": whole, "to": piece} for piece in pieces]


def maps_of(name):
    return gf.load(name).system.to_dict()["maps"]


KOCH = math.log(4, 3)
HEIGHWAY = 2 * math.log2(max(np.roots([1, -1, 0, -2]).real))
PINWHEEL = cut(
    [[0, 0], [2, 0], [0, 1]],
    [[0.4, 0.8], [0, 0], [0, 1]],
    [[0.2, 0.4], [1, 0], [0, 0]],
    [[0.2, 0.4], [1, 0], [0.4, 0.8]],
    [[1.2, 0.4], [0.4, 0.8], [1, 0]],
    [[1.2, 0.4], [2, 0], [1, 0]],
)
# Its two pieces shrink by 3/5 and 4/5, so its copies have ever new sizes.
RIGHT = cut(
    [[0, 0], [4, 0], [0, 3]], [[1.44, 1.92], [0, 0], [0, 3]], [[1.44, 1.92], [4, 0], [0, 0]]
)
TILES = {  # the maps, the area, and the dimension of the boundary
    "terdragon": (maps_of("terdragon-tile"), 3**0.5 / 2, KOCH),
    "snowflake": (maps_of("snowflake-tile"), 1.2 * 3**0.5, KOCH),
    "heighway": (maps_of("heighway-tile"), 0.5, HEIGHWAY),
    "chair": (maps_of("chair"), 3, 1),
    "pinwheel": (PINWHEEL, 1, 1),
    "right": (RIGHT, 6, 1),
}


def tile(maps, **keys):
    return gf.load({"system": {"kind": "tile", "maps": maps, **keys}})


def spread(maps, least):
    """Return one point of each piece that has just shrunk below an area, and those areas."""
    square = np.concatenate([maps, np.tile([0, 0, 1], (len(maps), 1, 1))], axis=1)
    inner, pieces, done = np.linalg.matrix_power(square[0], 99)[:, 2], np.eye(3)[None], []
    inner = np.mean(square @ inner, axis=0)
    while len(pieces):
        pieces = (pieces[:, None] @ square).reshape(-1, 3, 3)
        small = np.abs(np.linalg.det(pieces)) < least
        done, pieces = [*done, *pieces[small]], pieces[~small]
    return np.array(done) @ inner, np.abs(np.linalg.det(done))


@pytest.mark.parametrize("name", TILES)
def test_the_copies_cover_the_plane_once(name):
    maps, area, _ = TILES[name]
    system = tile(maps, depth=1, tiling=2).system
    copies = np.array([placed.matrix for placed in system.placements(Arithmetic())])
    points, shares = spread(system.matrices(Arithmetic()), 1e-4)
    low, high = points[:, :2].min(axis=0), points[:, :2].max(axis=0)
    reach = 0.7 * (high - low).max()
    places = (points @ copies.swapaxes(1, 2) - (low + high) / 2).reshape(-1, 2) / reach
    weights = np.outer(np.abs(np.linalg.det(copies[..., :2])), shares).ravel() * area
    sums = np.histogramdd(places, 7, [(-1, 1)] * 2, weights=weights)[0]
    assert np.abs(sums / (2 * reach / 7) ** 2 - 1).max() < 0.08


@pytest.mark.parametrize("name", TILES)
def test_the_boundary_has_its_known_dimension_and_lies_all_round_the_tile(name):
    maps, _, dimension = TILES[name]
    facts = gf.analyze(tile(maps), boxes=False)
    assert facts["boundary_dimension"] == pytest.approx(dimension, abs=1e-7)
    system = tile(maps, depth=1, tiling=1).system
    own, *others = (placed.matrix for placed in system.placements(Arithmetic()))
    points = spread(system.matrices(Arithmetic()), 3e-4)[0]
    inside, outside = points @ own.T, np.vstack([points @ other.T for other in others])
    grain = 0.03 * np.ptp(inside, axis=0).max()
    shore = tile(maps, boundary=True).system.graph.sample.reshape(-1, 2)
    assert max(KDTree(side).query(shore)[0].max() for side in (inside, outside)) < grain
    seam = inside[KDTree(outside).query(inside, distance_upper_bound=grain / 3)[0] < grain]
    assert len(seam) > 20 and KDTree(shore).query(seam)[0].max() < grain


def test_levys_dragon_has_the_boundary_of_duvall_and_keesling():
    facts = gf.analyze(tile(maps_of("levy-c")), boxes=False)
    assert facts["boundary_dimension"] == pytest.approx(1.934007183, abs=1e-8)


@pytest.mark.parametrize(("name", "looks"), [("terdragon", 3), ("snowflake", 2), ("chair", 4)])
def test_orientations_allow_for_the_tiles_symmetries(name, looks):
    system = tile(TILES[name][0], depth=1, tiling=3).system
    assert len({placed.tint for placed in system.placements(Arithmetic(), "orientation")}) == looks


def test_a_stage_of_terdragons_leaves_no_gap_and_a_wider_tiling_keeps_it():
    keys = {"system.depth": 5, "system.tiling": 1, "image.size": (60, 60), "color.dot": 0}
    scene = gf.load("terdragon-tile", keys | {"view.center": (0.75, 0.43), "view.span": 1.4})
    assert gf.compute(scene)["coverage"].min() == 1
    assert np.allclose(scene.system.starting_shapes()[0].corners(Arithmetic())[1], 1)
    with in_bits(128) as numbers:
        wider = scene.system.changed({"tiling": 3}).placements(numbers)
    maps = np.array([placed.matrix for placed in wider], float)
    for placed in scene.system.placements(Arithmetic()):
        assert np.abs(maps - placed.matrix).max(axis=(1, 2)).min() < 1e-12


@pytest.mark.parametrize(
    ("last", "message"),
    [([], "0.75 times the area"), ([0, 0.5], "coincide"), ([0.2**0.5, 0.1**0.5], "overlap")],
)
def test_maps_that_give_no_tile_are_refused(last, message):
    maps = [[0.5, 0, 0, 0.5, *shift] for shift in ([0, 0], [0.5, 0], [0, 0.5], last) if shift]
    with pytest.raises(gf.InputError, match=f"system.tiling: .*{message}"):
        tile(maps, depth=2, tiling=1)


@pytest.mark.parametrize(
    ("keys", "starts"),
    [
        ({"ratios": ["1/2", "1/4"]}, [0, 0.75]),
        ({"ratios": [0.1, 0.3, 0.2]}, [0, 0.3, 0.8]),
        ({"ratios": [0.1, 0.3, 0.2], "gaps": [0.3, 0.1]}, [0, 0.4, 0.8]),
    ],
)
def test_cantor_stages_keep_unequal_shares(keys, starts):
    def ends(copy):
        inner = [z for part in copy.node.copies for z in ends(part.within(copy))]
        return inner or [copy.place(z).real for z in copy.node.corners]

    system = gf.load(
        {"system": {"kind": "cantor-stages", "depth": 3, "thickness": 0, **keys}}
    ).system
    expected = [0, 1]
    for _ in range(3):
        expected = [
            t + float(r) * x for t, r in zip(starts, system.ratios, strict=True) for x in expected
        ]
    assert np.allclose(ends(system.drawing(Arithmetic(), "plain", 0).copies[-1]), expected)


@pytest.mark.parametrize(
    "keys", [{"ratios": [0.6, 0.5]}, {"ratios": [0.5]}, {"ratios": [0.2, 0.2], "gaps": [0.5]}]
)
def test_cantor_shares_must_fit_the_interval(keys):
    with pytest.raises(gf.InputError, match=f"system.{[*keys][-1]}: .* sum"):
        gf.load({"system": {"kind": "cantor-stages", **keys}})


def test_fine_cantor_stages_do_not_fade():
    keys = {"image.size": (1000, 30), "view.center": (0.5, -1.2), "view.span": 1.1}
    scene = gf.load("cantor-stages", keys | {"system.depth": 12})
    assert gf.render(scene).pixels.max(axis=2).min() < 100  # on paper
    assert gf.render(scene.replace({"color.dot": 0})).pixels.min() > 150


def test_even_cantor_stages_blend_with_uneven_ones():
    even, uneven = (gf.load(name) for name in ("cantor-stages", "cantor-stages-unequal"))
    spelled = even.replace(even.system.movable_keys(uneven.system)).system
    assert [float(ratio) for ratio in spelled.ratios] == [1 / 3, 1 / 3]


def test_a_stage_of_the_boundary_takes_the_tiles_own_initiator():
    system = gf.load("chair", {"system.boundary": True, "system.depth": 2}).system
    assert set(system.starting_shapes()) == set(system.initiators)
