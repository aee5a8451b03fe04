"""Deep views of self-affine pictures, against the shallow views that they are copies of."""

import time
from functools import cache
from itertools import pairwise

import gmpy2
import numpy as np
import pytest

import gpufractal as gf
from tests import oracles
from tests.engines.test_ifs import assert_same_within_noise, counts_of

SMALL = {"image.size": (48, 40), "image.points": 400_000}


@pytest.fixture(autouse=True)
def many_digits():
    with gmpy2.context(precision=1500):
        yield


def similarities(name):
    """Return edges (into, of, a, b) for z -> a z + b, worked out apart from the package."""
    one, i = gmpy2.mpfr(1), gmpy2.mpc(0, 1)
    sixth, g = gmpy2.root_of_unity(6, 1), (gmpy2.sqrt(5) - 1) / 2
    if name == "golden-rectangles":
        return [
            (0, 0, g * i, 1 + g),
            (0, 1, one, 0),
            (1, 0, g**2, 0),
            (1, 0, g**2 * i, 1),
            (1, 0, g**2 * i, g**2 * (1 + i)),
            (1, 1, g**3, g**2 * (1 + i)),
        ]
    cells = [x + y * i for x in range(3) for y in range(3) if (x, y) != (1, 1)]
    maps = {
        "sierpinski": [(one / 2, 0), (one / 2, one / 2), (one / 2, sixth / 2)],
        "sierpinski-weighted": [(one / 2, 0), (one / 2, one / 2), (one / 2, sixth / 2)],
        "sierpinski-hexagon": [(one / 3, 2 * sixth**k / 3) for k in range(6)],
        "carpet": [(one / 3, cell / 3) for cell in cells],
        "koch-curve": [
            (one / 3, 0),
            (sixth / 3, one / 3),
            (1 / sixth / 3, (1 + sixth) / 3),
            (one / 3, 2 * one / 3),
        ],
        "twindragon": [((1 + i) / 2, 0), ((1 + i) / 2, (1 + i) / 2)],
        "snowflake-ifs": [(one * 36 / 100, i * 64 / 100)],
        "spiral-fine": [(gmpy2.root_of_unity(40, 1) * 993 / 1000, 0)],
        "fern": [((85 - 4 * i) / 100, i * 16 / 10)],
    }
    return [(0, 0, a, b) for a, b in maps[name]]


# Views into which no neighbor of a copy reaches.
WINDOWS = {
    "sierpinski": (0.503 + 0.21j, 0.4),
    "sierpinski-hexagon": (0.03 + 0.02j, 1.2),
    "carpet": (0.47 + 0.52j, 0.8),
    "koch-curve": (0.41 + 0.125j, 0.15),
    "twindragon": (0.01 + 0.5j, 0.2),
    "golden-rectangles": (0.8 + 0.5j, 0.9),
    "snowflake-ifs": (0.004 + 0.96j, 0.11),
    "spiral-fine": (0.01 + 0.02j, 0.5),
    "fern": (2.6 + 9.93j, 0.25),
}


def view_of(name, center, span, turn=0.0):
    parts = [format(part, ".400f") for part in (center.real, center.imag)]
    view = {"view.center": parts, "view.span": format(gmpy2.mpfr(span), ".430f")}
    # An even tile would look the same wherever the view fell.
    uneven = {"system.probabilities": [2, 3]} if name == "twindragon" else {}
    return gf.load(name, SMALL | view | uneven | {"view.rotation": turn})


@cache
def shallow(name, turn=0):
    return counts_of(view_of(name, *WINDOWS[name], turn))


def copy_of_window(name, depth, corner, turn=0):
    edges, random = similarities(name), np.random.default_rng(depth)
    scale, shift, node, smallest = gmpy2.mpc(1), gmpy2.mpc(0), 0, gmpy2.exp10(-depth)
    while abs(scale) > smallest or node:
        options = [edge for edge in edges if edge[0] == node]
        _, node, a, b = options[0 if corner else random.integers(len(options))]
        scale, shift = scale * a, shift + scale * b
    center, span = WINDOWS[name]
    turn += float(gmpy2.degrees(gmpy2.phase(scale)))
    return view_of(name, scale * center + shift, abs(scale) * span, turn)


