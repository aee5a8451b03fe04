"""The cameras and tones of Apophysis, Fractorium and JWildfire, against their formulas in NumPy.

Points are drawn at random here too, so pictures are compared by the noise between two draws.
"""

import colorsys
from dataclasses import replace
from functools import reduce

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import gpufractal as gf
from gpufractal.errors import collected_warnings
from gpufractal.formats.sources import load_text

WIDTH, HEIGHT, QUALITY = 32, 24, 400
MAPS = np.array([[0.5, 0.2, -0.1, 0.5, -0.5, 0.3], [0.4, -0.3, 0.3, 0.5, 0.6, 0.2]])
COLOR = np.array([200, 120, 40])
PLAIN = {"scale": 9, "center": "0.2 -0.1", "rotate": 25, "gamma": 1, "brightness": 0.5}
APOPHYSIS, JWILDFIRE, FRACTORIUM = "Apophysis 7x", "JWildfire V7.30", "EMBER-WIN-1.0.0.19"


def text_of(version, xform="", rest="", **head):
    head = PLAIN | {"version": version, "size": f"{WIDTH} {HEIGHT}", "quality": QUALITY} | head
    head |= {"filter": 0, "estimator_radius": 0, "gamma_threshold": 0}
    attributes = " ".join(f'{key}="{value}"' for key, value in head.items())
    xforms = "".join(
        f'<xform weight="1" linear="1" coefs="{" ".join(map(str, row))}" {own}/>'
        for row, own in zip(MAPS, (xform, ""), strict=True)
    )
    color = f'<color index="0" rgb="{" ".join(map(str, COLOR))}"/>'
    return f'<flame {attributes}>{xforms}<xform weight="1" square="2"/>{rest}{color}</flame>'


def played(random):
    """Return points of that flame, and the transform that made each."""
    count, found = WIDTH * HEIGHT * QUALITY // 8, []
    points = np.zeros((count, 2))
    for _ in range(20):
        chosen = random.integers(3, size=count)
        maps = MAPS[chosen % 2].reshape(-1, 3, 2)
        points = points[:, :1] * maps[:, 0] + points[:, 1:] * maps[:, 1] + maps[:, 2]
        points = np.where(chosen[:, None] == 2, random.uniform(-1, 1, (count, 2)), points)
        found.append(np.column_stack([points, np.zeros(count), chosen]))
    found = np.concatenate(found[-8:])
    return found[:, :3], found[:, 3]


def scattered(random, radii):
    angles = random.uniform(0, 2 * np.pi, len(radii))
    return (radii * random.random(len(radii)) * [np.cos(angles), np.sin(angles)]).T


def summed(offsets, head, weights=1.0):
    """Return the sums in each pixel, for offsets from the picture's middle."""
    x, y = (offsets * head["scale"] * head.get("cam_zoom", 1) + [WIDTH / 2, HEIGHT / 2]).T
    weights = np.broadcast_to(weights, len(x))
    return np.histogram2d(y, x, (HEIGHT, WIDTH), [(0, HEIGHT), (0, WIDTH)], weights=weights)[0]


def by_apophysis(random, head, share=1.0):
    get, (points, chosen) = (lambda key: head.get(key, 0)), played(random)
    seen = Rotation.from_euler("zx", [-get("cam_yaw"), get("cam_pitch")]).apply(
        points - [0, 0, get("cam_zpos")]
    )
    seen[:, :2] += scattered(random, 0.1 * get("cam_dof") * seen[:, 2])
    seen /= 1 - get("cam_perspective") * seen[:, 2:]
    offsets = Rotation.from_euler("z", head["rotate"], degrees=True).apply(seen - [0.2, -0.1, 0])
    counts = summed(offsets[:, :2], head, np.where(chosen == 0, share, 1))
    level = head["brightness"] * 268 / 256 * np.log1p(counts * head["scale"] ** 2 / len(points))
    return level[..., None] * COLOR


