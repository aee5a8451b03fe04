"""Fractint's types, against NumPy versions of their definitions."""

import math

import numpy as np
import pytest
from numpy import cos, cosh, exp, sin, sinh, where

import gpufractal as gf
from gpufractal.formats.foreign.fractint.escape_types import ESCAPE_TYPES
from gpufractal.formats.foreign.fractint.par import TYPES, entries

LIMIT = 12
P, Q = 0.3 + 0.2j, 0.4 - 0.1j


def scene_of(words, tmp_path):
    return entries(f"a {{ reset=2004 {words} }}", tmp_path / "a.par")[0].read().scene


def norm(z):
    return z.real**2 + z.imag**2


def beyond(bailout):
    return lambda z, old: ~(norm(z) < bailout)


def plain(step):
    return lambda z, c, w: (step(z, c), w)


def magnet_2(z, c):
    both = (c - 1) * (c - 2)
    return ((z**3 + 3 * (c - 1) * z + both) / (3 * z * z + 3 * (c - 2) * z + both + 1)) ** 2


def magnetic(z, old):
    return ~(norm(z) < 100) | (norm(z - 1) < 2**-15)


def magnetic_or_caught(z, old):
    other = 0
    for _ in range(500):
        other = magnet_2(other, P)
    return magnetic(z, old) | (norm(z - other) < 2**-15)


def halley(z, c):
    f, slope, bend = z**7 - z, 7 * z**6 - 1, 42 * z**5
    return z - 2 * f * slope / (2 * slope**2 - f * bend)


def popcorn(z, c):
    x, y = z.real, z.imag
    return x - 0.3 * sin(y + np.tan(3 * y)) + 1j * (y - 0.3 * sin(x + np.tan(3 * x)))


def volterra(z, c, h=0.739, p=0.739):
    def flow(z):
        return z.real - z.real * z.imag + 1j * (z.real * z.imag - z.imag)

    return z + h / 2 * (flow(z) + flow(z + p * flow(z)))


def tims_error(z, c, w):
    x = sin(z).real * w.real - sin(z).imag * w.imag
    return x + 1j * (x * w.imag - sin(z).imag * w.real) + c, w


def case(words, step, ends=None, z=lambda p: p, c=lambda p: p, w=lambda p: 0 * p):
    return pytest.param(words, step, ends or beyond(4), z, c, w, id=words)


def julia(words, step, ends=None, **rest):
    return case(f"params=0.3/0.2{words}", step, ends, c=lambda p: P, **rest)


SQUARE = plain(lambda z, c: z * z + c)
FOURTH = plain(lambda z, c: z**4 + c)


def quartic(z, old):
    return (norm(old**2) >= 4) | (norm(z) >= 4)


