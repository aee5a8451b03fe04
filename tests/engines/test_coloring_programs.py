"""Colorings that a scene writes itself, outside and inside, against plain NumPy."""

from decimal import Decimal, localcontext

import numpy as np
import pytest

import gpufractal as gf
from gpufractal.rendering.renderer import session_of
from tests import oracles
from tests.engines.scenes import escape, framed, share_close

WHOLE = ((-0.6, 0.013), 3.2)
WANDER = "params: softness = 1\nloop: total += exp(-abs(z)/softness)\nfinal: total"
SLIDING = "loop: total += n re(z - zprev)/(1 + norm(z))\nfinal: total + im(c) + span"


def colored(text, *view, limit=50, by="own", **color):
    scene, c = framed(escape(iterations=limit), *(view or WHOLE))
    return scene.replace({"color": {"programs": {"own": text}, "by": by, **color}}), c


def orbits(c, limit=50):
    """Return z_0 to z_limit, the counts, and which points a coloring's loop sees."""
    rows = np.concatenate([0 * c[None], oracles.path(oracles.quadratic, 0 * c, c, limit)])
    counts = oracles.escape(oracles.quadratic, 0, c, limit).counts
    n = np.arange(limit + 1)[:, None, None]
    seen = (n >= 1) & (n <= np.where(counts > 0, counts, limit))
    return np.where(seen, rows, 0), counts, seen


@pytest.mark.every_context
def test_three_colorings_come_as_fields_of_one_call():
    programs = {"wander": WANDER, "sliding": SLIDING, "count": "final: n - 1 + fraction"}
    scene, c = framed(escape(iterations=50), *WHOLE)
    color = {"programs": programs, "params": {"softness": 2}, "inside": "sliding"}
    found = gf.compute(scene.replace({"color": color}), list(programs))
    z, counts, seen = orbits(c)
    wander = (np.exp(-abs(z) / 2) * seen).sum(axis=0)
    terms = np.arange(1, 51)[:, None, None] * np.diff(z, axis=0).real / (1 + abs(z[1:]) ** 2)
    expected = {
        "wander": np.where(counts > 0, wander, np.nan),
        "sliding": (terms * seen[1:]).sum(axis=0) + c.imag + 3.2,
        "count": oracles.escape(oracles.quadratic, 0, c, 50).smooth,
    }
    for name, values in expected.items():
        assert share_close(found[name], values, 1e-3, 1e-3) > 0.99, name


def test_a_coloring_sees_the_first_point_and_the_derivative():
    scene, start = colored("init: begun = z\nfinal: arg(dz/z) + 10 im(begun)", (0, 0.01), 3.2)
    found = gf.compute(scene.replace({"system.params.c": -1}), ["own"])["own"]
    counts = oracles.escape(oracles.quadratic, start, -1, 50).counts
    z = np.concatenate([start[None], oracles.path(oracles.quadratic, start, -1, 50)])
    with np.errstate(all="ignore"):
        turn = np.angle(oracles.at_step(np.cumprod(2 * z[:-1], axis=0) / z[1:], counts))
    assert share_close(found, np.where(counts > 0, turn + 10 * start.imag, np.nan), 0, 1e-3) > 0.99


def test_parameters_of_a_coloring_compile_nothing():
    scene, c = colored(WANDER)
    z, counts, seen = orbits(c)
    with gf.Renderer() as renderer:
        compiled = set()
        for softness in (1, 2.5, 3):
            found = renderer.compute(scene.replace({"color.params.softness": softness}), ["own"])
            expected = np.where(counts > 0, (np.exp(-abs(z) / softness) * seen).sum(axis=0), np.nan)
            assert share_close(found["own"], expected, 1e-3) > 0.99
            compiled.add(session_of(renderer).device.compilations)
    assert len(compiled) == 1


@pytest.mark.parametrize("text", ["loop: k += re(z) < -0.5\nfinal: k", "final: re(z) + n/limit"])
def test_the_inside_is_seen_up_to_the_limit_across_passes(text):
    """The first must take every step; the second repeats, so whole periods are passed over."""
    scene, c = colored(text, (-1, 0), 0.2, (6, 4), by="smooth", inside="own")
    z = oracles.path(oracles.quadratic, 0 * c, c, 1001)  # by then on its cycle of two
    for limit in (1, 7, 1000, 1001, 70_000, 70_001):
        keys = {"system.iterations": limit, "engine.precision": "float"}
        found = gf.compute(scene.replace(keys), ["inside"])["inside"]
        last = z[min(limit, 1000 + limit % 2) - 1].real + 1
        np.testing.assert_allclose(found, (limit + 1) // 2 if "k" in text else last, atol=1e-5)


def test_values_pick_the_colors_outside_and_inside():
    keys = {"palette": ["#000000", "#ffffff"], "background": "#ff0000", "outline": 0, "lighting": 0}
    text = "final: if(im(c) > 0.9, 0/0 + sqrt(-1e999)*0, if(re(c) < -0.2, 0, 1))"
    keys |= {"inside": "own", "inside_levels": (0, 2), "levels": (0, 1), "scale": "linear"}
    scene, c = colored(text, **keys)
    pixels, inside = gf.render(scene.replace({"image.samples": 1})).pixels, orbits(c)[1] < 0
    right, top = c.real >= -0.2, c.imag > 0.9
    for where, color in (
        (top, (255, 0, 0)),
        (~top & ~right, (0, 0, 0)),
        (~top & right & ~inside, (255, 255, 255)),
        (~top & right & inside, (99, 99, 99)),  # a lightness of 1/2 in OKLab
    ):
        assert (abs(pixels[where] - np.array(color)) <= 2).all(axis=1).mean() > 0.98


@pytest.mark.parametrize(
    ("step", "fold"),
    [
        ("t += 1/(1 + norm(z))", lambda t, size: t + 1 / (1 + size)),
        ("t = 0.99 t + 1/(1 + norm(z))", lambda t, size: 0.99 * t + 1 / (1 + size)),
    ],
    ids=["skipping", "stepping"],
)
def test_a_coloring_holds_at_depth(step, fold):
    scene, offsets = colored(f"{step}\nfinal: t", (0, 0), 8, (8, 5), limit=500)
    scene = scene.replace({"view.center": (0, 1), "view.span": "8e-40"})

    def exactly(offset):
        p, q = Decimal(offset.real).scaleb(-40), 1 + Decimal(offset.imag).scaleb(-40)
        x = y = total = 0
        while x * x + y * y <= 10_000:
            x, y = x * x - y * y + p, 2 * x * y + q
            total = fold(total, float(x * x + y * y))
        return total

    with localcontext(prec=80):
        expected = np.vectorize(exactly)(offsets)
    np.testing.assert_allclose(gf.compute(scene, ["own"])["own"], expected, rtol=1e-4)


def test_a_program_may_have_the_name_of_another_kinds_coloring():
    def drawn(name):
        keys = {f"color.programs.{name}": "t += abs(z); final: t", "color.by": name}
        return gf.render(gf.load("julia", keys | {"image.size": (16, 12)})).pixels

    for name in ("index", "limits", "orientation", "density"):
        assert np.array_equal(drawn(name), drawn("own"))
