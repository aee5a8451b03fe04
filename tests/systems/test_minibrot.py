import cmath
import random
from decimal import Context, Decimal
from fractions import Fraction

import gmpy2
import pytest

import gpufractal as gf
from gpufractal.rendering.resolve import with_system
from gpufractal.systems.pixels.minibrots.finder import nearest_minibrot
from gpufractal.systems.pixels.minibrots.misiurewicz import nearest_misiurewicz

SHIP = "(abs(re(z)) + i*abs(im(z)))^2 + c"


def find(formula, center, radius, search=nearest_minibrot, **keys):
    how = {"onward": True} if keys.pop("onward", False) else {}
    scene = gf.load({"system": {"kind": "escape", "formula": formula, **keys}})
    system = with_system(scene).resolved().system
    steps = search(system, tuple(map(Decimal, center)), Decimal(radius), **how)
    try:
        while True:
            assert 0 <= next(steps).share <= 1
    except StopIteration as stop:
        return stop.value


def square(x, y):
    return x * x - y * y, 2 * x * y


def cube(x, y):
    return x**3 - 3 * x * y * y, 3 * x * x * y - y**3


def gaps(steps, point, count, bits):
    """Return |z| after each step from 0, in plain fixed-point arithmetic."""
    unit = 2**bits
    a, b = (gmpy2.mpq(Fraction(part)) for part in point)
    x, y, found = 0, 0, []
    for n in range(count):
        x, y = steps[n % len(steps)](x, y)
        x, y = (gmpy2.mpq(gmpy2.mpz(part * unit), unit) for part in (x + a, y + b))
        found.append(abs(x) + abs(y))
    return found


def check_nucleus(steps, found):
    """The orbit returns at the period, far more nearly than it does a size away."""
    bits = 200 - 4 * found.size.adjusted()
    at = gaps(steps, found.nucleus, found.period, bits)
    x, y = map(Fraction, found.nucleus)
    size = Fraction(found.size)
    beside = gaps(steps, (x + size / 2, y - size / 3), found.period, bits)
    assert at[-1] < beside[-1] / 10**8
    assert all(gap > at[-1] * 10**6 for gap in at[:-1])


@pytest.mark.parametrize(
    ("period", "nucleus", "size"),
    [
        (1, 0, 1),
        (3, -1.754877666246693, 1.903552e-2),
        (4, -1.940799806529485, 9.9007e-4),
        (4, -0.156520166833755 + 1.032247108922832j, 8.4829e-3),
        (5, -1.985424253054205, 5.8e-5),
        (5, -1.625413725123304, 4.1e-3),
    ],
)
def test_known_islands(period, nucleus, size):
    near = complex(nucleus) + size * (0.3 + 0.4j)
    found = find("z^2 + c", (near.real, near.imag), 2 * size)
    assert (found.period, found.island, found.degree) == (period, True, 2)
    assert abs(complex(*map(float, found.nucleus)) - nucleus) < 1e-11
    z, slope, total = 0, 1, 1
    for _ in range(period - 1):
        z = z * z + nucleus
        slope *= 2 * z
        total += 1 / slope
    expected = 1 / (total * slope**2)
    assert abs(expected) == pytest.approx(size, rel=0.05)
    turned = cmath.rect(float(found.size), found.angle * cmath.pi / 180)
    assert turned == pytest.approx(expected, rel=1e-5)


def test_a_bulb_is_passed_over_for_its_island():
    found = find("z^2 + c", ("-1.01", "0.01"), "0.02")
    assert (found.period, found.island) == (1, True)


@pytest.mark.parametrize("center", [("1", "1"), ("-0.1", "0.1")])
def test_an_empty_view_widens(center):
    assert find("z^2 + c", center, "1e-400").period == 1