CASES = [
    case("type=mandel params=0.3/0.2", SQUARE, z=lambda p: p + P),
    case("type=mandel initorbit=0.3/0.2 bailout=30", SQUARE, beyond(30), z=lambda p: 0 * p + P),
    case(
        "type=mandel bailoutest=and",
        SQUARE,
        lambda z, _: (abs(z.real) >= 2) & (abs(z.imag) >= 2) | (abs(z) > 1e15),
    ),
    case("type=mandel bailoutest=manh", SQUARE, lambda z, _: abs(z.real) + abs(z.imag) >= 2),
    julia(
        " type=julia invert=0.5/0.1/0.2",
        SQUARE,
        z=lambda p: 0.1 + 0.2j + 0.5 * (p - 0.1 - 0.2j) / norm(p - 0.1 - 0.2j),
    ),
    case("reset=1820 type=mandel4 invert=-1", FOURTH, quartic, *[lambda p: 0.5 / p.conj()] * 2),
    julia(" type=julia invert=-1", SQUARE, z=lambda p: -p / norm(p)),
    julia(" type=julia invert=-0.8/0.5/0", SQUARE, z=lambda p: 0.5 - 0.8 / (p - 0.5).conj()),
    julia(" type=julia symmetry=yaxis", SQUARE, z=lambda p: -abs(p.real) + 1j * p.imag),
    julia(" type=julia4", FOURTH, quartic),
    case(
        "type=dividebrot5 params=5/2",
        plain(lambda z, c: z**5 / (1 + 2 * z**3) + c),
        beyond(16),
        z=lambda p: 0 * p,
    ),
    julia(
        " type=lambdafn function=exp corners=-9/9/-6/6",
        plain(lambda z, c: c * exp(z)),
        lambda _, old: (abs(old.real) >= 8) | (abs(old.imag) >= 1000),
    ),
    case(
        "type=julzpower params=-0.5/0/2/0 finattract=y",
        SQUARE,
        lambda z, _: (norm(z) >= 4) | (norm(z - (1 - 3**0.5) / 2) < 2**-15),
        c=lambda p: -0.5,
    ),
    julia("/2.5/0.1 type=julzpower", plain(lambda z, c: z ** (2.5 + 0.1j) + c)),
    julia("/3 type=julzzpwr", plain(lambda z, c: z**z + z**3 + c)),
    case("type=mandellambda", plain(lambda z, c: c * z * (1 - z)), z=lambda p: 0 * p + 0.5),
    case(
        "type=mandelfn function=sinh",
        plain(lambda z, c: c * sinh(z)),
        lambda _, old: abs(old.real) >= 8,
    ),
    case(
        "type=lambdafn function=cosxx",
        plain(lambda z, c: c * cos(z).conj()),
        lambda _, old: abs(old.imag) >= 8,
        c=lambda p: 1 + 0.4j,
    ),
    case("type=manfn+zsqrd function=flip", plain(lambda z, c: z.imag + 1j * z.real + z * z + c)),
    julia(" type=julfn+exp", plain(lambda z, c: sin(z) + exp(z) + c)),
    julia(
        "/2 type=julia(fn||fn)",
        plain(lambda z, c: where(norm(z) < 2, sin(z), z * z) + c),
        beyond(64),
    ),
    case(
        "type=fn(z)+fn(pix) params=0/0/0.4/-0.1 function=cotan/recip",
        plain(lambda z, c: 1 / np.tan(z) + Q / c),
        beyond(64),
    ),
    case(
        "type=fn+fn params=0.3/0.2/0.4/-0.1 function=cosh/abs",
        plain(lambda z, c: P * cosh(z) + Q * (abs(z.real) + 1j * abs(z.imag))),
        beyond(64),
    ),
    case(
        "type=fn*z+z params=0.3/0.2/0.4/-0.1",
        plain(lambda z, c: P * z * sin(z) + Q * z),
        beyond(64),
    ),
    case("type=sqr(1/fn) function=cos", plain(lambda z, c: cos(z) ** -2), beyond(64)),
    case("type=barnsleym1", plain(lambda z, c: (z - np.sign(z.real)) * c)),
    case(
        "type=barnsleym2", plain(lambda z, c: (z - np.sign(z.real * c.imag + z.imag * c.real)) * c)
    ),
    julia(" type=barnsleyj3", plain(lambda z, c: z * z - 1 + c * np.minimum(z.real, 0))),
    case(
        "type=marksmandel params=0.3/0.2/3",
        plain(lambda z, c: (c + P) ** 2 * z * z + c),
        z=lambda p: p + P,
    ),
    case("type=tim's_error", tims_error, w=lambda p: p ** (p - 1)),
    case(
        "type=manowar params=0.3/0.2",
        lambda z, c, w: (z * z + w + c, z),
        z=lambda p: p + P,
        w=lambda p: p,
    ),
    julia(" type=manowarj", lambda z, c, w: (z * z + w + c, z), w=lambda p: p),
    case("type=spider", lambda z, c, w: (z * z + w, w / 2 + z * z + w), w=lambda p: p),
    case("type=mandphoenix", lambda z, c, w: (z * z + c.real + c.imag * w, z)),
    julia("/3 type=phoenix", lambda z, c, w: (z**3 + 0.3 * z * z + 0.2 * w, z)),
    julia("/0.4/-0.1/-4 type=phoenixcplx", lambda z, c, w: (z**4 + c * z * z + Q * w, z)),
    case(
        "type=magnet1m",
        plain(lambda z, c: ((z * z + c - 1) / (2 * z + c - 2)) ** 2),
        magnetic,
        z=lambda p: 0 * p,
    ),
    julia(" type=magnet2j", plain(magnet_2), magnetic_or_caught),
    case(
        "type=newton params=4",
        plain(lambda z, c: z - (z**4 - 1) / (4 * z**3)),
        lambda _, old: norm(old**4 - 1) < 0.3 * math.pi / 4,
    ),
    case(
        "type=complexnewton params=3/1/1/1",
        plain(lambda z, c: z - (z ** (3 + 1j) - 1 - 1j) / ((3 + 1j) * z ** (2 + 1j))),
        lambda _, old: norm(old ** (3 + 1j) - 1 - 1j) < 1e-3,
    ),
    case("type=halley", plain(halley), lambda z, old: abs(norm(z) - norm(old)) < 1e-4),
    case("type=popcornjul params=0.3/0/3/0", plain(popcorn)),
    case("type=volterra-lotka", plain(volterra), beyond(256)),
    case("type=volterra-lotka params=3/-1", plain(lambda z, c: volterra(z, c, 1, 0)), beyond(256)),
]


