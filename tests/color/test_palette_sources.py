"""Palettes from scenes, pictures, flames and colormaps, and random ones."""

import zlib

import numpy as np
import pytest
from PIL import Image

import gpufractal as gf
from gpufractal.color.palettes import palette_table
from gpufractal.color.shading import palette_for
from gpufractal.color.spaces import linear_to_oklab, linear_to_srgb
from tests.animation.motion_scenes import commanded, moving, timeline_of

FORMS = ("cycle", "ramp", "ink", "band", "wheel")
TINY = {"image.size": (16, 12), "image.samples": 1, "system.iterations": 20}


def flame(name, color, variation="linear"):
    xform = f'<xform weight="1" color="0" {variation}="1" coefs="0.5 0 0 0.5 0 0"/>'
    colors = f'<palette count="256" format="RGB">{color * 256}</palette>'
    return f'<flame name="{name}" size="40 30" scale="10">{xform}{colors}</flame>'


class Colormap:
    """What matplotlib's has in common with cmap's."""

    def __init__(self, rows):
        self.N, self._rows = len(rows), np.array(rows, float)

    def __call__(self, places):
        return self._rows[(np.array(places) * self.N).astype(int)]


@pytest.mark.parametrize("name", ["a.png", "a.jpg", "a.toml", "scene.txt"])
def test_our_own_files_give_their_scenes_palette(name, tmp_path):
    scene, path = gf.load("julia", {**TINY, "color.palette": "red navy"}), tmp_path / name
    if name.endswith("g"):
        gf.save(scene, path)
    else:
        path.write_text(scene.to_toml())
    assert commanded(f"mandelbrot --palette {path}").color.palette == scene.color.palette


def test_a_picture_without_a_scene_is_still_a_strip(tmp_path):
    Image.fromarray(np.array([[[255, 0, 0], [0, 0, 255]]], np.uint8)).save(tmp_path / "a.png")
    assert gf.load_palette(tmp_path / "a.png") == ((0, "#ff0000"), (1, "#0000ff"))


def test_a_preset_gives_its_palette_even_if_that_is_automatic():
    assert commanded("julia --palette deep-minibrot").color.palette == "hearth"
    assert commanded("julia --palette newton-cubic").color.palette == "jewels"
    assert gf.load_palette(gf.load("mandelbrot")) == "tidewater"


def test_a_flame_gives_its_palette_whatever_its_variations(tmp_path):
    path = tmp_path / "pack.flame"
    path.write_text(f"<flames>{flame('a', '102030')}{flame('b', 'ff8000', 'unheard')}</flames>")
    assert {color for _, color in gf.load_palette(f"{path}:b")} == {"#ff8000"}
    with pytest.warns(gf.FractalWarning, match="first of 2"):
        assert {color for _, color in gf.load_palette(path)} == {"#102030"}


def test_a_colormap_becomes_stops():
    rows = np.column_stack([*np.linspace((0, 1, 0.2), (1, 0, 0.6), 256).T, np.ones(256)])
    scene = gf.load("julia", {"color.palette": Colormap(rows)})
    assert gf.Scene.from_toml(scene.to_toml()) == scene
    shown = linear_to_srgb(palette_table(scene.color.palette).colors[::341])
    assert shown == pytest.approx(rows[::85, :3], abs=1 / 255)


def test_a_short_colormap_keeps_its_colors_apart_in_keyframes_and_sheets_too():
    flag = Colormap([(1, 0, 0, 1), (0, 0, 1, 1)])
    stops = ((0, "#ff0000"), (0.5, "#ff0000"), (0.5, "#0000ff"), (1, "#0000ff"))
    assert gf.Color(palette=flag).palette == stops
    assert timeline_of(moving("julia", {"time": 1, "color.palette": flag})).at(1).color.palette
    sheet = gf.load("julia", {"figure.sheet": {"color.palette": [flag, "viridis"]}}).figure.sheet
    assert gf.Color(palette=next(sheet.changes())["color.palette"]).palette == stops


def test_a_broken_colormap_is_refused():
    with pytest.raises(gf.InputError, match="colormap gives no colors"):
        gf.Color(palette=Colormap([(2, 0, 0, 1)]))


def test_random_palettes_never_change():
    stops = [gf.random_palette(seed, form) for form in FORMS for seed in (*range(20), 2**63 - 1)]
    assert len(set(stops)) == len(stops)
    assert zlib.crc32(repr(stops).encode()) == 3358294749


@pytest.mark.parametrize("form", FORMS)
def test_random_palettes_are_smooth_and_have_the_lightness_of_their_form(form):
    for seed in range(1000, 1040):
        table = palette_table(f"random-{form}:{seed}")
        oklab = linear_to_oklab(table.colors)
        lightness = oklab[:, 0]
        assert table.cyclic == (form in ("cycle", "wheel"))
        assert np.linalg.norm(oklab[16:] - oklab[:-16], axis=1).max() < 0.06
        assert np.hypot(*oklab[:, 1:].T).max() > 0.05
        assert lightness.min() > 0.48 if form in ("band", "wheel") else np.ptp(lightness) > 0.7
        if form in ("ramp", "ink"):
            assert (np.diff(lightness[::32]) * (1 if form == "ramp" else -1) > 0).all()


@pytest.mark.parametrize(
    ("preset", "form"), [("julia", "cycle"), ("de-jong", "ramp"), ("newton-cubic", "wheel")]
)
def test_a_random_palette_takes_the_form_that_suits_the_picture(preset, form):
    small = {"image.size": (16, 12), **({"image.points": 5000} if form == "ramp" else {})}
    named, given = (
        gf.render(gf.load(preset, {**small, "color.palette": palette}))
        for palette in ("random:7", gf.random_palette(7, form))
    )
    assert np.array_equal(named.pixels, given.pixels)
    assert palette_for(named.scene.resolved()) == f"random-{form}:7"


def test_random_palettes_can_be_swept():
    timeline = timeline_of(commanded("de-jong --sweep palette=random:1:random:20"))
    colors = palette_table(timeline.at(0.999).color.palette).colors
    assert colors == pytest.approx(palette_table("random-ramp:20").colors, abs=0.02)


@pytest.mark.parametrize("name", ["random", "random:x", "random:-1", "random-ring:1"])
def test_a_misspelled_random_palette_says_what_it_needs(name):
    with pytest.raises(gf.InputError, match=r"seed|form"):
        palette_table(name)
