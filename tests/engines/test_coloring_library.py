"""The library's colorings and traps, against plain NumPy and known mathematics."""

import base64
import io

import numpy as np
import pytest
from PIL import Image

import gpufractal as gf
from gpufractal.cli.palettes import with_file_read
from gpufractal.scene.trap_picture import PREFIX
from tests import oracles
from tests.engines.scenes import escape, framed, share_close

WHOLE, LIMIT = ((-0.6, 0.013), 3.2), 40
STEPS = np.arange(LIMIT + 1)[:, None, None]


@pytest.fixture(scope="module")
def plane():
    """Return a scene, c, z_0 to z_LIMIT (NaN after the last), the counts and the fractions."""
    scene, c = framed(escape(iterations=LIMIT), *WHOLE)
    z = np.concatenate([0 * c[None], oracles.path(oracles.quadratic, 0 * c, c, LIMIT)])
    ended = oracles.escape(oracles.quadratic, 0, c, LIMIT)
    z = np.where(ended.counts >= STEPS, z, np.nan)
    return scene, c, z, ended.counts, ended.smooth - ended.counts + 1


def assert_fields(scene, expected, counts, tolerance=2e-3):
    found = gf.compute(scene, list(expected))
    for name, values in expected.items():
        wanted = np.where(counts > 0, values, np.nan)
        assert np.isfinite(wanted).mean() > 0.05
        assert share_close(found[name], wanted, tolerance, tolerance) > 0.99, name


@np.errstate(all="ignore")
def test_averages_and_sums(plane):
    scene, c, z, counts, fraction = plane
    # The integral of a hat function, round the smooth count.
    age = (counts + fraction - STEPS)[1:].clip(0, 2)
    weights = np.where(age < 1, age**2 / 2, 1 - (2 - age) ** 2 / 2)
    linear = age.clip(0, 1)
    power, strides = abs(z[:-1]) ** 2, np.diff(z, axis=0)
    low, high = abs(power - abs(c)), power + abs(c)
    triangle = (abs(z[1:]) - low) / (high - low)
    turns = abs(np.angle(strides / np.roll(strides, 1, axis=0))) / np.pi
    triangle[0] = turns[0] = 0.5
    expected = {
        "triangle": np.nansum(triangle * weights, axis=0) / weights.sum(axis=0),
        "curvature": np.nansum(turns * weights, axis=0) / weights.sum(axis=0),
        "exponential": np.nansum(np.exp(-abs(z[1:])) * linear, axis=0),
        "convergence": np.nansum(np.exp(-1 / abs(strides)) * linear, axis=0),
    }
    # A parameter of another coloring is none of their variables.
    assert_fields(scene.replace({"color.params.total": 5}), expected, counts)