def pixels(scene):
    left, right, bottom, top = scene.view.frame(scene.image.size).extent
    width, height = scene.image.size
    x, y = (np.arange(width) + 0.5) / width, (np.arange(height)[:, None] + 0.5) / height
    return left + x * (right - left) + 1j * (top - y * (top - bottom))


def expected_counts(points, step, ends, first, constant, other):
    z, c, w, counts = first(points), constant(points), other(points), np.full(points.shape, -1)
    with np.errstate(all="ignore"):
        for count in range(1, LIMIT):
            old, (z, w) = z, step(z, c, w)
            counts[(counts < 0) & ends(z, old)] = count
    return counts


def host_counts(scene, points):
    (orbit,), values = scene.system.orbits(), scene.system.params.numbers()
    state = orbit.begin(points.real, points.imag, values)
    step = orbit.stepper(values, *orbit.endings)
    radius = scene.system.radius if orbit.has_radius else np.inf
    counts = np.full(points.shape, -1)
    with np.errstate(all="ignore"):
        for count in range(1, scene.system.iterations + 1):
            found = step(points.real, points.imag, *state)
            state, ended = found[: len(state)], np.any(found[len(state) :], axis=0)
            counts[(counts < 0) & (ended | ~(abs(state[0]) <= radius))] = count
    return counts


ON_DEVICE = ("spider", "magnet1m", "newton ", "invert", "manh", "manowar ")


@pytest.mark.parametrize(("words", "step", "ends", "z", "c", "w"), CASES)
def test_counts_follow_the_definition(words, step, ends, z, c, w, tmp_path):
    scene = scene_of(f"{words} maxiter={LIMIT}", tmp_path).replace({"image.size": [40, 30]})
    points = pixels(scene)
    expected = expected_counts(points, step, ends, z, c, w)
    assert len(np.unique(expected)) >= 4
    assert (host_counts(scene, points) == expected).mean() > 0.995
    if any(word in words for word in ON_DEVICE):
        counts = np.maximum(gf.compute(scene, ["iterations"])["iterations"], -1)
        assert (counts == expected).mean() > 0.99


def test_the_exponential_ends_one_step_before_fractint_notices(tmp_path):
    scene = scene_of(f"reset=2002 type=lambdafn function=exp maxiter={LIMIT}", tmp_path)
    points = pixels(scene.replace({"image.size": [40, 30]}))

    def ends(z, old):
        return (
            (abs(old.imag) >= 1e8)
            | (abs(old.real) >= 640)
            | (old.real >= 64) & (cos(old.imag) >= 0)
        )

    step = plain(lambda z, c: (1 + 0.4j) * exp(z))
    expected = expected_counts(points, step, ends, *[lambda p: p] * 3)
    assert (host_counts(scene, points) == np.maximum(expected - 1, -1)).all()
    assert scene.color.levels == (0, 255)


INDICES = "colors=" + "".join(f"#{red:02x}0000" for red in range(256))


def indices_and_points(words, tmp_path):
    scene = scene_of(f"{words} {INDICES}", tmp_path)
    scene = scene.replace({"image.size": [40, 30], "image.samples": 1})
    return gf.render(scene).pixels[..., 0].astype(int), pixels(scene)