@pytest.mark.parametrize("corner", [True, False], ids=["corner", "interior"])
@pytest.mark.parametrize("depth", [8, 30, 100])
@pytest.mark.parametrize("name", list(WINDOWS)[:6])
def test_a_deep_copy_is_the_shallow_picture(name, depth, corner):
    counts = counts_of(copy_of_window(name, depth, corner))
    assert counts.sum() > 0.85 * SMALL["image.points"]
    assert_same_within_noise(counts, shallow(name))


@pytest.mark.parametrize("name", ["snowflake-ifs", "spiral-fine", "fern"])
def test_turns_slow_spirals_and_the_tip_of_the_fern(name):
    assert_same_within_noise(counts_of(copy_of_window(name, 30, True)), shallow(name))


@pytest.mark.parametrize("name", ["snowflake-ifs", "doily", "galaxy"])
def test_strides_keep_the_weights(name):
    scene = gf.load(name, SMALL | {"view.center": (0.11, 0.23), "view.span": 1.5})
    graph, random = scene.system.graph, np.random.default_rng(0)
    # One point from each walker, since an orbit that only turns comes back to its own points.
    (a, b), z = (graph.maps[:, 0, ::2] + 1j * graph.maps[:, 1, ::2]).T, np.zeros(100_000, complex)
    for _ in range(220):  # a slow spiral remembers its start for long
        chosen = np.searchsorted(np.cumsum(graph.shares), random.random(len(z)))
        z = a[chosen] * z + b[chosen]
    assert_same_within_noise(counts_of(scene), oracles.histogram(z, (0.11, 0.23), 1.5, (48, 40)))


@pytest.mark.every_context
def test_a_turned_view():
    counts = counts_of(copy_of_window("carpet", 30, False, turn=8))
    assert_same_within_noise(counts, shallow("carpet", 8))
    assert np.corrcoef(counts.ravel(), shallow("carpet").ravel())[0, 1] < 0.8


@pytest.mark.parametrize("name", ["sierpinski", "carpet", "koch-curve", "twindragon"])
def test_the_noise_does_not_grow(name):
    def noise(depth):
        scene = copy_of_window(name, depth, False)
        first, second = (counts_of(scene.replace({"image.seed": seed})) for seed in (1, 2))
        return np.std(first / first.sum() - second / second.sum())

    assert noise(30) < 1.3 * noise(0)


@pytest.mark.parametrize("power", [100, 330])
def test_a_view_where_two_pieces_touch(power):
    def around(scale):
        center = 0.5 + gmpy2.mpc(0.013, 0.21) * scale
        return counts_of(view_of("sierpinski", center, scale))

    assert_same_within_noise(around(gmpy2.exp2(-power)), around(0.25))


def test_a_light_piece_beside_a_far_heavier_one():
    # Beside (1/4, sqrt(3)/4), the copy below is 4^n times as heavy as the one above.
    def above(scale):
        touch = gmpy2.root_of_unity(6, 1) / 2
        return counts_of(view_of("sierpinski-weighted", touch + (0.503 + 0.3j) * scale, scale / 2))

    assert_same_within_noise(above(gmpy2.exp2(-100)), above(gmpy2.exp2(-2)))


def test_a_deep_hole_is_empty():
    hole = copy_of_window("carpet", 30, False)
    with pytest.warns(gf.FractalWarning, match="no point falls in view"):
        assert not counts_of(hole.replace({"view.span": hole.view.span / 10})).any()


def test_the_foot_of_the_stem_is_a_line():
    counts = counts_of(view_of("fern", gmpy2.mpc("1e-32+2e-31j"), gmpy2.mpfr("1e-30")))
    assert np.flatnonzero(counts.any(axis=0)).tolist() == [23]
    assert np.flatnonzero(counts.any(axis=1))[[0, -1]].tolist() == [0, 29]