def test_a_blank_view_beside_a_minibrot_finds_one_as_near():
    first, draw = find("z^2 + c", (0, 1), "3e-10"), random.Random(1)
    for _ in range(3):
        offset = cmath.rect(draw.uniform(0.3, 3), draw.uniform(0, 7))
        parts = zip(first.nucleus, (offset.real, offset.imag), strict=True)
        center = [Context(prec=60).fma(first.size, Decimal(step), part) for part, step in parts]
        found = find("z^2 + c", center, "1e-40")
        assert max(abs(a - b) for a, b in zip(found.nucleus, center, strict=True)) < 6 * first.size


FAMILIES = {
    "square": ("z^2 + c", {}, [square], (0, 1)),
    "cube": (
        "z^n + c",
        {"params": {"n": 3}},
        [cube],
        ("0.340625019316606640194394244", "1.271229878418706239135613"),
    ),
    "tricorn": ("conj(z)^2 + c", {}, [lambda x, y: square(x, -y)], (-2, 0)),
    "ship": (SHIP, {}, [lambda x, y: square(abs(x), abs(y))], (0, -1)),
    "celtic": (
        "abs(re(z^2)) + i*im(z^2) + c",
        {},
        [lambda x, y: (abs(x * x - y * y), 2 * x * y)],
        (-2, 0),
    ),
    "real": (["x^2 - y^2 + p", "2*x*y + q"], {}, [square], (0, 1)),
    "exact constant": (
        "a*z^2 + c",
        {"params": {"a": "1/3"}},
        [lambda x, y: tuple(gmpy2.mpq(part) / 3 for part in square(x, y))],
        (0, 3),
    ),
    "hybrid": (
        "z^2 + c",
        {"phases": ["conj(z)^2 + c"]},
        [square, lambda x, y: square(x, -y)],
        (-2, 0),
    ),
}


@pytest.mark.parametrize("name", FAMILIES)
def test_nuclei_near_a_tip_return_in_exact_arithmetic(name):
    formula, keys, steps, tip = FAMILIES[name]
    draw = random.Random(name)
    for _ in range(3):
        radius = Decimal(f"{draw.uniform(1, 9):.2f}e-{draw.randrange(5, 20)}")
        found = find(formula, tip, radius, **keys)
        check_nucleus(steps, found)
        assert found.period % len(steps) == 0
        assert (
            max(abs(a - Decimal(b)) for a, b in zip(found.nucleus, tip, strict=True)) < 2 * radius
        )


def test_past_1e1000():
    found = find("z^2 + c", (0, 1), "1e-1000")
    assert Decimal("1e-2010") < found.size < Decimal("1e-1990")
    assert abs(Context(prec=9).subtract(found.nucleus[1], 1)) < Decimal("2e-1000")
    check_nucleus([square], found)


def test_the_size_is_that_of_the_cardioid_and_its_bulb():
    found = find("z^2 + c", (0, 1), "1e-200")
    with gmpy2.context(precision=2000):
        scale = gmpy2.mpfr(str(found.size)) * cmath.rect(1, found.angle * cmath.pi / 180)
        nucleus = gmpy2.mpc(*(gmpy2.mpfr(str(part)) for part in found.nucleus))
        for place, stays in [(0.24, True), (0.3, False), (-1, True), (-0.75 + 0.3j, False)]:
            z, c = 0, nucleus + scale * place
            assert all(abs(z := z * z + c) < 4 for _ in range(30 * found.period)) == stays


def test_onward_from_a_framed_minibrot():
    periods, found = [], find("z^2 + c", (-0.5, 0), 1.3)
    for _ in range(3):
        assert find("z^2 + c", found.nucleus, found.width / 2) == found
        found = find("z^2 + c", found.nucleus, found.width / 2, onward=True)
        periods.append(found.period)
    assert periods == [3, 9, 27]