def by_jwildfire(random, head, finals=np.copy):
    get, points = head.get, finals(played(random)[0])
    angles = [
        -get("cam_yaw", 0),
        get("cam_roll", 0),
        get("cam_pitch", 0),
        np.radians(head["rotate"]),
    ]
    seen = points
    for axis, angle in zip("zyxz", angles, strict=True):
        seen = Rotation.from_euler(axis, angle).apply(seen)
    seen += [get(f"cam_pos_{axis}", 0) for axis in "xyz"]
    divisor = 1 - get("cam_persp", 0) * seen[:, 2] + get("cam_pos_z", 0)
    behind = np.maximum(get("cam_zpos", 0) - seen[:, 2], 0)
    seen[:, :2] += scattered(random, 0.1 * get("cam_dof", 0) * get("cam_dof_scale", 1) * behind)
    offsets, shown = seen[:, :2] / divisor[:, None] - [0.2, -0.1], divisor > 0
    depth = np.maximum(get("cam_zdimdist", 0) - seen[:, 2], 0)
    clear = np.exp(-get("cam_zdimish", 0) * depth**2)[:, None]
    fog = 255 * np.array(get("cam_zdimcolor", "0 0 0").split(), float)
    colors = clear * COLOR * 200 / 256 + (1 - clear) * fog
    counts = summed(offsets, head, shown)[..., None]
    sums = np.dstack([summed(offsets, head, shown * part) for part in colors.T])
    contrast, area = get("contrast", 1), WIDTH * HEIGHT / (head["scale"] * get("cam_zoom", 1)) ** 2
    level = 2 * contrast * head["brightness"] * np.log10(1 + counts / (contrast * area * QUALITY))
    level += get("low_density_brightness", 0.24) / (contrast * QUALITY) / (counts + 1)
    balance = [get(f"balancing_{part}", 1) for part in ("red", "green", "blue")]
    light = 256 * level.clip(0) * sums / np.maximum(counts, 1) / get("white_level", 220) * balance
    alpha = level * (counts > 0) * (1 - np.arctan(3 * (get("fg_opacity", 1) - 1)) / 1.25)
    return light + (1 - alpha.clip(0, 1)) * 255 * np.array(
        get("background", "0 0 0").split(), float
    )


def assert_alike(pixels, draw):
    first, second = (np.floor(draw(np.random.default_rng(seed)).clip(0, 255)) for seed in (1, 2))
    allowed = 1.5 * np.abs(first - second).mean() + 0.1
    assert np.abs(pixels - first).mean() <= allowed < 0.1 * first.std()


CAMERA = {"cam_pitch": 0.9, "cam_yaw": -0.6, "cam_zpos": 0.4}


@pytest.mark.parametrize(
    "head",
    [
        CAMERA | {"cam_perspective": 0.3},
        CAMERA | {"cam_perspective": -0.4, "cam_dof": 9},
        {"cam_pitch": 1.4, "cam_perspective": 3, "cam_zpos": 0.2, "cam_dof": 1},
    ],
    ids=["perspective", "from behind", "points behind the eye"],
)
def test_the_camera_of_apophysis(head):
    pixels = gf.render(load_text(text_of(APOPHYSIS, **head))).pixels
    assert_alike(pixels, lambda random: by_apophysis(random, PLAIN | head))


@pytest.mark.parametrize(
    ("version", "opacity", "share"), [(APOPHYSIS, 0.4, 0.4), (APOPHYSIS, 3, 1), (FRACTORIUM, 3, 3)]
)
def test_opacity_is_a_share_of_the_points(version, opacity, share):
    pixels = gf.render(load_text(text_of(version, f'opacity="{opacity}"'))).pixels
    assert_alike(pixels, lambda random: by_apophysis(random, PLAIN, share))


OF_JWILDFIRE = {
    "camera": CAMERA
    | {"cam_roll": 0.5, "cam_persp": 0.4, "cam_zoom": 1.3, "cam_dof": 3, "cam_dof_scale": 2}
    | {"cam_pos_x": 0.3, "cam_pos_y": -0.2, "cam_pos_z": 0.5},
    "fog": {"cam_pitch": 1.3, "cam_persp": 3, "cam_zdimish": 4, "cam_zdimdist": 0.2}
    | {"cam_zdimcolor": "0 0.3 0.7"},
    "tone": {"cam_yaw": 1, "contrast": 0.2, "white_level": 150, "balancing_blue": 3}
    | {"fg_opacity": 0.5, "background": "0 0.4 0.8", "brightness": 2},
    "glow": {"cam_yaw": 1, "low_density_brightness": -4000, "brightness": 1.5},
}


@pytest.mark.parametrize("head", OF_JWILDFIRE.values(), ids=OF_JWILDFIRE)
def test_the_camera_and_tone_of_jwildfire(head):
    pixels = gf.render(load_text(text_of(JWILDFIRE, **head))).pixels
    assert_alike(pixels, lambda random: by_jwildfire(random, PLAIN | head))


