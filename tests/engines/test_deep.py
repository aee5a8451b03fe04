"""Perturbation against direct iteration in many digits."""

import gmpy2
import numpy as np
import pytest
from gmpy2 import mpc, mpfr

import gpufractal as gf
from tests.engines import exact
from tests.engines.scenes import escape

SIZE = (48, 33)
SHIP = "(abs(re(z)) + i*abs(im(z)))^2 + c"


def square(z, c, n):
    return z * z + c


def ship(z, c, n):
    return mpc(abs(z.real), abs(z.imag)) ** 2 + c


def zero(pixel):
    return mpc(0)


def deep(system, center, span, size=SIZE, **keys):
    tables = {"view": {"center": center, "span": span}, "image": {"size": size}}
    return gf.load({"system": system, **tables}, keys)


def on_minibrot(scene, widened=1):
    facts = gf.analyze(scene)
    span = f"{gmpy2.mpfr(facts['minibrot_span'][0]) * widened:.4e}"
    view = {"view.center": facts["minibrot_nucleus"], "view.span": span}
    return scene.replace(view | {"system.iterations": 60 * facts["minibrot_period"]})


def check(scene, step=square, start=zero, count=60, factor=2, reach=exact.REACH):
    found = gf.compute(scene, ["iterations"])["iterations"]
    pixels = exact.some_pixels(scene, count)
    expected = exact.assert_sampled(found, scene, step, start, pixels, factor, reach)
    assert len(set(expected)) > 4  # the view shows something
    assert np.mean(found[pixels] == expected) >= 0.85  # chaos excuses few
    return found


SPIRAL = (
    "-0.05549237984364133009412457670416900014360112585846387683332527529",
    "0.89761549865413847518467126543532555836063648184451794128466119647",
)
# A formula, its step and start, and a point within 1e-25 of its set.
FAMILIES = {
    "mandelbrot": (escape(), square, zero, SPIRAL),
    "multibrot": (
        escape("z^3 + c"),
        lambda z, c, n: z**3 + c,
        zero,
        ("0.311132731494037189687030740352", "0.960239014548025034968069454911"),
    ),
    "tricorn": (
        escape("conj(z)^2 + c"),
        lambda z, c, n: mpc(z.real, -z.imag) ** 2 + c,
        zero,
        ("-1.262215058855159421141802848779", "0.087833568670929617835220088875"),
    ),
    "ship": (
        escape(SHIP),
        ship,
        zero,
        ("-1.7627225201026169133744153363715", "-0.0423841810953006410260921419071"),
    ),
    "celtic": (
        escape("abs(re(z^2)) + i*im(z^2) + c"),
        lambda z, c, n: mpc(abs((z * z).real), (z * z).imag) + c,
        zero,
        ("-1.345743928946323951977315691679", "0.238300138996890014552390776770"),
    ),
    "logistic": (
        escape("c*z*(1 - z)"),
        lambda z, c, n: c * z * (1 - z),
        lambda pixel: mpc(0.5),
        ("3.469577860222204866913127846331", "0.265488634529974473226820387150"),
    ),
    "two critical points": (
        escape("z^3 - 0.7*z + c", starts=["sqrt(0.7/3)"]),
        lambda z, c, n: z**3 - mpfr("0.7") * z + c,
        lambda pixel: mpc(gmpy2.sqrt(mpfr("0.7") / 3)),
        ("-0.2023066132316206221318557008373", "1.0469443764971374623699809944879"),
    ),
    "moving critical points": (
        escape("z^3 + c*z + k", starts=["sqrt(-c/3)"], params={"k": "0.3"}),
        lambda z, c, n: z**3 + c * z + mpfr("0.3"),
        lambda pixel: gmpy2.sqrt(-pixel / 3),
        ("-0.827346808598983605857861725260", "-1.015127050640627973803470949686"),
    ),
}
OTHERS = {
    "hybrid": (
        escape(phases=["z^3 + c", SHIP], repeat_from=1),
        lambda z, c, n: z * z + c if n == 0 else z**3 + c if n % 2 else ship(z, c, n),
        zero,
        ("-0.1728479511028727811901523133060", "-1.4162327021382978207546862973197"),
    ),
    "real": (
        escape(["x^2 - y^2 + p + x/10", "2*x*y + q"]),
        lambda z, c, n: z * z + z.real / 10 + c,
        zero,
        ("0.032451746057291891024477401629", "0.817636277907009646338872957951"),
    ),
    "julia": (
        escape(params={"c": ["-0.8", "0.156"]}),
        lambda z, c, n: z * z + mpc(mpfr("-0.8"), mpfr("0.156")),
        lambda pixel: pixel,
        ("0.285239783147645917651826875263", "0.111202018693419398040790142026"),
    ),
    "ship's julia": (
        escape(SHIP, params={"c": ["0.3", "-0.6"]}),
        lambda z, c, n: ship(z, mpc(mpfr("0.3"), mpfr("-0.6")), n),
        lambda pixel: pixel,
        ("1.0531658923187982767924395078364", "-0.7492815989336905870014743610491"),
    ),
}