@pytest.mark.parametrize(
    ("words", "step", "is_last", "last"),
    [
        ("type=newton params=3", lambda z: (2 * z + z**-2) / 3, 0.1 * math.pi, lambda z: z**3),
        ("type=lambdafn params=1/0.4", lambda z: (1 + 0.4j) * sin(z), None, lambda z: z),
    ],
)
def test_colors_read_the_last_z_that_fractint_has(words, step, is_last, last, tmp_path):
    found, z = indices_and_points(f"{words} decomp=16 inside=0 maxiter=20", tmp_path)
    expected = np.zeros(z.shape)
    for _ in range(19):
        ends = norm(z**3 - 1) < is_last if is_last else abs(z.imag) >= 8
        expected += (ends & (expected == 0)) * (np.angle(last(z)) % math.tau * 8 // math.pi + 1)
        z = step(where(expected, 1, z))
    assert len(np.unique(expected)) > 3
    assert (found == expected).mean() > 0.99


def test_an_inverted_newtbasin_numbers_its_roots_anticlockwise(tmp_path):
    found, points = indices_and_points("type=newtbasin params=5/0 invert=2/0/0", tmp_path)
    z = 2 / points.conj()
    for _ in range(150):
        z = (4 * z + z**-4) / 5
    assert (found == np.round(np.angle(z) * 5 / math.tau) % 5 + 1).mean() > 0.98


def test_a_circle_takes_its_color_from_the_distance(tmp_path):
    found, points = indices_and_points("type=circle params=50 maxiter=200 inside=7", tmp_path)
    color = np.maximum(np.floor(50 * norm(points)) % 256, 1)
    assert (found == where(color < 200, color, 7)).mean() > 0.99


def test_frothy_attractors_take_blocks_of_colors(tmp_path):
    words = "type=frothybasin corners=-0.6/0.6/-0.45/0.45 maxiter=40"
    found, z = indices_and_points(words, tmp_path)
    a, expected = 1.028713768218725, np.zeros(z.shape)
    for count in range(1, 41):
        z = where(abs(z) < 9, z * z - (1 + a * 1j) * z.conj(), 9)
        x, y = z.real, z.imag
        right, left = abs(3**0.5 * x - a - y) < 1e-6, abs(3**0.5 * x + a + y) < 1e-6
        number = (abs(y - a / 2) < 1e-6) + right * (3 - (x > 0.615)) + left * (2 + (x > -0.2758))
        expected += (expected == 0) * (number > 0) * (85 * (number - 1) + count)
    caught = (expected > 0) & (expected % 85 < 25)  # later, rounding has its say
    assert set(expected[caught] // 85) == {0, 1, 2}
    assert (found == expected)[caught].mean() > 0.9


def quaternion_square(a, b, c, d):
    return a * a - b * b - c * c - d * d, 2 * a * b, 2 * a * c, 2 * a * d


def hypercomplex_square(a, b, c, d):
    return (
        a * a - b * b - c * c + d * d,
        2 * (a * b - c * d),
        2 * (a * c - b * d),
        2 * (a * d + b * c),
    )


@pytest.mark.parametrize(
    ("name", "square"), [("quatjul", quaternion_square), ("hypercomplexj", hypercomplex_square)]
)
def test_slices_of_four_dimensions(name, square, tmp_path):
    words = f"type={name} function=sqr params=-0.7/0.1/0.2/0.05/0.1/-0.2 maxiter={LIMIT}"
    scene = scene_of(words, tmp_path).replace({"image.size": [40, 30]})
    points = pixels(scene)
    parts, counts = (points.real, points.imag, 0.1, -0.2), np.full(points.shape, -1)
    with np.errstate(all="ignore"):
        for count in range(1, scene.system.iterations + 1):
            old = parts
            parts = [p + k for p, k in zip(square(*parts), (-0.7, 0.1, 0.2, 0.05), strict=True)]
            tested = old if name == "quatjul" else parts
            counts[(counts < 0) & (sum(part**2 for part in tested) > 64)] = count
    assert (host_counts(scene, points) == counts).all()
    assert len(np.unique(counts)) > 6


def test_every_type_has_a_scene_that_uses_its_parameters(tmp_path):
    for name in TYPES:
        system = scene_of(f"type={name}", tmp_path).system
        assert name not in ESCAPE_TYPES or not system.cautions(), name


@pytest.mark.parametrize(("order", "sequence"), [(0, "ab"), (5, "aabab")])
def test_lyapunov_exponents(order, sequence, tmp_path):
    words = f"type=lyapunov params={order}/0.4 corners=2.2/3.4/2.2/3.1 maxiter=200"
    scene = scene_of(words, tmp_path).replace({"image.size": [16, 12]})
    points, x, total = pixels(scene), 0.4, 0
    for count, letter in enumerate(sequence * 200):
        rate = points.imag if letter == "a" else points.real
        total += np.log(abs(rate * (1 - 2 * x))) * (count >= 100 * len(sequence))
        x = rate * x * (1 - x)
    found = gf.compute(scene, ["lyapunov"])["lyapunov"]
    assert np.quantile(abs(found - total / (100 * len(sequence))), 0.95) < 0.01
