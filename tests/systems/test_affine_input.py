"""The ways to give maps, tiles, graphs and games, and what is said about wrong ones."""

import contextlib
import pickle
import random
import warnings

import numpy as np
import pytest

import gpufractal as gf
from gpufractal.systems.points.alias import alias_table

HALF = [0.5, 0, 0, 0.5, 0, 0]
TRIANGLE = [[0, 0], [1, 0], [0, 1]]
SIMPLEX = [[0, 0, 0], [1, 0, 0], [0, 1, 0], [0, 0, 1]]


def scene_of(kind, **keys):
    return gf.load({"system": {"kind": kind, **keys}, "image": {"size": (8, 8), "points": 500}})


@pytest.mark.parametrize(
    ("form", "expected"),
    [
        (["1/2", 0.1, 0.2, "sqrt(1/9)", 5, 6], [[[0.5, 0.1, 5], [0.2, 1 / 3, 6]]]),
        ({"scale": [0.5, -0.25], "turn": 90, "shift": [1, 2]}, [[[0, 0.25, 1], [0.5, 0, 2]]]),
        (
            {"from": [[1, 1], [3, 1], [1, 5]], "to": [[0, 0], [0, 1], [1, 0]]},
            [[[0, 0.25, -0.25], [0.5, 0, -0.5]]],
        ),
        (
            [0.1, 0.2, 0, 0, 0.3, 0, 0.4, 0, 0.5, 1, 2, 3],
            [[[0.1, 0.2, 0, 1], [0, 0.3, 0, 2], [0.4, 0, 0.5, 3]]],
        ),
        ({"scale": 0.5, "turn": [90, 0, 90]}, [[[0, 0, 0.5, 0], [0.5, 0, 0, 0], [0, 0.5, 0, 0]]]),
        ({"scale": 0.5, "turn": [0, 90, 0]}, [[[0, 0, 0.5, 0], [0, 0.5, 0, 0], [-0.5, 0, 0, 0]]]),
        (
            {"from": SIMPLEX, "to": [[1, 1, 1], [1, 1.5, 1], [1.2, 1, 1], [1, 1, 0.7]]},
            [[[0, 0.2, 0, 1], [0.5, 0, 0, 1], [0, 0, -0.3, 1]]],
        ),
        (
            {"for": {"k": [-2, 1]}, "where": "k^2 > 0.5", "scale": 0.5, "shift": ["k^2", "1-k"]},
            [[[0.5, 0, k**2], [0, 0.5, 1 - k]] for k in (-2, -1, 1)],
        ),
    ],
)
def test_each_form_of_map(form, expected):
    scene = scene_of("ifs", maps=[form])
    np.testing.assert_allclose(scene.system.graph.maps, expected, atol=1e-15)
    assert gf.Scene.from_toml(scene.to_toml()) == scene == pickle.loads(pickle.dumps(scene))


@pytest.mark.parametrize("matrix", [[[2, 2], [-1, 2]], [[0, 2], [3, 0]], [[-3, 1], [0, -2]]])
def test_automatic_digits_make_a_tile_of_unit_area(matrix):
    scene = scene_of("tile", matrix=matrix).replace({"image.size": (99, 99), "image.points": 10**6})
    fields = gf.compute(scene)
    parts = np.linalg.solve(matrix, np.transpose(fields.scene.resolved().system.digits))
    assert parts.shape == (2, 6)
    assert -1e-9 < parts.min() <= parts.max() < 1 - 1e-9
    pixel, density = np.diff(fields.extent)[0] / 99, fields["density"]
    assert np.median(density[density > 0.8 * density.max()]) == pytest.approx(pixel**2, rel=0.03)


def test_an_alias_table_keeps_the_weights():
    weights = np.random.default_rng(0).random(50) ** 4
    keeps, aliases = alias_table(weights)
    keeps = np.minimum(keeps, 1)
    found = keeps + np.bincount(aliases, 1 - keeps, 50)
    np.testing.assert_allclose(found / 50, weights / weights.sum())


