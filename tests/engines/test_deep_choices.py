"""When perturbation is used, what it reuses, and what it says."""

import re
import warnings
from decimal import Decimal

import gmpy2
import numpy as np
import pytest

import gpufractal as gf
from gpufractal.systems.pixels.deep.general.network import Network
from gpufractal.systems.pixels.deep.trace import Trace
from tests.engines import exact
from tests.engines.scenes import escape, share_close
from tests.engines.test_deep import FAMILIES, SPIRAL, check, deep, on_minibrot, square, zero
from tests.samples import SAMPLES, needs_samples

SEAHORSE = ("-0.743643887037158704752191506114774", "0.131825904205311970493132056385139")


def counts(scene, renderer=gf):
    return renderer.compute(scene, ["iterations"])["iterations"]


def assert_only_chaos_differs(scene, first, second, share):
    assert np.mean(first != second) < share
    differing = tuple(np.argwhere(first != second)[:12].T)
    for found in (first, second):
        exact.assert_sampled(found, scene, square, zero, differing, factor=1)


@pytest.fixture
def pieces(monkeypatch):
    """Grows by one for each piece of an exact orbit that is computed."""
    calls, grow = [], Trace._grow
    monkeypatch.setattr(Trace, "_grow", lambda trace: calls.append(grow(trace)))
    return calls


@pytest.mark.every_context
@pytest.mark.parametrize("span", ["1e-3", "1e-5", "1e-9", "1e-12", "1e-14"])
def test_every_depth_is_right_on_every_device(span):
    # At these spans a float or a double may be chosen, with only some hundred values to a pixel.
    reach = 0.02 if span in ("1e-3", "1e-12") else exact.REACH
    check(deep(escape(iterations=500), SPIRAL, span), count=40, reach=reach)


@pytest.mark.parametrize(("direct", "span"), [("float", "1e-2"), ("double", "1e-10")])
def test_the_picture_does_not_jump_at_a_handover(direct, span):
    # Automatic levels would hang on the slowest, and so most chaotic, samples of the survey.
    scene = deep(escape(iterations=500), SPIRAL, span, (96, 64), **{"color.levels": (10, 80)})
    before, after = (
        gf.render(scene.replace({"engine.precision": name})).pixels.astype(int)
        for name in (direct, "perturbation")
    )
    assert np.abs(before - after).mean() < 0.1


@pytest.mark.parametrize("keys", [{"engine.tolerance": 0}, {"engine.shortcuts": False}])
def test_skipping_changes_only_chaotic_pixels(keys):
    scene = on_minibrot(deep(escape(), SPIRAL, "1e-40"))
    assert_only_chaos_differs(scene, counts(scene), counts(scene.replace(keys)), 0.03)


@pytest.mark.every_context
def test_orbits_that_take_many_passes():
    """Without skips these take 16,000 steps, half of them careful."""
    keys = {"engine.tolerance": 0}
    check(deep(escape(iterations=30_000), SEAHORSE, "1e-25", (16, 12), **keys), count=20, factor=1)


def test_bytes_follow_from_the_scene_alone():
    scene = on_minibrot(deep(escape(), SPIRAL, "1e-30"))
    with gf.Renderer() as fresh, gf.Renderer() as used:
        expected = fresh.render(scene).pixels
        used.render(scene.replace({"view.span": scene.view.span * 7, "system.iterations": 50_000}))
        job = used.start(scene)
        while not job.done:
            job.advance(seconds=0)
        assert np.array_equal(job.picture().pixels, expected)


def test_a_reference_is_reused_while_zooming_and_panning(pieces):
    scene = deep(escape(iterations=2000), SPIRAL, "1e-50", **{"engine.reference": SPIRAL})
    moved = [SPIRAL[0][:53], SPIRAL[1]]
    with gf.Renderer() as renderer:
        counts(scene, renderer)
        first = len(pieces)
        counts(scene.replace({"view.span": "3e-50", "image.size": (20, 20)}), renderer)
        found = counts(scene.replace({"view.center": moved}), renderer)
    assert 0 < first == len(pieces)
    alone = deep(escape(iterations=2000), moved, "1e-50")
    assert_only_chaos_differs(alone, found, counts(alone), 0.02)


def test_a_far_reference_is_passed_over():
    scene = deep(escape(iterations=2000), SPIRAL, "1e-50")
    assert np.array_equal(counts(scene), counts(scene.replace({"engine.reference": (0, 1)})))


def test_a_reference_reports_progress_and_can_be_cancelled(pieces):
    scene = deep(escape(iterations=10**7), ("-0.75", "1e-7"), "1e-300")
    with gf.Renderer() as renderer:
        job = renderer.start(scene)
        while len(pieces) < 5:
            job.advance(seconds=0)
        assert 0 < job.progress < 0.25
        job.cancel()
    assert len(pieces) == 5


