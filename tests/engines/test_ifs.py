"""The chaos game against NumPy, on every driver."""

from functools import cache

import numpy as np
import pytest

import gpufractal as gf
from gpufractal.engines.points.drivers import DRIVERS
from tests import oracles
from tests.engines.scenes import framed

everywhere = pytest.mark.every_context
samplings = pytest.mark.parametrize("sampling", ["stratified", "random"])
GASKET = [[0.5, 0, 0, 0.5, 0, 0], [0.5, 0, 0, 0.5, 0.5, 0], [0.5, 0, 0, 0.5, 0.25, 0.433]]
FERN = [
    [0.85, 0.04, -0.04, 0.85, 0, 1.6],
    [-0.15, 0.28, 0.26, 0.24, 0, 0.44],
    [0.2, -0.26, 0.23, 0.22, 0, 1.6],
    [0, 0, 0, 0.16, 0, 0],
]
_random = np.random.default_rng(1)
MANY = (_random.uniform(-1, 1, (150, 6)) * [0.2, 0.2, 0.2, 0.2, 1, 1]).tolist()
# Maps, weights, center, span and rotation.
SYSTEMS = {
    "gasket": (GASKET, [1, 1, 4], (0.503, 0.431), 1.3, 0),
    "fern": (FERN, [0.8, 0.09, 0.09, 0.02], (0.21, 5.03), 13, 0),
    "turned-detail": (FERN, [0.8, 0.09, 0.09, 0.02], (0.7, 5), 3, 25),
    "many": (MANY, _random.uniform(0.1, 1, 150).tolist(), (0, 0), 3, 0),
    "zero-weight": ([*GASKET, [0.5, 0, 0, 0.5, 0.5, 0.5]], [1, 1, 1, 0], (0.503, 0.431), 1.3, 0),
    "line": ([[0.5, 0, 0, 0.5, 0, 0], [0.5, 0, 0, 0.5, 0.5, 0.2]], [1, 2], (0.503, 0.21), 1.3, 0),
}


def ifs(name, sampling, points=400_000, **keys):
    maps, weights, center, span, rotation = SYSTEMS[name]
    system = {"kind": "ifs", "maps": maps, "probabilities": weights, "sampling": sampling}
    scene, _ = framed(system, center, span, (41, 34), rotation=rotation)
    return scene.replace({"image.points": points, **{f"engine.{k}": v for k, v in keys.items()}})


def counts_of(scene):
    return gf.compute(scene, ["counts"])["counts"]


@cache
def reference(name):
    maps, weights, center, span, rotation = SYSTEMS[name]
    points = oracles.chaos_game(maps, weights, 400_000)
    return oracles.histogram(points, center, span, (41, 34), rotation)


def assert_same_within_noise(counts, expected):
    """Two samples of one density have a chi-square of about 1 for each bin."""
    ratio, both = counts.sum() / expected.sum(), counts + expected
    squares = (counts - ratio * expected)[both > 20] ** 2 / (ratio * both[both > 20])
    assert squares.mean() < 1 + 5 * np.sqrt(2 / len(squares))
    assert squares.max() < 30
    assert counts[expected == 0].sum() < 1e-3 * counts.sum()


@samplings
@pytest.mark.parametrize("name", SYSTEMS)
def test_density_matches_numpy(name, sampling):
    fields = gf.compute(ifs(name, sampling), ["density", "counts"])
    assert_same_within_noise(fields["counts"], reference(name))
    assert fields["density"].dtype == np.float64
    np.testing.assert_allclose(fields["density"], fields["counts"] / fields["counts"].sum())


@everywhere
@samplings
@pytest.mark.parametrize("tuning", ["cpu", "gpu"])
@pytest.mark.parametrize("driver", DRIVERS)
def test_every_driver_counts_each_point_once(device_info, driver, tuning, sampling):
    scene = ifs("fern", sampling, 200_003, driver=driver, tuning=tuning)
    if driver == "compute" and not device_info["compute"]:
        with pytest.raises(gf.InputError, match="no compute shaders"):
            gf.compute(scene)
        return
    assert_same_within_noise(counts_of(scene), reference("fern"))
    for points in (1, 29, 1025, 200_003):
        assert counts_of(scene.replace({"image.points": points})).sum() == points


def test_a_float_counter_does_not_stop():
    points = 2**24 + 100_001
    scene = ifs("gasket", "random", points, driver="feedback")
    assert counts_of(scene.replace({"image.size": (1, 1)})).item() == points


@samplings
def test_seeds(sampling):
    scene = ifs("fern", sampling, 100_000)
    first, again, other = (counts_of(scene.replace({"image.seed": s})) for s in (1, 1, 2**40 + 1))
    assert np.array_equal(first, again)
    assert not np.array_equal(first, other)


