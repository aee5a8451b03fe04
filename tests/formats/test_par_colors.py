"""Fractint's color modes, against a plain Python rendering of its rules."""

import cmath
import math
from pathlib import Path

import numpy as np
import pytest

import gpufractal as gf
from gpufractal.errors import InputError
from gpufractal.formats.foreign.fractint.par import entries
from gpufractal.formula.evaluate import evaluate
from gpufractal.rendering.calls import shared_renderer
from gpufractal.rendering.renderer import session_of
from gpufractal.scene.named_colorings import coloring_named

# Neighboring colors lie far apart, so that any mixing shows.
COLORS = [(k * 101 % 256, k, 255 - k * 37 % 256) for k in range(256)]
PALETTE = "colors=" + "".join("#{:02x}{:02x}{:02x}".format(*color) for color in COLORS)
SIZE, LIMIT, PIXEL = (40, 30), 60, 0.075
VIEW = f"corners=-1.91/1.09/-1.1/1.15 maxiter={LIMIT}"
POINTS = np.linspace(-1.91, 1.09, 40) + 1j * np.linspace(1.15, -1.1, 30)[:, None]
C = -0.12 + 0.7j
MANDEL, JULIA = "type=mandel", "type=julia params=-0.12/0.7"


def read(words, release=2004, formula=""):
    text = f"a {{ reset={release} {VIEW} {PALETTE} {words} }}\nfrm:f {{\n{formula}\n}}"
    return entries(text, Path("nowhere/a.par"))[0].read()


def indices(imported, samples=1):
    assert not imported.dropped
    scene = imported.scene.replace({"image.size": SIZE, "image.samples": samples})
    pixels = gf.render(scene).pixels[..., :3].astype(int)
    if samples == 1:
        assert abs(pixels - np.array(COLORS)[pixels[..., 1]]).max() <= 1
    return pixels[..., 1]


def orbit(z, c, bailout=4, first=1):
    """Return the points that stay, from the start on; then the last one, and its count or None."""
    points = [z]
    for count in range(first, LIMIT):
        z = z * z + c
        if abs(z) ** 2 >= bailout:
            return points, z, max(count, 1)
        points.append(z)
    return points, z, None


def kept(index, stray=1):
    return index if 0 < index <= LIMIT else stray


def last_small(points, reach):
    return int(256 / reach * ([0] + [abs(z) ** 2 for z in points[1:] if abs(z) ** 2 < reach])[-1])


def until_a_cycle(points, first, mask, start):
    """Return the points up to that at which Fractint finds a cycle, and the cycle's length."""
    saved, saved_at, left = 0, 0, 1
    for count, z in enumerate(points[1:], first):
        if count <= start:
            continue
        if not count & mask:
            saved, saved_at, left = z, count, left - 1
            mask, left = (mask, left) if left else (2 * mask + 1, 4)
        elif max(abs((z - saved).real), abs((z - saved).imag)) < PIXEL / 2:
            return points[: count - first + 2], count - saved_at
    return points, None


def real_and_bof60(p):
    points, z, count = orbit(0, p, first=0)
    return kept(count + int(z.real) + 7) if count else int(75 * min(map(abs, points[1:])))


def mult_and_bof61(p):
    points, z, count = orbit(0, p, first=0)
    if count:
        return kept(int(count * z.real / z.imag), 0)
    return 1 + int(np.argmin(np.abs(until_a_cycle(points, 0, 9, 9)[0][1:])))


def summ_and_zmag(p):
    _, z, count = orbit(p, C, 100, first=0)
    return kept(count + int(z.real + z.imag)) if count else int(abs(z) ** 2 * 30 + 1)


def atan_twice(p):
    points, z, count = orbit(p, C, first=0)
    z = z if count else until_a_cycle(points, 0, 9, 9)[0][-1]
    index = int(abs(cmath.phase(z)) * 180 / math.pi)
    return kept(index) if count else index


def tdis_and_period(p):
    points, _, count = orbit(p, p, 400)
    if count:
        return kept(int(np.abs(np.diff(points)).sum()))
    return until_a_cycle(points, 1, 16, 48)[1] or LIMIT


def fmod_twice(p):
    return last_small(orbit(p, p)[0], 0.3)


def decomp_and_crosses(p):
    points, z, count = orbit(p, p)
    for point in points[1:]:
        if min(abs(point.real), abs(point.imag)) < 0.02:
            return 2 if abs(point.real) < 0.02 else 6
    return 1 + int(cmath.phase(z) % math.tau / math.tau * 32) if count else LIMIT


def biomorph_and_cycles(p):
    points, z, count = orbit(p, p, 100)
    if count:
        return 200 if min(abs(z.real), abs(z.imag)) < 10 else kept(count + int(z.imag) + 7)
    return 7 if until_a_cycle(points, 1, 9, 9)[1] else 45


def potential(p):
    _, z, count = orbit(p, p, 1000)
    if not count:
        return 255
    fall = 400 * math.sqrt(math.log(abs(z) ** 2) / 2 ** (count + 2))
    return min(int(max(np.float32(255 - fall), 1)), 255)


