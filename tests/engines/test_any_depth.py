"""Perturbation of formulas of every sort, against direct iteration in many digits."""

import json
from pathlib import Path

import gmpy2 as g
import numpy as np
import pytest
from gmpy2 import mpc, mpfr

import gpufractal as gf
from tests.engines import exact
from tests.engines.any_depth import SORTS, Sort, agreement, scene_at
from tests.engines.scenes import escape
from tests.engines.test_deep import SHIP, SPIRAL, check, deep, on_minibrot, ship, square, zero

# Centers, spans and limits that `benchmarks/depths.py --places` found.
PLACES = json.loads(Path(__file__).with_name("deep_places.json").read_text())
EVERYWHERE = ("magnet", "newton")


def assert_exact(sort, scene, pixels=24, kinds=3):
    found = gf.compute(scene, ["iterations"])["iterations"]
    right, seen = agreement(sort, scene, found, pixels)
    assert len(right) >= pixels / 4
    assert seen >= kinds
    assert all(right)
    return found


@pytest.mark.parametrize(
    "name",
    [pytest.param(n, marks=[pytest.mark.every_context] * (n in EVERYWHERE)) for n in PLACES],
)
@pytest.mark.cases(8)
def test_steady_pixels_have_the_exact_count(name):
    assert_exact(SORTS[name], scene_at(SORTS[name], *PLACES[name]))


@pytest.mark.every_context
@pytest.mark.parametrize("span", ["1e-50", "1e-200"])
def test_newton_round_a_pole(span):
    """Orbits there go out beyond the range of a float, and then of a double."""
    with g.context(precision=800):
        center = f"{-g.cbrt(mpfr(0.5)):.210f}", 0
    assert_exact(SORTS["newton"], scene_at(SORTS["newton"], center, span, 3000), pixels=12)


def test_newtons_fields_are_those_of_a_shallow_view_of_a_like_place():
    """Round a pole, each step's worth of zoom gives the same picture again."""
    scenes = [
        scene_at(SORTS["newton"], (0, 0), f"{1.5**-steps:.16e}", 2000, **{"engine.precision": way})
        for steps, way in ((20, "auto"), (320, "perturbation"))
    ]
    views = [gf.compute(scene, ["basin", "smooth"]) for scene in scenes]
    assert np.mean(views[0]["basin"] == views[1]["basin"]) > 0.99
    assert np.nanmedian(np.abs(views[1]["smooth"] - views[0]["smooth"] - 600)) < 1e-3


# At c = i the orbit is 0, i, -1 + i, -i, -1 + i and so on. These steps are z^2 + c with its sign
# changed on one side of an edge that such a point lies on, so both sides last equally long.
EDGES = {
    "a branch": ("if(re(z) < -1, -1, 1)", lambda c, z: -1 if z.real < -1 else 1),
    "a floor": ("(1 - 2*mod(floor(re(z)), 2))", lambda c, z: 1 - 2 * (int(g.floor(z.real)) % 2)),
    "a cut": ("im(sqrt(c - i - 1))/abs(im(sqrt(c - i - 1)))", lambda c, z: g.sign(c.imag - 1)),
}


@pytest.mark.parametrize("name", EDGES)
def test_an_edge_runs_through_the_view(name):
    text, sign = EDGES[name]
    system = escape(f"if(k < 4, {text}, 1)*(z^2 + c)", starts=["0"], carried=[["k", "0", "k + 1"]])

    def step(c, z, k):
        return (sign(c, z) if k < 4 else 1) * (z * z + c), k + 1

    sort = Sort(system, lambda c: (mpc(0), 0), step)
    assert_exact(sort, scene_at(sort, (0, 1), "1e-40", 400), pixels=40)


def test_a_view_of_too_many_pieces_is_named():
    system = escape("z^2 + c + floor(re(c)*1e43)*1e-3", 300, starts=["0"])
    with pytest.warns(gf.FractalWarning, match="branches or cuts part this view"):
        gf.compute(deep(system, (0, 1), "1e-40"), ["iterations"])


@pytest.mark.parametrize(
    ("keys", "step", "start"),
    [
        (
            {"formula": ["x^2 - 2x + 2 - y^2 + p", "2*x*y - 2y + q"], "starts": [["1", "0"]]},
            lambda z, c, n: (z - 1) ** 2 + 1 + c,
            1,
        ),
        (
            {
                "formula": "z^2 - 2z + 2 + c",
                "phases": ["conj(conj(z)^2 - 2conj(z)) + 2 + c"],
                "starts": ["1"],
            },
            lambda z, c, n: (z - 1) ** 2 + 1 + c,
            1,
        ),
        (
            {"formula": "exp(2*log(z)) + c", "starts": ["0"]},
            square,
            0,
        ),
    ],
)
def test_a_minibrot_whose_critical_point_is_hard_to_pass(keys, step, start):
    scene = on_minibrot(deep(escape(), SPIRAL, "1e-30"))
    scene = scene.replace({f"system.{key}": value for key, value in keys.items()})
    assert (check(scene, step, lambda pixel: mpc(start), count=30) < 0).mean() > 0.02