def test_strata_are_less_noisy():
    def noise(sampling):
        scene = ifs("fern", sampling)
        return np.std(counts_of(scene) - counts_of(scene.replace({"image.seed": 1})))

    assert noise("stratified") < 0.6 * noise("random")


def test_strata_zoom_past_double_precision():
    # The gasket is the same around its corner at every power of 2.
    def corner(scale):
        view = {"view.center": (0.503 * scale, 0.431 * scale), "view.span": 0.7 * scale}
        return counts_of(ifs("gasket", "stratified").replace(view))

    assert_same_within_noise(corner(2.0**-70), corner(0.5))


def test_a_driver_that_fails_its_trial_is_passed_over(monkeypatch):
    scene = ifs("fern", "random", tuning="cpu")
    monkeypatch.setattr(DRIVERS["readback"], "_begin", lambda self, walk: lambda rounds: None)
    with gf.Renderer() as renderer:
        assert "readback" not in renderer.info()["point_drivers"]
        assert_same_within_noise(renderer.compute(scene, ["counts"])["counts"], reference("fern"))
        with pytest.raises(gf.DeviceError, match="readback driver counts wrongly"):
            renderer.compute(scene.replace({"engine.driver": "readback"}))
    for driver in DRIVERS.values():
        monkeypatch.setattr(driver, "_begin", lambda self, walk: lambda rounds: None)
    with gf.Renderer() as renderer, pytest.raises(gf.DeviceError, match="in every way"):
        renderer.compute(scene)


@pytest.mark.parametrize(
    ("name", "box", "centroid"),
    [
        ("sierpinski", (0, 1, 0, 0.86603), 0.5 + 0.288675j),
        ("fern", (-2.18192, 2.65578, 0, 9.99827), 0.572038 + 5.339585j),
        ("carpet", (0, 1, 0, 1), 0.5 + 0.5j),
    ],
)
def test_automatic_framing(name, box, centroid):
    fields = gf.compute(gf.load(name, {"image.size": (201, 201), "image.points": 10**6}))
    left, right, bottom, top = fields.extent
    center, span = ((left + right) / 2, (bottom + top) / 2), right - left
    assert center == pytest.approx((np.mean(box[:2]), np.mean(box[2:])), abs=0.002 * span)
    assert 1.02 < span / max(box[1] - box[0], box[3] - box[2]) < 1.2
    mean = (fields["density"] * oracles.grid(center, span, (201, 201))).sum()
    assert abs(mean - centroid) < 0.001 * span


@pytest.mark.parametrize(
    ("maps", "weights"),
    [
        (GASKET, [1, 1, 1]),
        # Similarities get r^s, where those sum to 1; here s = 1.
        ([[0.75, 0, 0, 0.75, 0, 0], [0, -0.25, 0.25, 0, 1, 0]], [3, 1]),
        (FERN, [0.7241, 0.1088, 0.1038, 0.01]),
    ],
)
def test_automatic_probabilities(maps, weights):
    scene = {"system": {"kind": "ifs", "maps": maps}, "image": {"size": (8, 8)}}
    found = gf.compute(scene).scene.resolved().system.probabilities
    assert [float(weight) for weight in found] == pytest.approx(np.divide(weights, sum(weights)))


@samplings
@pytest.mark.parametrize(
    "system",
    [
        {"maps": [[0.5, 0, 0, 0.5, 1, 2]]},
        {"maps": [[0, 0, 0, 0, 2, 4]]},
        {"maps": [[0.5, 0, 0, 0.5, 1, 2], [0.25, 0, 0, 0.25, 1.5, 3]]},
        {"maps": [[0.5, 0, 0, 0.5, 1, 2], [0.5, 0, 0, 0.5, 0, 0]], "probabilities": [1, 0]},
    ],
    ids=["one-map", "constant", "one-fixed-point", "one-chosen"],
)
def test_an_attractor_of_one_point(system, sampling):
    system = {"kind": "ifs", "sampling": sampling, **system}
    fields = gf.compute({"system": system, "image": {"size": (9, 9)}})
    assert fields["density"][4, 4] == 1
    assert np.reshape(fields.extent, (2, 2)).mean(axis=1) == pytest.approx([2, 4])


@samplings
def test_a_view_beside_the_attractor_says_so(sampling):
    with pytest.warns(gf.FractalWarning, match="no point falls in view"):
        fields = gf.compute(ifs("gasket", sampling).replace({"view.center": (9, 9)}))
    assert not fields["density"].any()