def distance(p):
    points, z, count = orbit(p, p, 535.5)
    slope = 1
    for point in points:
        slope = 2 * point * slope + 1
    square = (abs(z) * math.log(abs(z) ** 2) / abs(slope)) ** 2 if count else 0
    return 9 if square < (PIXEL / 2) ** 2 else int(square / (4.5 / 20) + 1)


def star(p):
    z, tangents = p, []
    for _ in range(15):
        z = z * z + p
        tangents.append(z.imag / (z.real + 1e-6))
        if abs(z) > 1e15:
            break
    tangents += [math.inf] * (15 - len(tangents)) + [0]
    return next((k for k in range(1, 16) if abs(tangents[k] - tangents[0]) < 0.05), 0)


def attracted(p):
    fixed = (1 - cmath.sqrt(1 - 4 * (0.1 + 0.3j))) / 2
    points, _, _ = orbit(p, 0.1 + 0.3j, first=0)
    near = [k for k, z in enumerate(points[1:]) if abs(z - fixed) ** 2 < 2**-15]
    return max(near[0], 1) if near else 99


@pytest.mark.parametrize(
    ("words", "release", "rule"),
    [
        (f"{MANDEL} outside=real inside=bof60", 2004, real_and_bof60),
        (f"{MANDEL} outside=-4 inside=-61", 1960, mult_and_bof61),
        (f"{JULIA} outside=summ inside=zmag bailout=100", 2004, summ_and_zmag),
        (f"{JULIA} outside=atan inside=atan", 2002, atan_twice),
        (f"{MANDEL} outside=tdis inside=period bailout=400", 2004, tdis_and_period),
        (f"{MANDEL} outside=fmod inside=fmod proximity=0.3 periodicity=no", 2004, fmod_twice),
        (f"{MANDEL} decomp=33 inside=eps proximity=0.02", 2004, decomp_and_crosses),
        (
            f"{MANDEL} biomorph=200 outside=imag inside=300 periodicity=-1",
            2004,
            biomorph_and_cycles,
        ),
        (f"{MANDEL} potential=256/400/1000 inside=maxiter decomp=8", 2004, potential),
        (f"{MANDEL} distest=20/50 inside=9", 2004, distance),
        (f"{MANDEL} inside=startrail", 2004, star),
        ("type=julia params=0.1/0.3 finattract=yes outside=99", 2004, attracted),
    ],
    ids=lambda value: getattr(value, "__name__", ""),
)
def test_each_pixel_has_its_index(words, release, rule):
    expected = np.vectorize(lambda p: rule(complex(p)))(POINTS)
    expected = np.where(expected > 255, (expected - 1) % 255 + 1, expected)
    assert len(np.unique(expected)) > 8
    assert (indices(read(words, release)) == expected).mean() > 0.99


def test_old_formulas_keep_the_first_size_for_bof60():
    imported = read("type=formula formulaname=f inside=bof60", 1820, "z = pixel: z = z/2, |z| < 9")
    assert (indices(imported) == (75 * abs(POINTS / 2)).astype(int)).mean() > 0.99


def test_a_last_point_beyond_floats_still_has_its_angle():
    imported = read("type=formula formulaname=f decomp=16", 2004, "z = exp(200 + 2*pixel), |z| < 9")
    expected = 1 + (2 * POINTS.imag % math.tau / math.tau * 16).astype(int)
    if not session_of(shared_renderer()).device.doubles:
        pytest.skip("needs doubles")
    assert (indices(imported) == expected).mean() > 0.99


def folded(words, release, counts):
    color = read(f"type=lambda {words}", release).scene.color
    (value,) = coloring_named(color, color.by).loop.results
    with np.errstate(all="ignore"):
        return evaluate(value, {"n": counts}, "complex").real.astype(int).tolist()


def log_index(count, mode, limit, release):
    skipped = abs(mode) if abs(mode) > 1 else 0
    rest, length = count - skipped, limit - skipped
    if rest < 1:
        return 1
    if mode < -1:
        rate = 254 / math.sqrt(length)
        return rest + 1 if rest <= int(rate**2) else int(rate * math.sqrt(rest)) + 1
    rate = (254 if skipped else 255) / math.log(length)
    if mode > 0 and rest > 1 and rest / math.log(rest) <= rate:
        return rest + (skipped > 0 and release < 2002)
    return int(rate * math.log(rest)) + 1


def old_log_table(mode, limit):
    """Each color in turn takes the counts up to its end; then the gaps are closed."""
    skipped = abs(mode) if abs(mode) > 1 else 0
    table, length = [0] + [1] * skipped, limit - skipped
    for color in range(2 if skipped else 1, 256):
        share = color / (254 if skipped else 255)
        end = length * share**2 if mode < -1 else length**share
        table += [color] * (int(end) + skipped + 1 - len(table))
    for count in range(1, limit if mode != -1 else 0):
        table[count] = min(table[count], table[count - 1] + 1)
    return table