@pytest.mark.parametrize(
    ("formula", "keys", "words"),
    [
        ("c*exp(z)", {}, "no critical point"),
        ("z^2 + c", {"starts": ["0.5"]}, "no critical point"),
        ("z^2 + c", {"params": {"c": 0.25}}, "parameter plane"),
        ("z^2 + c + zprev/2", {}, "zprev"),
        ("z^2 + c", {"phases": ["z^3 + c"], "repeat_from": 1}, "never come again"),
    ],
)
def test_what_has_no_minibrots_says_why(formula, keys, words):
    with pytest.raises(gf.InputError, match=words):
        find(formula, (0, 0), 1, **keys)


# Each with its step, its start, and a view that holds some of its edge.
ANALYTIC = {
    "c*sin(z)": (
        lambda z, c: c * gmpy2.sin(z),
        lambda c: gmpy2.const_pi() / 2,
        "pi/2",
        (4.2, 0.3),
        0.25,
    ),
    "z^2 + c/z^2": (lambda z, c: z * z + c / z**2, lambda c: c**0.25, "c^0.25", (-0.1, 0.1), 0.025),
    "z - (z^3 - 1)/(3z^2) + c": (
        lambda z, c: z - (z**3 - 1) / (3 * z * z) + c,
        lambda c: 1,
        "1",
        (-0.42, 0.4),
        0.02,
    ),
    "c*z*exp(z)": (lambda z, c: c * z * gmpy2.exp(z), lambda c: -1, "-1", (20, 3), 1.5),
}


def exact(point):
    return gmpy2.mpc(*(gmpy2.mpfr(str(part)) for part in point))


def orbit(formula, c, count):
    step, start = ANALYTIC[formula][:2]
    points = [gmpy2.mpc(start(c))]
    while len(points) <= count and abs(points[-1]) < 100:
        points.append(step(points[-1], c))
    return points


@pytest.mark.parametrize("formula", ANALYTIC)
def test_analytic_formulas_have_misiurewicz_points_and_deep_minibrots_beside_them(formula):
    *_, start, center, radius = ANALYTIC[formula]
    point = find(formula, center, radius, nearest_misiurewicz, starts=[start])
    found = find(formula, point.place, "1e-20", starts=[start])
    k, p = point.preperiod, point.period
    with gmpy2.context(precision=500):
        z = orbit(formula, exact(point.place), k + p)
        assert abs(z[k + p] - z[k]) < 1e-40 < 1e-6 < abs(z[k + p - 1] - z[k - 1])
        assert abs(exact(found.nucleus) - exact(point.place)) < 2e-20
        scale = gmpy2.mpfr(str(found.size)) * cmath.rect(1, found.angle * cmath.pi / 180)
        for place, stays in [(0.2, True), (0.5, False), (-1, True), (-0.75 + 0.5j, False)]:
            z = orbit(formula, exact(found.nucleus) + scale * place, 12 * found.period + 1)
            laps = [abs(abs(w) - abs(z[1])) for w in z[1 :: found.period]]
            assert (len(laps) == 13 and max(laps) < 1e-20) == stays


@pytest.mark.parametrize(
    ("center", "radius", "place", "preperiod", "period", "multiplier"),
    [
        ((0.01, 1.01), "0.05", ("0", "1"), 2, 2, 4 + 4j),
        ((0, 1), "1e-300", ("0", "1"), 2, 2, 4 + 4j),
        ((-1.99, 0), "0.02", ("-2", "0"), 2, 1, 4),
        ((-1.5437, 0), "1", ("-1.543689012692076361570855971802", "0"), 3, 1, -1.6785735104),
    ],
)
def test_known_misiurewicz_points(center, radius, place, preperiod, period, multiplier):
    found = find("z^2 + c", center, radius, nearest_misiurewicz)
    assert (found.preperiod, found.period) == (preperiod, period)
    assert found.multiplier == pytest.approx(multiplier)
    assert all(abs(a - Decimal(b)) < 1e-29 for a, b in zip(found.place, place, strict=True))


def test_the_inside_has_no_misiurewicz_point():
    with pytest.raises(gf.InputError, match="nearer to the set's edge"):
        find("z^2 + c", (-0.1, 0.1), "0.05", nearest_misiurewicz)
