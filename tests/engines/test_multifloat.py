"""Pictures in multi-float, against NumPy's doubles and mpmath."""

from dataclasses import replace

import mpmath
import numpy as np
import pytest

import gpufractal as gf
from gpufractal.engines.multifloat import multifloat_on
from gpufractal.gpu.precision import Doubles
from gpufractal.gpu.programs import Shader
from gpufractal.rendering.renderer import session_of
from tests import oracles
from tests.engines.orbit_scenes import counts_of, orbits
from tests.engines.scenes import escape, framed, newton, share_close

pytestmark = pytest.mark.every_context
MULTI = {"engine.precision": "multifloat"}
SIZE = (24, 16)


def toward_slow_orbits(counts_at, center, span, last_span):
    while span > last_span:
        points = oracles.grid((center.real, center.imag), span, SIZE)
        center, span = (
            points.flat[counts_at(points).argsort(axis=None, kind="stable")[-4]],
            span / 3,
        )
    return center.real, center.imag


def share_of_steady(found, counts_at, points):
    """Return the share that is right, of the counts that a twentieth of a pixel does not change."""
    expected, reach = counts_at(points), abs(points[0, 1] - points[0, 0]) / 20
    steady = np.all([counts_at(points + reach * 1j**k) == expected for k in range(4)], axis=0)
    assert steady.mean() > 0.2
    assert np.unique(expected[steady], return_counts=True)[1].max() < 0.9 * steady.sum()
    return (found == expected)[steady].mean()


@pytest.mark.parametrize(
    ("formula", "step", "span"),
    [
        ("z^2 + c + k sinh(z / 4)", lambda z, c: z * z + c + 0.1 * np.sinh(z / 4), 1e-11),
        # These pixels are those of a picture that has 1200 in a span of 1e-12.
        ("z^2 + c + k / (z + 3)", lambda z, c: z * z + c + 0.1 / (z + 3), 2e-14),
        (
            "if(re(z) < k, z^2, z^2 + k z) + c + floor(im(z)) / 64",
            lambda z, c: z * z + 0.1 * z * (z.real >= 0.1) + c + np.floor(z.imag) / 64,
            1e-12,
        ),
    ],
)
def test_escape_times_far_beyond_float(formula, step, span):
    def counts_at(c):
        counts, z = np.full(c.shape, -1), 0 * c
        for count in range(1, 1000):
            z = step(z, c)
            counts[(counts < 0) & (np.abs(z) > 100)] = count
            z[counts > 0] = 0
            if counts.min() > 0:
                break
        return counts

    center = toward_slow_orbits(counts_at, 1j, 0.1, span)
    x, y = (np.longdouble(repr(float(part))) for part in center)
    points = x + 1j * y + oracles.grid((0, 0), span, SIZE).astype(np.clongdouble)
    scene, _ = framed(escape(formula, 999, starts=[0], params={"k": 0.1}), center, span, SIZE)
    found = gf.compute(scene.replace(MULTI), "iterations")["iterations"]
    assert share_of_steady(found, counts_at, points) > 0.98


@pytest.mark.parametrize("span", [1e-11, 1e-12])  # in two floats, and in three
def test_newtons_basins_round_a_preimage_of_the_pole(span):
    roots = np.exp(2j * np.pi * np.array([2, 1, 0]) / 3)

    def counts_at(z):
        counts = np.full(z.shape, -1)
        for count in range(1, 200):
            z = z - (z**3 - 1) / (3 * z * z)
            counts[(counts < 0) & (np.abs(z[..., None] - roots).min(axis=2) < 1e-10)] = count
        return counts

    system = newton("z^3 - 1", 200, tolerance=1e-10)
    scene, points = framed(system, (-(0.5 ** (1 / 3)), 0), span, SIZE)
    found = gf.compute(scene.replace(MULTI), "iterations")["iterations"]
    assert share_of_steady(found, counts_at, points) > 0.98