def test_a_set_of_one_point_is_placed_exactly():
    edges = [[0, 0, 0.25, 0, 0, 0.25, 0.25, 0], [1, 0, 1, 0, 0, 1, 2, 0]]
    edges += [[1, 1, 0.25, 0, 0, 0.25, shift, 0] for shift in (3, 4)]
    view = {"center": ["0." + "3" * 50, 0], "span": "1e-30"}
    system = {"kind": "digraph", "edges": edges, "overlay": True}
    counts = counts_of({"system": system, "view": view, "image": {"size": (9, 9)}})
    assert counts[4, 4] == counts.sum() > 0


def on_the_attractor(scene, weights):
    """Return a random point of a system whose maps are exact as decimals."""
    maps = [[gmpy2.mpfr(str(value.source)) for value in row] for row in scene.system.maps]
    x = y = 0
    for k in np.random.default_rng(1).choice(len(maps), 1500, p=weights):
        a, b, c, d, e, f = maps[k]
        x, y = a * x + b * y + e, c * x + d * y + f
    return [format(x, ".60f"), format(y, ".60f")]


ROUNDED_TURN = [[0.5, -0.866025403784, 0.866025403784, 0.5, 0, 0], [0.36, 0, 0, 0.36, 0, 0.64]]
OVERLAPPING = [[0.7, 0, 0, 0.7, x, y] for x, y in ((0, 0), (0.3, 0), (0.1, 0.3))]


def crowded(changes):
    scene = gf.load("fern", SMALL | changes)
    center = on_the_attractor(scene, scene.system.graph.shares)
    return scene.replace({"view.center": center, "view.span": "1e-30"})


@pytest.mark.parametrize(
    "system",
    [{}, {"system.maps": OVERLAPPING, "system.probabilities": "auto"}],
    ids=["fern", "overlapping"],
)
def test_too_many_pieces_give_a_warning_in_short_steps(system):
    scene, times = crowded(system), []
    with pytest.warns(gf.FractalWarning, match="cannot be trusted"):
        fields = gf.compute(scene, ["counts"], progress=lambda _: times.append(time.process_time()))
    assert fields["counts"].any()
    assert max(after - before for before, after in pairwise(times)) < 1


def test_a_turn_that_never_closes_ends_soon_with_a_warning():
    scene = crowded({"system.maps": ROUNDED_TURN, "system.probabilities": [0.88, 0.12]})
    start = time.process_time()
    with pytest.warns(gf.FractalWarning) as caught:
        gf.compute(scene)
    assert any("cannot be trusted" in str(warning.message) for warning in caught)
    assert time.process_time() - start < 15


def test_a_leaflet_of_the_fern_is_trusted_at_a_modest_zoom():
    scene = gf.load("fern", SMALL)
    center = on_the_attractor(scene, [0.4, 0.3, 0.3, 0])
    scene = scene.replace({"view.center": center, "view.span": "1e-7"})
    assert_same_within_noise(counts_of(scene), counts_of(scene.replace({"image.seed": 1})))


@pytest.mark.parametrize("source", ["tetrahedron", "chaos-triangle"])
def test_other_clouds_warn_at_the_limit_of_floats(source):
    scene = gf.load(source, SMALL | {"view.center": (0.5, 0), "view.span": "1e-9"})
    with pytest.warns(gf.FractalWarning) as caught:
        gf.compute(scene)
    assert any("false grid" in str(warning.message) for warning in caught)


def test_the_deepest_span():
    scene = gf.load("sierpinski", SMALL | {"view.center": (0, 0), "view.span": "1e-1000"})
    assert counts_of(scene.replace({"view.span": "2e-1000"})).sum() > 0.85 * SMALL["image.points"]
    with pytest.raises(gf.InputError, match=r"view\.span.*1e-1000 at most"):
        gf.compute(scene.replace({"view.span": "1e-1001"}))