@pytest.mark.parametrize("release", [1920, 2000, 2004])
@pytest.mark.parametrize("mode", [1, -1, 7, 150, -4, -114])
def test_logmap_gives_each_count_its_color(mode, release):
    for limit in (np.random.default_rng(abs(mode)).integers(200, 5000, 2) * 2 + 1).tolist():
        counts = range(1, limit)
        expected = [log_index(count, mode, limit, release) for count in counts]
        if release <= 1920:
            expected = old_log_table(mode, limit)[1:limit]
        assert folded(f"logmap={mode} maxiter={limit}", release, np.array(counts)) == expected


def test_logmap_can_start_at_the_least_count_on_the_border():
    view = "corners=-0.76/-0.72/0.09/0.12 maxiter=500"
    sides = np.linspace(0, 1, 50)
    border = np.concatenate(
        [0.04 * sides, 0.04 * sides + 0.03j, 0.03j * sides, 0.03j * sides + 0.04]
    )
    least = min(orbit(p, p)[2] or LIMIT for p in border - 0.76 + 0.09j)
    assert 2 < least < LIMIT
    for automatic, plain in (("2", least), ("-9 logmode=auto", -least)):
        assert read(f"{MANDEL} {view} logmap={automatic}") == read(
            f"{MANDEL} {view} logmap={plain}"
        )


def test_ranges_may_be_striped_and_the_last_goes_on():
    found = folded("ranges=0/3/-2/10/12/14 logmap=yes", 2004, np.arange(1, 17))
    assert found == [1, 1, 1, 2, 2, 3, 3, 2, 2, 3, 4, 4, 5, 5, 5, 5]


def test_plain_counts_need_no_program():
    for words in (MANDEL, f"{JULIA} inside=maxiter", f"{MANDEL} outside=3 periodicity=10"):
        color = read(words).scene.color
        assert (color.by, color.inside, dict(color.programs)) == ("iterations", "background", {})


def test_the_fill_of_boundary_tracing_leaves_the_contours():
    plain = indices(read(MANDEL))
    around = np.lib.stride_tricks.sliding_window_view(np.pad(plain, 1, "edge"), (3, 3))
    counts = gf.compute(read(MANDEL).scene.replace({"image.size": SIZE}), ["iterations"])
    inside = np.pad(counts["iterations"] < 0, 1, "edge")
    mixed = np.ptp(np.lib.stride_tricks.sliding_window_view(inside * 1, (3, 3)), axis=(2, 3))
    flat = (np.ptp(around, axis=(2, 3)) == 0) & (mixed == 0)
    assert 0.1 < flat.mean() < 0.9
    assert (indices(read(f"{MANDEL} passes=b fillcolor=222")) == np.where(flat, 222, plain)).all()
    assert read(f"{MANDEL} passes=g fillcolor=222") == read(MANDEL)


def test_the_edge_between_neighboring_counts_is_antialiased():
    imported = read(f"{MANDEL} inside=0")
    scene = imported.scene.replace({"image.size": SIZE, "image.samples": 16})
    pixels = gf.render(scene).pixels[..., :3].astype(int)
    mixed = abs(pixels - np.array(COLORS)[pixels[..., 1]]).max(axis=-1) > 10
    plain = indices(imported)
    steps = (plain[:, :-1] == 1) & (plain[:, 1:] == 2)
    assert steps.sum() > 5
    assert (mixed[:, :-1] | mixed[:, 1:])[steps].mean() > 0.7


def test_a_deep_view_keeps_its_outside():
    imported = read(f"{MANDEL} center-mag=0/1/1e20 maxiter=200 outside=atan inside=bof61")
    assert imported.dropped == ["inside=bof61 (in so deep a view)"]
    pixels = gf.render(imported.scene.replace({"image.size": SIZE, "image.samples": 1})).pixels
    assert len(np.unique(pixels[..., 1])) > 100


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("inside=bof6", "inside: 'bof6'"),
        ("outside=reel", "real"),
        ("ranges=9/3", "rising"),
        ("ranges=9/-3", "after each negative"),
        ("potential=255/9/-4", "above 0"),
    ],
)
def test_faults_name_their_key(words, cause):
    with pytest.raises(InputError, match=cause):
        read(f"{MANDEL} {words}")


def test_any_numbers_give_a_scene_or_our_error():
    chance, outcomes = np.random.default_rng(0), set()
    keys = ["inside", "outside", "logmap", "ranges", "potential", "decomp", "biomorph", "distest"]
    keys += ["proximity", "periodicity", "fillcolor", "maxiter"]
    numbers = [
        *map(str, [*range(-8, 4), -60, -61, *range(-104, -99), 256, 40000, 1e-9, 1e29, -1e29])
    ]
    for _ in range(150):
        values = ("/".join(chance.choice(numbers, chance.choice([1, 1, 1, 3]))) for _ in keys)
        words = [f"{key}={value}" for key, value in zip(keys, values, strict=True)]
        try:
            text = " ".join([JULIA, "passes=b", *chance.choice(words, 3)])
            outcomes.add(type(read(text, chance.choice([1730, 1920, 2004])).scene))
        except InputError as error:
            assert "programs" not in str(error) and "column" not in str(error), text
            outcomes.add(InputError)
    assert outcomes == {gf.Scene, InputError}
