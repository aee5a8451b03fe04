"""Long orbits, deep views, and the automatic limit and precision."""

import numpy as np
import pytest

import gpufractal as gf
from tests import oracles
from tests.engines.scenes import escape, framed, share_close
from tests.oracles import quadratic

SEAHORSE = (-0.743643887037151, 0.131825904205330)
ALL = ["iterations", "smooth", "distance", "trap", "stripes"]


def creeping(limit, first, **keys):
    """Orbits that add 1 to x, which is exact in float, and leave after first, first - 1, ..."""
    system = {"kind": "basin", "formula": ["x + 1", "y"], "iterations": limit, "bailout": 2**17}
    scene, _ = framed(system, (2**17 - first + 4.75, 0), 9, (9, 1))
    return scene.replace({"engine.precision": "float", **keys}), first - np.arange(9)[None]


@pytest.mark.every_context
@pytest.mark.parametrize("limit", [16_383, 16_384, 16_385, 32_768, 65_535, 65_536, 70_001])
@pytest.mark.parametrize("tuning", ["cpu", "gpu"])
def test_counts_around_the_ends_of_passes(limit, tuning):
    scene, counts = creeping(limit, limit + 4, **{"engine.tuning": tuning})
    found = gf.compute(scene, ["iterations"])["iterations"]
    np.testing.assert_array_equal(found, np.where(counts <= limit, counts, -1))


@pytest.mark.every_context
def test_the_cusp_takes_99344_steps():
    system = escape(iterations=200_000, bailout=2)
    scene, _ = framed(system, (0.250000001, 0), 1e-3, (1, 1))
    assert abs(gf.compute(scene)["iterations"].item() - 99_344) <= 1


@pytest.mark.parametrize("tuning", ["cpu", "gpu"])
def test_every_field_survives_many_passes(tuning):
    scene, pixels = framed(escape(iterations=80_000), (0.25 + 5.5e-9, 1e-15), 1e-8, (5, 1))
    keys = {"engine.tuning": tuning, "color.trap_center": (0.1, 0.3)}
    fields = gf.compute(scene.replace(keys), ALL)
    for index, c in enumerate(pixels[0].tolist()):
        z, slope, points = 0, 0, []
        while abs(z) <= 100 and len(points) <= 80_000:
            z, slope = z * z + c, 2 * z * slope + 1
            points.append(z)
        found = {name: fields[name][0, index] for name in ALL}
        if len(points) > 80_000:
            assert found["iterations"] == -1
            continue
        assert found["iterations"] == len(points)
        assert len(points) - 1 < found["smooth"] < len(points)
        assert found["distance"] == pytest.approx(abs(z) * np.log(abs(z)) / abs(slope), 1e-3, 0)
        assert found["trap"] == pytest.approx(abs(np.array(points) - (0.1 + 0.3j)).min(), 1e-5)
        stripes = 0.5 + 0.5 * np.sin(5 * np.angle(points)).mean()
        assert found["stripes"] == pytest.approx(stripes, abs=2e-5)
    assert (fields["iterations"] > 50_000).any()


@pytest.mark.every_context
def test_a_deep_view_takes_doubles_or_perturbation(device_info):
    scene, pixels = framed(escape(iterations=300), (1e-11, 1 + 2e-11), 1e-9)
    expected = oracles.escape(quadratic, 0, pixels, 300).counts
    assert share_close(gf.compute(scene)["iterations"], expected) > 0.999
    if not device_info["doubles"]:
        with pytest.raises(gf.InputError, match="no doubles"):
            gf.compute(scene.replace({"engine.precision": "double"}))


def test_the_middle_of_a_julia_set_takes_doubles():
    # Float holds these pixels well, but loses their squares beside c.
    scene, pixels = framed(escape(params={"c": [0, 1]}), (0, 0), 1e-4)
    expected = oracles.escape(quadratic, pixels, 1j, 100).counts
    assert share_close(gf.compute(scene)["iterations"], expected) > 0.995


def test_a_shallow_view_takes_floats():
    scene, _ = framed(escape(iterations=1000), SEAHORSE, 0.01)
    usual, single, double = (
        gf.compute(scene.replace({"engine.precision": precision}))["iterations"]
        for precision in ("auto", "float", "double")
    )
    assert np.array_equal(usual, single)
    assert not np.array_equal(usual, double)


@pytest.mark.parametrize(
    ("span", "precision", "message"),
    [(1e-9, "float", "more than float precision"), (1e-16, "double", "finer than double")],
)
def test_blocks_come_with_a_warning(span, precision, message):
    scene, _ = framed(escape(iterations=5000), (-0.75, 0.1), span)
    with pytest.warns(gf.FractalWarning, match=message):
        gf.compute(scene.replace({"engine.precision": precision}))


@pytest.mark.parametrize(
    ("center", "span"),
    [
        ((-0.6, 0), 3),
        (SEAHORSE, 1e-3),
        (SEAHORSE, 1e-9),
        ((0.2501, 0), 1e-3),
        ((-0.75, 0.01), 0.01),
    ],
)
def test_the_automatic_limit_leaves_no_false_interior(center, span):
    scene, _ = framed(escape(iterations="auto"), center, span, (48, 36))
    found = gf.compute(scene, ["iterations"])["iterations"]
    truth = gf.compute(scene.replace({"system.iterations": 300_000}), ["iterations"])["iterations"]
    assert ((found < 0) & (truth > 0)).mean() < 0.01


def test_a_view_inside_the_set_says_so():
    scene, _ = framed(escape(iterations="auto"), (-0.1, 0), 0.1)
    with pytest.warns(gf.FractalWarning, match="no orbit in view escapes"):
        gf.render(scene)


@pytest.mark.parametrize("share", [0.01, 0.025, 0.04])
def test_the_automatic_limit_does_not_stop_at_the_first_few_ends(share):
    """A strip of the view ends just within the first limit, and all the rest beyond it."""
    system = escape("z + 1", "auto", starts=["0"], until=f"z > if(re(c) < {share}, 1000, 1100)")
    scene, _ = framed(system | {"plane": "parameter", "bailout": 1e6}, (0.5, 0), 1, (80, 8))
    assert (gf.compute(scene, ["iterations"])["iterations"] > 0).all()