def in_space(points, parts):
    """Apply JWildfire's three maps in their order, and then all their shifts."""
    points, shift = points.copy(), np.zeros(3)
    for (a, b, c, d, *moved), axes in zip(parts, ([0, 1], [1, 2], [0, 2]), strict=True):
        points[:, axes] = points[:, axes] @ [[a, b], [c, d]]
        shift[axes] += moved
    return points + shift


PARTS = np.random.default_rng(3).normal([1, 0, 0, 1, 0, 0], 0.3, (2, 6, 6)).round(2)
FINALS = "".join(
    '<finalxform linear3D="1" coefs="{}" yzCoefs="{}" zxCoefs="{}" post="{}" yzPost="{}" '
    'zxPost="{}"/>'.format(*(" ".join(map(str, row)) for row in parts))
    for parts in PARTS
)


@pytest.mark.parametrize("head", [{"rotate": 0}, CAMERA], ids=["flat", "in space"])
def test_several_final_transforms_with_maps_of_z(head):
    def finals(points):
        return reduce(in_space, PARTS.reshape(4, 3, 6), points)

    pixels = gf.render(load_text(text_of(JWILDFIRE, rest=FINALS, **head))).pixels
    assert_alike(pixels, lambda random: by_jwildfire(random, PLAIN | head, finals))


@pytest.mark.parametrize("axis", [0, 1])
def test_the_mirror_that_jwildfire_adds(axis):
    def both(points):
        center, signs = np.array([0.3, -0.2, 0]), np.resize([1, -1], len(points))
        offsets = points - center
        offsets[:, axis] = signs * (offsets[:, axis] + 0.4)
        return center + Rotation.from_euler("z", -20 * signs[:, None], degrees=True).apply(offsets)

    own = {"type": "XY"[axis] + "_AXIS", "centre_x": 0.3, "centre_y": -0.2}
    own |= {"distance": 0.8, "rotation": 20}
    head = {f"post_symmetry_{key}": value for key, value in own.items()} | CAMERA
    pixels = gf.render(load_text(text_of(JWILDFIRE, brightness=1, **head))).pixels
    assert_alike(pixels, lambda random: by_jwildfire(random, PLAIN | head, both))


def test_the_turns_that_jwildfire_adds():
    def turned(points):
        center, angles = [0.3, -0.2, 0], 120 * (np.arange(len(points))[:, None] % 3)
        return center + Rotation.from_euler("z", angles, degrees=True).apply(points - center)

    own = {"type": "POINT", "centre_x": 0.3, "centre_y": -0.2, "order": 3}
    head = {f"post_symmetry_{key}": value for key, value in own.items()} | CAMERA
    pixels = gf.render(load_text(text_of(JWILDFIRE, brightness=1.5, **head))).pixels
    assert_alike(pixels, lambda random: by_jwildfire(random, PLAIN | head, turned))


def test_an_orbit_in_space_has_its_z():
    parts = PARTS[0, :3] * 0.7
    rows = parts[:, [0, 2, 1, 3, 4, 5]].tolist()
    transform = dict(zip(("map", "map_yz", "map_xz"), rows, strict=True))
    transforms = [transform | {"variations": {"linear3D": 1}}]
    points = gf.orbit({"system": {"kind": "flame", "space": True, "transforms": transforms}}, 9)
    assert np.allclose(points[1:], in_space(points[:-1], parts), atol=1e-6)


def levels_of(version, **head):
    scene = load_text(text_of(version, gamma=2, brightness=1, **head))
    return gf.render(scene.replace({"image.bits": 16})).pixels / 65535


def test_the_curves_of_fractorium():
    def spline(x, y, levels):
        widths, slopes = np.diff(x), np.diff(y) / np.diff(x)
        bends = [0, *(3 * np.diff(slopes) / (widths[1:] + widths[:-1])), 0]
        levels, found = levels.clip(x[0], x[-1]), np.zeros_like(levels)
        for k, (width, slope) in enumerate(zip(widths, slopes, strict=True)):
            start = slope - width * (bends[k + 1] + 2 * bends[k]) / 6
            cubic = [(bends[k + 1] - bends[k]) / (6 * width), bends[k] / 2, start, y[k]]
            found = np.where(levels >= x[k], np.polyval(cubic, levels - x[k]), found)
        return found.clip(0, 1)

    wanted = spline([0, 0.2, 0.5, 1], [0.1, 0.5, 0.6, 1], levels_of(FRACTORIUM))
    wanted[..., 1] = spline([0.2, 0.4, 0.6], [1, 0.2, 0], wanted[..., 1])
    curves = {"overall_curve": "0 .1 .5 .6 .2 .5 1 1", "green_curve": ".2 1 .4 .2 .6 0"}
    assert np.abs(levels_of(FRACTORIUM, **curves) - wanted).max() < 0.002