def test_a_shifted_ship_on_its_minibrot():
    center = ("-1.7627225201026169133744153363715", "-0.0423841810953006410260921419071")
    scene = on_minibrot(deep(escape(SHIP), center, "1e-20"))
    shifted = {
        "system.formula": "(abs(re(z) - 1) + i*abs(im(z)))^2 + c + 1",
        "system.starts": ["1"],
    }
    check(scene.replace(shifted), lambda z, c, n: ship(z - 1, c, n) + 1, lambda c: mpc(1), count=30)


def test_a_julia_set_at_its_critical_point():
    c = "-0.0554923798437834326095677146590878113", "0.897615498653612082119717824207969001"
    system = escape("1/(1/z)^2 + c", 2000, params={"c": c})
    step = lambda z, pixel, n: z * z + mpc(*map(mpfr, c))  # noqa: E731
    scene = deep(system, (0, 0), "2e-12", **{"engine.precision": "perturbation"})
    assert (check(scene, step, lambda pixel: pixel, count=30, factor=3) < 0).any()


def test_periods_and_exponents_in_a_deep_minibrot():
    scene = on_minibrot(deep(escape(), SPIRAL, "1e-30"))
    period = scene.system.iterations // 60
    fields = gf.compute(scene, ["period", "lyapunov"])
    assert {period, 2 * period, 3 * period} <= set(fields["period"].ravel())
    with exact.digits_for(scene):
        for pixel in np.argwhere(fields["period"] > 0)[::6]:
            found, c = fields["period"][tuple(pixel)], exact.point_of(scene, *pixel)
            cycle = list(exact.orbit(square, zero(c), c, 400 * period))[-found:]
            assert abs(square(cycle[-1], c, 0) - cycle[0]) < 1e-10 * min(map(abs, cycle)) ** 2
            multiplier = float(sum(g.log(abs(2 * z)) for z in cycle))
            assert fields["lyapunov"][tuple(pixel)] * found == pytest.approx(multiplier, abs=0.05)


def test_an_automatic_limit_outlasts_the_reference_for_periods_too():
    """All orbits round the dendrite's point i escape, here after some 1,300 steps."""
    scene = deep(escape(iterations="auto"), (0, 1), "1e-500")
    assert (gf.compute(scene, ["period"])["period"] == -1).all()


def test_basins_of_attractors_at_depth():
    """z^2 has the unit circle between its attractors 0 and infinity, and so has its conjugate."""
    system = escape("2z/(1 + z^2)", 400, plane="dynamic", bailout=1e15)
    fields = gf.compute(deep(system, (0, "0.7"), "1e-40", (16, 4)), ["basin", "attractors"])
    reached = fields["attractors"][fields["basin"], 0]
    assert np.allclose(reached, np.sign(np.arange(16) - 7.5)[None], atol=1e-3)


def test_fields_and_colorings_match_the_kernel_of_polynomials():
    """Written with exp and log, z^2 + c takes the general kernel."""
    names = ["iterations", "smooth", "pixel_distance", "trap", "stripes", "wander"]
    keys = {"color.programs.wander": "loop:\n total = total*0.99 + exp(-abs(z))\nfinal:\n total"}
    scene = deep(escape(iterations=1200, starts=["0"]), SPIRAL, "1e-25", **keys)
    for some in (names[:5], [*names[:3], "wander"]):
        expected = gf.compute(scene, some)
        found = gf.compute(
            scene.replace({"system.formula": "z^3/z + c", "system.starts": ["1e-99"]}), some
        )
        calm = expected["pixel_distance"] > 0.01
        assert calm.mean() > 0.5
        for name in some:
            assert np.allclose(found[name][calm], expected[name][calm], rtol=0.01, atol=0.01), name


def test_a_coloring_of_the_inside_and_the_derivative():
    programs = {"last": "final:\n log(abs(z))", "near": "final:\n abs(z)*log(abs(z))/abs(dz)/span"}
    scene = on_minibrot(deep(escape(), SPIRAL, "1e-14", **{"color.programs": programs}))
    scene = scene.replace(
        {"color.inside": "last", "system.iterations": scene.system.iterations + 1}
    )
    fields = gf.compute(scene, ["inside", "near", "pixel_distance"])
    calm = fields["pixel_distance"] > 0.01
    assert np.allclose(48 * fields["near"][calm], fields["pixel_distance"][calm], rtol=0.01)
    inner = np.argwhere(np.isfinite(fields["inside"]))[::10]
    assert len(inner) > 5
    with exact.digits_for(scene):
        for pixel in inner:
            *_, z = exact.orbit(
                square, mpc(0), exact.point_of(scene, *pixel), scene.system.iterations
            )
            assert fields["inside"][tuple(pixel)] == pytest.approx(float(g.log(abs(z))), abs=1e-4)


def test_bytes_follow_from_the_scene_alone():
    scene = scene_at(SORTS["magnet"], *PLACES["magnet"])
    with gf.Renderer() as fresh, gf.Renderer() as used:
        expected = fresh.compute(scene, ["iterations"])["iterations"]
        wider = {"view.span": scene.view.span * 7, "system.iterations": 9000}
        used.compute(scene.replace(wider), ["iterations"])
        assert np.array_equal(used.compute(scene, ["iterations"])["iterations"], expected)