@pytest.mark.parametrize("name", [*FAMILIES, *OTHERS])
def test_counts_are_those_of_exact_iteration(name):
    system, step, start, center = (FAMILIES | OTHERS)[name]
    check(deep(system | {"iterations": 1200}, center, "1e-25"), step, start)


@pytest.mark.parametrize("name", FAMILIES)
def test_a_minibrot_with_its_interior(name):
    system, step, start, center = FAMILIES[name]
    found = check(on_minibrot(deep(system, center, "1e-20")), step, start, count=40)
    assert (found < 0).mean() > 0.02


@pytest.mark.every_context
def test_past_the_range_of_doubles():
    found = check(on_minibrot(deep(escape(), (0, 1), "1e-170")), count=12, factor=1)
    assert (found < 0).mean() > 0.02


def test_past_1e1000():
    check(deep(escape(iterations=4000), (0, 1), "3e-1100"), count=20, factor=1)


@pytest.mark.every_context
def test_a_center_that_escapes_early():
    scene = deep(escape(iterations=1000), SPIRAL, "1e-55")
    row, column = np.unravel_index(check(scene).argmin(), SIZE[::-1])
    with exact.digits_for(scene):
        point = exact.point_of(scene, row, column)
        center = [f"{part:.70f}" for part in (point.real, point.imag)]
    moved = scene.replace({"view.center": center, "view.span": "3e-55"})
    found = check(moved)
    assert found.max() > 20 + found[SIZE[1] // 2, SIZE[0] // 2]


@pytest.mark.parametrize(("formula", "step"), [("z^2 + c", square), (SHIP, ship)])
def test_a_center_on_the_real_axis(formula, step):
    tip = deep(escape(formula), ("-1.543689012692076361570855971801747986525", 0), "1e-20")
    scene = on_minibrot(tip.replace({"system.formula": "z^2 + c"}))
    assert scene.view.center[1] == 0
    check(scene.replace({"system.formula": formula}), step, count=40)


def test_a_fold_of_a_sum_runs_through_the_view():
    """re(z^2) is 0 at the center, by cancelling; the second step lands on the fixed point 2."""
    with gmpy2.context(precision=300):
        x = gmpy2.sqrt(mpfr(2) / 3)
        center = [f"{x / 2 + mpfr('3e-31'):.60f}", f"{x / 2:.60f}"]
    first = "abs(re(z^2)) + i*im(z^2) + 2 - i/3"
    system = escape(first, 300, phases=["z^2 - 2"], repeat_from=1, plane="dynamic")

    def step(z, pixel, n):
        return z * z - 2 if n else mpc(abs((z * z).real) + 2, (z * z).imag - mpfr(1) / 3)

    scene = deep(system, center, "2e-30")
    found = gf.compute(scene, ["iterations"])["iterations"]
    pixels = exact.some_pixels(scene, 100)
    expected = exact.assert_sampled(found, scene, step, lambda pixel: pixel, pixels)
    assert np.mean(found[pixels] == expected) >= 0.98


def test_a_julia_set_at_its_critical_point():
    c = "-0.0554923798437834326095677146590878113", "0.897615498653612082119717824207969001"
    scene = deep(escape(iterations=2000, params={"c": c}), (0, 0), "2e-12")
    step = lambda z, pixel, n: z * z + mpc(*map(mpfr, c))  # noqa: E731
    assert (check(scene, step, lambda pixel: pixel, count=40, factor=3) < 0).any()


@pytest.mark.parametrize("name", ["mandelbrot", "multibrot", "julia"])
def test_bent_runs_move_no_sample_by_a_thousandth_of_a_pixel(name):
    system, _, _, center = (FAMILIES | OTHERS)[name]
    scene = deep(system | {"iterations": 1200}, center, "1e-25")
    skipped, stepped = (
        gf.compute(scene.replace({"engine.tolerance": tolerance}), ["smooth", "pixel_distance"])
        for tolerance in (1e-6, 0)
    )
    steady = stepped["pixel_distance"] > 0.01
    assert steady.mean() > 0.3
    shifts = np.abs(skipped["smooth"] - stepped["smooth"]) * stepped["pixel_distance"]
    assert shifts[steady].max() < 1e-3
    assert np.abs(skipped["pixel_distance"] / stepped["pixel_distance"] - 1)[steady].max() < 0.01


def test_no_run_skips_an_escape_where_the_reference_grazes_the_bailout():
    center = ("-1.99999911758766165543764649311537154663", "0")
    scene = deep(escape(iterations=900, bailout=2), center, "1e-20")
    skipped, stepped = (
        gf.compute(scene.replace({"engine.tolerance": tolerance}), ["iterations"])["iterations"]
        for tolerance in (1e-6, 0)
    )
    assert len(np.unique(stepped)) > 20
    assert np.mean(skipped != stepped) < 0.005  # a float cannot tell the closest calls


def test_a_turned_and_skewed_view():
    keys = {"view.rotation": 33, "view.matrix": [[1, 0.4], [0, -0.7]]}
    check(deep(escape(iterations=1000), SPIRAL, "1e-55", **keys))


@pytest.mark.parametrize("name", ["mandelbrot", "ship", "two critical points", "julia"])
def test_fields_follow_the_exact_orbit(name):
    system, step, start, center = (FAMILIES | OTHERS)[name]
    scene = deep(system | {"iterations": 1200}, center, "1e-25", **{"color.trap_center": (0.2, 0)})
    fields = gf.compute(scene, ["smooth", "distance", "pixel_distance", "trap", "stripes"])
    good = []
    with exact.digits_for(scene):
        for pixel in zip(*exact.some_pixels(scene, 20), strict=True):
            point, nudge = exact.point_of(scene, *pixel), mpfr("1e-45")
            points = list(exact.orbit(step, start(point), point, 1200))
            heights = []
            for moved in (point, point + nudge, point + 1j * nudge):
                z = start(moved)
                for n in range(len(points)):
                    z = step(z, moved, n)
                heights.append(gmpy2.log(gmpy2.log(abs(z))))
            distance = float(nudge / gmpy2.hypot(heights[1] - heights[0], heights[2] - heights[0]))
            if distance < 1e-3 * 1e-25 / SIZE[0]:
                continue  # chaotic: a thousandth of a pixel away, the orbit is another
            z = np.array(points, complex)
            low, edge, high = np.log(np.log(np.array([abs(z[-2]), 100, abs(z[-1])]) ** 2 + np.e))
            part = (edge - low) / (high - low)
            gaps, sines = np.minimum.accumulate(abs(z - 0.2)), np.sin(5 * np.angle(z))
            means = 0.5 + 0.5 * np.cumsum(sines) / np.arange(1, len(z) + 1)
            good.append(
                [
                    abs(fields["smooth"][pixel] - (len(z) - 1 + part)) < 0.01,
                    abs(fields["distance"][pixel] / distance - 1) < 0.01,
                    abs(fields["pixel_distance"][pixel] * 1e-25 / SIZE[0] / distance - 1) < 0.01,
                    abs(fields["trap"][pixel] - np.interp(part, (0, 1), gaps[-2:])) < 1e-3,
                    abs(fields["stripes"][pixel] - np.interp(part, (0, 1), means[-2:])) < 1e-3,
                ]
            )
    assert len(good) >= 10
    assert np.all(good)