def test_a_condition_sees_the_low_parts():
    """Each step halves the way to c, until that is far below a float's spacing."""
    system = escape("(z + c) / 2", 99, starts=[0], until="abs(z - c) < 1e-11")
    scene, points = framed(system, (1.5, 0.1), 2, SIZE)
    found = gf.compute(scene.replace(MULTI), "iterations")["iterations"]
    assert share_close(found, np.ceil(np.log2(np.abs(points) / 1e-11))) > 0.99


@pytest.mark.parametrize("span", [1e-10, 1e-13])
def test_a_cycle_too_narrow_for_floats_has_its_period(span):
    """The orbit falls on c + 1e-9 and c - 1e-9 in turn."""
    system = escape("c - 1e-9 sign(re(z - c)) + (z - c) / 4", 200, starts=[0])
    scene, _ = framed(system, (0.7, 0.3), span, (6, 4))
    fields = gf.compute(scene.replace(MULTI), ["period", "lyapunov"])
    assert (fields["period"] == 2).all()
    np.testing.assert_allclose(fields["lyapunov"], np.log(0.25), rtol=1e-4)


def test_a_narrow_bifurcation_diagram_follows_its_fixed_point():
    box = (2.7, 2.7 + 1e-10, 1 - 1 / 2.7, 1 - 1 / (2.7 + 1e-10))
    scene = orbits("bifurcation", "a*x*(1-x)", box, (8, 8), 20_000, parameter="a", skip=200)
    counts = counts_of(scene.replace(MULTI))
    assert np.trace(counts[::-1]) > 0.99 * 20_000


def test_a_single_orbit_keeps_to_the_exact_one_for_longer():
    scene = orbits("map", ["1 - 1.4 x^2 + y", "0.3 x", "z / 2 + x"])
    found = gf.orbit(scene.replace(MULTI), 30, start=(0.1, 0.2, 0.3))
    with mpmath.workprec(100):
        exact = [tuple(map(mpmath.mpf, ("0.1", "0.2", "0.3")))]
        for _ in range(29):
            x, y, z = exact[-1]
            exact.append((1 - 7 * x * x / 5 + y, 3 * x / 10, z / 2 + x))
    np.testing.assert_allclose(found, np.array(exact, float), rtol=0, atol=1e-8)


@pytest.mark.parametrize("spoiled", [["precise"], ["precise", "^ held_zero"]], ids=["one", "both"])
def test_a_way_that_the_compiler_simplifies_is_passed_over(monkeypatch, spoiled):
    sources = Shader.sources

    def simplified(shader):
        found = sources(shader)
        if ("precise" if dict(shader.defines).get("PRECISE") else "^ held_zero") in spoiled:
            text = found["frag"].text.replace("return multi(sum, rest)", "return MULTI(sum, 0)")
            found["frag"] = replace(found["frag"], text=text)
        return found

    monkeypatch.setattr(Shader, "sources", simplified)
    monkeypatch.setattr(Doubles, "of", lambda *_: Doubles.ABSENT)
    scene, _ = framed(escape(iterations=20_000), (0, 1), 0.1, (4, 4))
    with gf.Renderer() as renderer:
        session = session_of(renderer)
        found = session.run(lambda: multifloat_on(session.device))
        if len(spoiled) == 1:
            assert not found.precise
            return
        with pytest.warns(gf.FractalWarning, match="fails the trial of multi-float, so orbits"):
            renderer.compute(scene, "iterations")
        with pytest.raises(gf.InputError, match="fails the trial"):
            renderer.compute(scene.replace(MULTI), "iterations")


def test_a_view_that_is_too_fine_warns():
    scene, _ = framed(escape(iterations=60), (0, 1), 1e-15, SIZE)
    with pytest.warns(gf.FractalWarning, match="finer than multifloat precision"):
        gf.compute(scene.replace(MULTI), "iterations")