def test_the_curves_of_apophysis():
    def bezier(heights, weights, t):
        parts = np.array([(1 - t) ** 3, 3 * (1 - t) ** 2 * t, 3 * (1 - t) * t**2, t**3]).T
        return (parts @ np.multiply(heights, weights) / (parts @ weights)).T

    overall = bezier([0, 0.7, 0.6, 1], [1, 2, 0.5, 1], levels_of(APOPHYSIS))
    wanted = bezier([0, 0, 1, 1], [1, 1, 1, 1], overall)  # its default is no straight line
    curves = "0 0 1 .1 .7 2 .9 .6 .5 1 1 1" + " 0 0 1 0 0 1 1 1 1 1 1 1" * 3
    assert np.abs(levels_of(APOPHYSIS, curves=curves) - wanted).max() < 0.004


@pytest.mark.parametrize("saturation", [0.5, 1.2])
def test_saturation_is_added_in_hsl(saturation):

    before, after = (levels_of(JWILDFIRE, saturation=s).reshape(-1, 3) for s in (1, saturation))
    bright = before[:, 0] > 0.05
    hsl = (colorsys.rgb_to_hls(*color) for color in before[bright])
    wanted = [colorsys.hls_to_rgb(h, m, np.clip(s + saturation - 1, 0, 1)) for h, m, s in hsl]
    assert np.abs(after[bright] - wanted).max() < 1e-3


def test_every_color_of_a_long_palette_shows():
    stripes = f'<palette count="1024" format="RGB">{"ff0000 00ff00 0000ff 000000 " * 256}</palette>'
    for entry, color in [(513, [0, 1, 0]), (1022, [0, 0, 1])]:
        xform = f'<xform weight="1" square="1" color="{(entry + 0.5) / 1024}" color_speed="1"/>'
        scene = load_text(f'<flame size="4 4" scale="8" quality="20">{xform}{stripes}</flame>')
        assert (gf.compute(scene, fields=["color"])["color"] == color).all()


def written(scene, path):
    with collected_warnings() as messages:
        gf.save(scene, path)
    return gf.load(path), " ".join(messages)


@pytest.mark.parametrize(
    ("version", "head", "rest", "named"),
    [
        (APOPHYSIS, CAMERA | {"cam_perspective": 2, "cam_dof": 4}, "", "system.space"),
        (FRACTORIUM, {"red_curve": "0 .1 .5 .7 1 1", "gamma": 9994}, "", "system.red_curve"),
        (FRACTORIUM, {}, '<color index="300" rgb="1 2 3"/>', "system.palette_size"),
        (JWILDFIRE, {}, FINALS, "system.more_finals"),
        *((JWILDFIRE, head, "", "system.balance") for head in OF_JWILDFIRE.values()),
    ],
)
def test_a_written_flame_reads_back_the_same(tmp_path, version, head, rest, named):
    scene = load_text(text_of(version, rest=rest, **head))
    again, message = written(scene, tmp_path / "a.flame")
    assert named in message
    assert replace(again, view=scene.view) == scene
    for key, value in scene.view.to_dict().items():
        if value != again.view.to_dict()[key]:  # in the last digits
            assert np.allclose(*(np.array(v, float) for v in (value, again.view.to_dict()[key])))


def test_an_upright_flame_in_space_is_written_as_its_mirror_image(tmp_path):
    view = {"turn": 40, "tilt": 50, "perspective": 0.4, "pivot": [0.3, -0.2, 0.1], "radius": 2}
    scene = load_text(text_of("", rest=FINALS)).replace({"system.space": True, "view": view})
    again, message = written(scene, tmp_path / "a.flame")
    assert "view.pivot" in message
    ours, other, theirs = (
        gf.render(each).pixels.astype(float)
        for each in (scene, gf.render(scene).scene.replace({"image.seed": 5}), again)
    )
    assert np.abs(ours - theirs).mean() < 1.5 * np.abs(ours - other).mean() + 0.1 < 0.1 * ours.std()