@np.errstate(all="ignore")
def test_angles_and_atom_domains(plane):
    scene, _, z, counts, fraction = plane
    last, before = (np.angle(oracles.at_step(each, counts)) for each in (z[1:], z[:-1]))
    ease = 3 * fraction**2 - 2 * fraction**3
    expected = {
        "angle": last / (2 * np.pi) % 1,
        "decomposition": (last % (2 * np.pi) // (2 * np.pi / 3) + 0.5) / 3,
        "field_lines": (1 - ease) * np.cos(before) ** 2 + ease * np.cos(last) ** 2,
        "atom_domains": 1 + np.nan_to_num(abs(z[1:]), nan=1e9).argmin(axis=0),
    }
    params = {"sectors": 3, "lines": 2, "hue_step": 0}
    assert_fields(scene.replace({"color.params": params}), expected, counts)


def cycles(c):
    """Return the multiplier in the cardioid and the disc, and its derivative by c."""
    root = np.sqrt(1 - 4 * c)
    in_disc = abs(c + 1) < 0.25
    return np.where(in_disc, 4 * (c + 1), 1 - root), np.where(in_disc, 4, 2 / root)


@pytest.mark.parametrize("name", ["multiplier", "multiplier_angle", "interior_distance"])
def test_cycles_of_periods_1_and_2(name):
    scene, c = framed(escape(iterations=3000), *WHOLE)
    found = gf.compute(scene.replace({"color.inside": name}), ["inside"])["inside"]
    factor, rate = cycles(c)
    expected = {
        "multiplier": abs(factor),
        "multiplier_angle": np.angle(factor) / (2 * np.pi) % 1,
        "interior_distance": np.cbrt((1 - abs(factor) ** 2) / abs(rate) / WHOLE[1]),
    }
    known = abs(factor) < 0.98
    assert known.sum() > 400
    np.testing.assert_allclose(found[known], expected[name][known], atol=1e-3)


def test_the_multiplier_of_another_formula_and_of_a_small_copy():
    # c sin(z) has the fixed point 0, whose multiplier is c.
    scene, c = framed(escape("c sin(z)", 300), (0.01, 0.02), 1.2)
    found = gf.compute(scene.replace({"color.inside": "multiplier"}), ["inside"])["inside"]
    np.testing.assert_allclose(found, abs(c), atol=1e-3)
    scene, c = framed(escape(iterations=3000), (-1.9990956823270185, 0), 1e-6)
    found = gf.compute(scene.replace({"color.inside": "multiplier"}), ["inside"])["inside"]
    z = oracles.path(oracles.quadratic, 0 * c, c, 3000)[-7:]
    with np.errstate(all="ignore"):
        expected = abs((2 * z).prod(axis=0))
    known = (expected < 0.9) & (abs(z[-1] ** 2 + c - z[0]) < 1e-12)
    assert known.sum() > 100
    np.testing.assert_allclose(found[known], expected[known], atol=1e-3)


def test_the_interior_distance_of_a_disc_falls_to_its_edge():
    scene, z = framed(escape(iterations=200, params={"c": 0}), (0, 0.01), 2.4)
    changes = {"color.inside": "interior_distance", "color.params.root": 1}
    found = gf.compute(scene.replace(changes), ["inside"])["inside"] * 2.4
    inside = abs(z) < 0.999
    powers = 2.0 ** np.arange(30)[:, None]
    stretchings = powers * abs(z[inside]) ** (powers - 1)
    np.testing.assert_allclose(found[inside], 1 / np.linalg.norm(stretchings, axis=0), rtol=1e-3)
    assert abs(np.log2(found[inside] / (1 - abs(z[inside])))).max() < 1


def test_multipliers_are_refused_without_a_derivative():
    scene, _ = framed(escape("conj(z)^2 + c"), *WHOLE)
    with pytest.raises(gf.InputError, match="need an analytic formula"):
        gf.compute(scene.replace({"color.inside": "multiplier"}), ["inside"])
    with pytest.raises(gf.InputError, match=r"give it as color\.inside"):
        gf.render(scene.replace({"color.by": "multiplier"}))


def spiral(w):
    arms = 0.7 * 2.0 ** (np.angle(w)[..., None] / (2 * np.pi) + np.arange(-12, 18))
    return abs(arms - abs(w)[..., None]).min(axis=-1)


GAPS = {
    "line": lambda w: abs(w.imag),
    "square": lambda w: abs(np.maximum(abs(w.real), abs(w.imag)) - 0.7),
    "spiral": spiral,
    "ring": lambda w: abs(abs(w) - 0.7),
    "stalks": lambda w: np.minimum(abs(w.real), abs(w.imag)),
}
TRAP = {"trap_center": (0.2, -0.1), "trap_radius": 0.7, "trap_rotation": 25}


def in_trap(z):
    return (z - (0.2 - 0.1j)) * np.exp(-1j * np.radians(25))


@pytest.mark.parametrize(
    ("shape", "hit", "threshold"),
    [
        ("line", "last", 0.3),
        ("square", "mean", 0.4),
        ("spiral", "nearest", 0),
        ("ring", "first", 0),
        ("stalks", "nearest", 0),
    ],
)
@np.errstate(all="ignore")
def test_traps(plane, shape, hit, threshold):
    scene, _, z, counts, fraction = plane
    reach = threshold or (0.07 if shape in ("ring", "stalks") else np.inf)
    pick = {"nearest": min, "first": lambda g: g[0], "last": lambda g: g[-1], "mean": np.mean}[hit]
    gaps, expected = GAPS[shape](in_trap(z)), np.full(counts.shape, np.nan)
    for place in zip(*np.nonzero(counts > 1), strict=True):
        own = gaps[(slice(1, counts[place] + 1), *place)]
        before, after = ([gap for gap in each if gap < reach] for each in (own[:-1], own))
        if after:
            ends = pick(before) if before else reach, pick(after)
            expected[place] = np.interp(fraction[place], (0, 1), ends)
    color = {**TRAP, "trap": shape, "trap_hit": hit, "trap_threshold": threshold}
    assert_fields(scene.replace({"color": color}), {"trap": expected}, counts)


@pytest.fixture
def flag(tmp_path):
    """A wide picture: red and green above, blue and clear below."""
    colors = [[(255, 0, 0, 255), (0, 200, 0, 255)], [(0, 0, 255, 255), (9, 9, 9, 0)]]
    Image.fromarray(np.uint8(colors).repeat(300, 0).repeat(600, 1)).save(tmp_path / "flag.png")
    return tmp_path / "flag.png"


@pytest.mark.every_context
def test_a_picture_shows_its_own_colors_and_travels_in_the_scene(plane, flag):
    scene, c, _, _, _ = plane
    picture = with_file_read("color.trap_picture", str(flag))
    flag.unlink()
    color = {**TRAP, "trap": "picture", "trap_picture": picture, "by": "trap", "inside": "trap"}
    plain = {"outline": 0, "lighting": 0, "background": "#000000"}
    scene = scene.replace({"color": color | plain, "image.samples": 1})
    found = gf.render(gf.Scene.from_toml(scene.to_toml())).pixels[..., :3]
    expected = np.zeros((*c.shape, 3))
    with np.errstate(all="ignore"):
        for w in in_trap(oracles.path(oracles.quadratic, 0 * c, c, LIMIT))[::-1] / 0.7:
            within = (abs(w.real) < 1) & (abs(w.imag) < 0.5)
            expected[within & (w.real < 0) & (w.imag > 0)] = 255, 0, 0
            expected[within & (w.real > 0) & (w.imag > 0)] = 0, 200, 0
            expected[within & (w.real < 0) & (w.imag < 0)] = 0, 0, 255
    assert len(np.unique(expected.reshape(-1, 3), axis=0)) == 4
    assert (abs(found - expected).max(axis=-1) <= 1).mean() > 0.98


def test_bad_pictures_are_refused(flag):
    scene = gf.load("mandelbrot")
    large = io.BytesIO()
    Image.new("L", (513, 2)).save(large, "PNG")
    faults = {
        str(flag): "a scene opens no file",
        PREFIX + "AAAA": "damaged",
        gf.load_trap_picture(flag)[:-200]: "damaged",
        PREFIX + base64.b64encode(large.getvalue()).decode(): "at most 512",
    }
    for value, message in faults.items():
        with pytest.raises(gf.InputError, match=message):
            scene.replace({"color.trap_picture": value})
    with pytest.raises(gf.InputError, match="trap_picture: is missing"):
        gf.render(scene.replace({"color.by": "trap", "color.trap": "picture"}))
    flag.write_text("no picture")
    with pytest.raises(gf.InputError, match=r"flag\.png.*no picture"):
        gf.load_trap_picture(flag)


def test_a_program_of_the_scene_hides_the_librarys(plane):
    scene, _, _, counts, _ = plane
    assert_fields(scene.replace({"color.programs.angle": "final: n"}), {"angle": counts}, counts)


def test_distance_picks_the_color_and_keeps_its_field(plane):
    gray = {"palette": ["#000000", "#ffffff"], "outline": 0, "lighting": 0, "scale": "linear"}
    color = {"by": "distance", "levels": (0, 12), **gray}
    scene = plane[0].replace({"color": color, "image": {"samples": 1, "bits": 16}})
    distance = gf.compute(scene, ["distance"])["distance"]
    known = distance > 1e-4
    lightness = np.cbrt(oracles.to_linear(gf.render(scene).pixels[..., 0]))
    assert share_close(lightness[known], np.log1p(WHOLE[1] / distance[known]) / 12, 0, 5e-3) > 0.99