def test_a_view_inside_the_set_needs_no_long_reference(pieces):
    with pytest.warns(gf.FractalWarning, match="no orbit in view escapes"):
        counts(deep(escape(iterations=10**9), ("-1.7549", "1e-5"), "1e-40"))
    assert len(pieces) < 6


@pytest.mark.parametrize("widened", [1, 30, 10**6])
def test_the_automatic_limit_leaves_no_false_interior(widened):
    scene = on_minibrot(deep(escape(), SPIRAL, "1e-40"), widened).replace({"image.size": (96, 66)})
    patient = counts(scene.replace({"system.iterations": 10**6}))
    automatic = counts(scene.replace({"system.iterations": "auto"}))
    assert np.sum((automatic < 0) & (patient >= 0)) <= 0.01 * np.sum(patient < 0)


def test_a_distance_below_the_range_of_doubles_is_named():
    scene = deep(escape(iterations=2000), (0, 1), "1e-400")
    with pytest.warns(gf.FractalWarning, match="pixel_distance"):
        fields = gf.compute(scene, ["distance", "pixel_distance"])
    assert 1 < np.nanmax(fields["pixel_distance"]) < 100


def test_few_digits_are_used_as_given():
    system = escape(iterations=300)
    short, padded = (deep(system, (0, y), "1e-60") for y in ("1", "1." + "0" * 80))
    assert np.array_equal(check(short), counts(padded))
    assert short.view.center == (Decimal(0), Decimal(1))


@pytest.mark.parametrize("keys", [{"view.span": "1e-100001"}, {"system.iterations": 2 * 10**9 + 1}])
def test_limits_are_refused(keys):
    with pytest.raises(gf.InputError, match=next(iter(keys))):
        gf.load("mandelbrot", keys)


@pytest.mark.parametrize(
    ("keys", "reason"),
    [
        ({"system.program": "z = z^2 + c + column/1e30"}, "reads the column"),
        (
            {"system.program": "z = z^2 + c + g/9; g=f; f=h; h=d; d=b; b=a; a=k; k=z"},
            "at most 6",
        ),
    ],
)
def test_other_formulas_say_where_they_end(keys, reason):
    scene = deep(escape(starts=["0"]), (0, 1), "1e-20", **keys)
    with warnings.catch_warnings(record=True) as given:
        warnings.simplefilter("always")
        gf.render(scene)
    assert any(re.search(f"blocks.*{reason}", str(warning.message)) for warning in given)
    with pytest.raises(gf.InputError, match=f"engine.precision.*{reason}"):
        gf.render(scene.replace({"engine.precision": "perturbation"}))


def test_linear_terms_may_cancel():
    """Written so, a step would lose the square of a small offset in the sum of its linear terms."""
    formula = ["(x + 1)^2 - 2*x - 1 - y^2 + p", "2*x*y + q"]
    scene = on_minibrot(deep(escape(), SPIRAL, "1e-30")).replace({"system.formula": formula})
    assert (check(scene, count=30) < 0).any()


def test_a_spot_check_finds_a_wrong_picture():
    system = escape("z^2 + sin(c)", 2000, starts=["0"])
    with gmpy2.context(precision=300):
        center = gmpy2.asin(gmpy2.mpc(*map(gmpy2.mpfr, SPIRAL)))
        scene = deep(system, [f"{part:.70f}" for part in (center.real, center.imag)], "1e-40")
    counts(scene)
    with pytest.MonkeyPatch.context() as patch, pytest.warns(gf.FractalWarning, match="differ"):
        patch.setattr(
            Network, "handovers", lambda self, track, _: np.full(self.ends[track] + 1, -70.0)
        )
        counts(scene.replace({"engine.tolerance": 0}))


def test_several_starts_are_colored_together():
    system, *_, center = FAMILIES["two critical points"]
    both = deep({**system, "starts": "auto", "iterations": 500}, center, "1e-9")
    pictures = [
        gf.render(both.replace({"engine.precision": p})) for p in ("double", "perturbation")
    ]
    assert share_close(*(picture.pixels.astype(int) for picture in pictures), atol=2) > 0.99


@needs_samples
@pytest.mark.parametrize("name", ["seahorse-1e12", "1e14", "deep-1e30"])
def test_locations_of_other_programs(name):
    keys = dict(
        re.findall(r"(?m)^(\w+): (\S+)", (SAMPLES / f"kfr/{name}.kfr").read_text("latin-1"))
    )
    system = escape(iterations=int(keys["Iterations"]))
    scene = deep(system, (keys["Re"], keys["Im"]), 7 / Decimal(keys["Zoom"]), (64, 36))
    check(scene, count=100)