@pytest.mark.parametrize(
    ("kind", "keys", "message"),
    [
        ("digraph", {"edges": [[0, 1, *HALF]]}, r"system\.edges.*node 1 has no edge"),
        ("digraph", {"nodes": ["a", "b"], "edges": [["a", "a", *HALF]]}, r"node 1 \('b'\) has no"),
        ("digraph", {"nodes": ["leaf"], "edges": [["leaf", "laef", *HALF]]}, "item 0.*'leaf'"),
        ("digraph", {"edges": [[0, 1, {"turn": 9}], [1, 0, {"scale": 1}]]}, "does not contract"),
        (
            "digraph",
            {"edges": [[0, 0, *HALF], [0, 1, *HALF], [1, 1, {"scale": 1.5, "shift": [1, 0]}]]},
            r"system\.edges.*edge 2",
        ),
        (
            "digraph",
            {"edges": [[0, 0, {"scale": 0.01}], [1, 1, {"scale": 1.5, "shift": [1, 0]}]]},
            r"system\.edges.*edge 1",
        ),
        ("digraph", {"edges": [[0, 0, *HALF], [1, 0, *HALF]], "sampling": "random"}, "sampling"),
        (
            "tile",
            {"matrix": [[1, 1], [-1, 1]], "digits": [[0, 0], [1, 1]]},
            r"system\.digits.*items 0 and 1.*no residue system",
        ),
        ("tile", {"matrix": [[2, 0], [0, 2]], "digits": TRIANGLE}, r"digits.*3, but .* 4 residue"),
        ("tile", {"matrix": [[1, 0], [0, 2]]}, r"system\.matrix.*eigenvalues"),
        ("tile", {"matrix": [[2, 0], [0, 2]], "basis": [[1, 2], [2, 4]]}, r"system\.basis"),
        ("tile", {}, "either a matrix or maps"),
        ("chaos-game", {"forbid": [0, 1, -1]}, r"system\.forbid.*every one of the 3"),
        ("chaos-game", {"forbidden_radius": 2}, r"system\.forbidden_radius.*every vertex"),
        ("chaos-game", {"forbidden_region": "x < 9"}, r"system\.forbidden_region.*every vertex"),
        ("chaos-game", {"rule": "2*p + u"}, r"system\.rule.*escape"),
        ("chaos-game", {"rule": "(p + w)/2"}, r"system\.rule.*'w'"),
        ("ifs", {"maps": [HALF, {"scael": 0.5}]}, r"system\.maps.*1.*'scale'"),
        ("ifs", {"maps": [{"from": [[0, 0], [1, 1], [2, 2]], "to": TRIANGLE}]}, "collinear"),
        ("ifs", {"maps": [HALF, {"scale": [0.5] * 3}]}, "map 1 has 3 dimensions"),
        ("ifs", {"maps": [{"for": {"k": [0, 3]}, "where": "k > 5", "scale": 0.5}]}, "give 0 maps"),
        ("ifs", {"maps": [{"for": {"k": [0, 3]}, "scale": "0.1/k"}]}, r"system\.maps"),
    ],
)
def test_errors_name_the_place(kind, keys, message):
    with pytest.raises(gf.InputError, match=message):
        scene_of(kind, **keys)


def random_system(chance):
    pick = chance.choice

    def number():
        return pick([0, 0, 1, -1, 0.5, 0.5, "1/3", -0.4, 0.2, 2, 1e-20, 1e9, chance.random()])

    def some(make, *counts):
        return [make() for _ in range(pick(counts))]

    def points(*counts):
        return some(lambda: some(number, size), *counts)

    def form():
        return pick(
            [
                some(number, size * (size + 1)),
                {"scale": number(), "turn": pick([0, 60, 1]), "shift": some(number, size)},
                {"scale": 0.4, "shift": some(number, size)},
                {"from": points(size + 1), "to": points(size + 1)},
            ]
        )

    def pair():
        return some(lambda: chance.randint(-3, 3), 2)

    size, count = pick([2, 2, 3]), pick([1, 2, 3, 4])
    weights = pick([{}, {"probabilities": some(number, count)}])
    shared = {"sampling": pick(["random", "stratified"]), **weights}
    edges = [[pick([0, 1]), pick([0, 1]), form()] for _ in range(count)]
    jump = pick([{"fraction": number()}, {"rule": pick(["p*u", "1/p", "swap(q)/2+v", "u", "1"])}])
    bans = {"forbid": pair(), "forbidden_radius": pick([0, 0.3])}
    return pick(
        [
            {"kind": "ifs", "maps": some(form, count), **shared},
            {"kind": "digraph", "edges": edges, "overlay": pick([True, False]), **shared},
            {"kind": "digraph", "edges": edges},
            {"kind": "tile", "matrix": some(pair, 2), **pick([{}, {"basis": points(2)}])},
            {"kind": "chaos-game", "vertices": pick([5, points(1, 3, 4)]), **jump, **bans},
        ]
    )


@pytest.mark.parametrize("seed", range(6))
def test_random_settings_give_a_picture_or_our_error(seed):
    chance, drawn = random.Random(seed), 0
    for _ in range(25):
        with contextlib.suppress(gf.InputError), warnings.catch_warnings():
            warnings.simplefilter("ignore", gf.FractalWarning)
            scene = scene_of(**random_system(chance))
            fields = gf.compute(scene)
            assert np.isfinite(fields["density"]).all()
            assert np.isfinite(fields.extent).all()
            drawn += 1
    assert drawn > 2
