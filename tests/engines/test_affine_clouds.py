"""Systems in space, graphs, tiles and games on vertices, against NumPy."""

import numpy as np
import pytest

import gpufractal as gf
from gpufractal.engines.points.drivers import DRIVERS
from tests import oracles
from tests.engines.scenes import framed
from tests.engines.test_ifs import assert_same_within_noise, counts_of, samplings

SIZE, POINTS = (41, 34), 200_000
SQUARE = np.array([1 + 1j, -1 + 1j, -1 - 1j, 1 - 1j])
EDGES = [
    [0, 0, 0.5, 0, 0, 0.5, 0, 0],
    [0, 1, 0.3, -0.4, 0.4, 0.3, 0.6, 0.1],
    [1, 0, 0.5, 0, 0, -0.5, 0.1, 0.8],
    [1, 1, 0.4, 0.1, 0, 0.5, 0.5, 0.4],
]
CHANCES = [0.7, 0.4, 0.3, 0.6]


def drawn(system, center, span, changes=()):
    scene, _ = framed(system, center, span, SIZE)
    return counts_of(scene.replace({"image.points": POINTS, **dict(changes)}))


def walk():
    """Return independent points of the graph `EDGES`, and their nodes."""
    random, z, nodes = np.random.default_rng(0), np.zeros(POINTS, complex), np.zeros(POINTS, int)
    for _ in range(16):
        edges = nodes + 2 * (random.random(POINTS) > np.take(CHANCES, nodes))
        nodes, _, a, b, c, d, e, f = np.array(EDGES).T[:, edges]
        z, nodes = (
            a * z.real + b * z.imag + e + 1j * (c * z.real + d * z.imag + f),
            nodes.astype(int),
        )
    return z, nodes


@pytest.fixture(scope="module")
def walked():
    return walk()


@pytest.mark.every_context
@samplings
@pytest.mark.parametrize("overlay", [True, False])
def test_a_graph_on_every_driver(device_info, walked, overlay, sampling):
    system = {"kind": "digraph", "edges": EDGES, "probabilities": CHANCES}
    system |= {"overlay": overlay, "sampling": sampling}
    shifts, (points, nodes) = gf.load({"system": system}).system.graph.shifts[:, 0], walked
    points = points + shifts[nodes]
    assert overlay == (points[nodes == 1].real.min() < points[nodes == 0].real.max())
    expected = oracles.histogram(points, (0.93, 0.51), 2.3, SIZE)
    for driver in device_info["point_drivers"]:
        counts = drawn(system, (0.93, 0.51), 2.3, {"engine.driver": driver})
        assert_same_within_noise(counts, expected)


def test_a_graph_with_no_way_back():
    # A segment along the x axis, and a set that is only an upright copy of it.
    edges = [[0, 0, 0.5, 0, 0, 0.5, x, 0] for x in (0, 0.5)] + [[1, 0, 0, -1, 1, 0, 2, 0]]
    counts = drawn({"kind": "digraph", "edges": edges, "overlay": True}, (1.03, 0.53), 4.1)
    along = (np.arange(POINTS // 2) + 0.5) / (POINTS // 2)
    expected = oracles.histogram(np.append(along, 2 + 1j * along), (1.03, 0.53), 4.1, SIZE)
    np.testing.assert_allclose(counts, expected, rtol=0.01)


@pytest.mark.every_context
@samplings
@pytest.mark.parametrize(("turn", "tilt", "perspective"), [(0, 0, 0), (90, 90, 0), (35, 60, 0.4)])
def test_space_through_the_camera(turn, tilt, perspective, sampling):
    corners = np.array([[0, 0, 0], [1, 0, 0.1], [0.2, 0.8, 0], [0.3, 0.1, 0.9]])
    maps = [{"scale": 0.5, "shift": (corner / 2).tolist()} for corner in corners]
    choices = np.random.default_rng(0).integers(4, size=(14, POINTS))
    x, y, z = sum(corners[k] / 2 ** (n + 1) for n, k in enumerate(choices)).T
    level = (x + 1j * y) * np.exp(-1j * np.radians(turn))
    upright = (level.imag + 1j * z) * np.exp(-1j * np.radians(tilt))
    seen = (level.real + 1j * upright.real) / (1 - perspective * upright.imag / 2)
    camera = {"turn": turn, "tilt": tilt, "perspective": perspective, "pivot": (0, 0, 0)}
    view = {f"view.{key}": value for key, value in (camera | {"radius": 2}).items()}
    counts = drawn({"kind": "ifs", "maps": maps, "sampling": sampling}, (0.47, 0.33), 1.7, view)
    assert_same_within_noise(counts, oracles.histogram(seen, (0.47, 0.33), 1.7, SIZE))


@pytest.mark.every_context
@pytest.mark.parametrize("driver", [name for name in DRIVERS if name != "compute"] + ["auto"])
def test_a_solid_tile_is_even_and_has_no_regular_texture(driver):
    view = {"view.center": (0.5, 0.5), "view.span": 1, "engine.driver": driver}
    counts = counts_of(gf.load("square-tile", {"image.size": (256, 256), **view}))
    assert counts.std() < 0.7 * np.sqrt(counts.mean())
    power = np.abs(np.fft.fft2(counts - counts.mean())) ** 2
    assert power.max() < 0.003 * power.sum()


@pytest.mark.parametrize(
    ("keys", "jump", "allowed"),
    [
        ({"fraction": 0.6}, lambda p, q, u, v: p + 0.6 * (u - p), None),
        ({"forbid": [1]}, lambda p, q, u, v: (p + u) / 2, None),
        (
            {"rule": "(p + swap(q))/4 + a*u + v/9", "params": {"a": 0.4}},
            lambda p, q, u, v: (p + 1j * q.conj()) / 4 + 0.4 * u + v / 9,
            None,
        ),
        ({"forbidden_radius": 0.4}, lambda p, q, u, v: (p + u) / 2, lambda z: abs(z) >= 0.4),
        (
            {"forbidden_region": "abs(x - 0.2) + abs(y) < 0.3", "forbid": [2]},
            lambda p, q, u, v: (p + u) / 2,
            lambda z: abs(z.real - 0.2) + abs(z.imag) >= 0.3,
        ),
    ],
    ids=["fraction", "forbid", "rule", "radius", "region"],
)
def test_games_on_a_square(keys, jump, allowed):
    random, count = np.random.default_rng(0), POINTS // 2
    last = random.integers(4, size=count)
    p = q = SQUARE[last]
    for _ in range(24):
        k, v = random.integers(4, size=(2, count))
        while (again := np.isin((k - last) % 4, keys.get("forbid", []))).any():
            k[again] = random.integers(4, size=again.sum())
        z = jump(p, q, SQUARE[k], SQUARE[v])
        moved = allowed(z) if allowed else np.ones(count, bool)
        p, q, last = np.where(moved, z, p), np.where(moved, p, q), np.where(moved, k, last)
    system = {"kind": "chaos-game", "vertices": [[z.real, z.imag] for z in SQUARE], **keys}
    counts = drawn(system, (0.013, 0.021), 2.6, {"image.points": count})
    assert_same_within_noise(counts, oracles.histogram(p[moved], (0.013, 0.021), 2.6, SIZE))
