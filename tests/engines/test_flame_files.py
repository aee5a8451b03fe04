"""Flame files, read and written, against flam3-render."""

import numpy as np
import pytest

import gpufractal as gf
from benchmarks import flames
from gpufractal.formats.sources import load_text
from gpufractal.systems.points.flame.filters import FILTERS
from tests.engines import flam3
from tests.samples import SAMPLES, needs_samples

pytestmark = flam3.needs_flam3
HEAD = {"size": "64 48", "center": "0.1 0.15", "scale": 22, "quality": 150, "gamma": 2.5}
COLORS = "".join(
    f'<color index="{index}" rgb="{rgb}"/>'
    for index, rgb in [(0, "255 40 0"), (90, "250 240 30"), (170, "0 220 120"), (255, "40 60 255")]
)
STRIPES = "".join(f'<color index="{k}" rgb="{k % 2 * 255} 90 {~k % 2 * 255}"/>' for k in range(256))
PACKED = f'<palette count="256" format="RGBA">{"a0602030 " * 128}{"2060a0ff " * 128}</palette>'
FINAL = '<finalxform color="1" color_speed="0.4" spherical="0.5" coefs="1 .2 0 1 .3 0" {}/>'


def genome(first="", rest="", colors=COLORS, **head):
    attributes = " ".join(f'{key}="{value}"' for key, value in (HEAD | head).items())
    return f"""<flame {attributes}>
      <xform weight="1" color="0" linear="1" coefs="0.5 0.2 -0.1 0.5 -0.5 0.3" {first}/>
      <xform weight="0.7" color="0.5" linear="0.8" spherical="0.1" coefs=".4 -.3 .3 .5 .6 .2"/>
      <xform weight="0.5" color="1" linear="1" coefs="0.5 0 0.2 -0.4 0 -0.6"/>
      {rest}{colors}</flame>"""


# The attributes that each case adds must move flam3's picture beyond the tolerance.
CASES = {
    "camera": ({}, {"rotate": 40, "zoom": 0.5}),
    "post": ({}, {"first": 'post="0.8 0.4 -0.2 1 0.2 -0.1"'}),
    "final": ({}, {"rest": FINAL.format("")}),
    "final with opacity": ({"rest": FINAL.format("")}, {"rest": FINAL.format('opacity="0.4"')}),
    "xaos": ({}, {"first": 'chaos="0 3 0.2"'}),
    "opacity": ({}, {"first": 'opacity="0.5"'}),
    "opacity above 1": ({}, {"first": 'opacity="2"'}),
    "palette alpha": (
        {"estimator_radius": 0},
        {"colors": COLORS.replace('rgb="250 240 30"', 'rgba="250 240 30 20"')},
    ),
    "packed alpha": (
        {"colors": PACKED.replace("30 ", "ff "), "estimator_radius": 0},
        {"colors": PACKED},
    ),
    "solo": ({"rest": '<symmetry kind="2"/>'}, {"soloxform": 1}),
    "symmetry": ({}, {"rest": '<symmetry kind="-3"/>'}),
    "xaos into symmetry": ({"rest": '<symmetry kind="-5"/>'}, {"first": 'chaos="0 0 0 0 0 9 0 0"'}),
    "linear palette": ({"colors": STRIPES, "brightness": 9}, {"palette_mode": "linear"}),
    "oversampling": ({"filter": 0.1, "estimator_radius": 0}, {"supersample": 3, "filter": 0.7}),
    "box filter": ({"filter": 2}, {"filter_shape": "box"}),
    "narrow box filter": ({"oversample": 2}, {"filter_shape": "box"}),
    "estimator": ({}, {"estimator_radius": 14, "estimator_curve": 0.2}),
    "estimator minimum": ({"oversample": 2}, {"estimator_minimum": 4}),
    "vibrancy": ({}, {"vibrancy": 0.2}),
    "threshold": ({}, {"gamma_threshold": 2}),
    "highlights": ({"brightness": 40}, {"highlight_power": 1}),
    "background": ({}, {"background": "0.2 0.5 0.9"}),
}


@pytest.mark.parametrize(("base", "change"), CASES.values(), ids=CASES)
def test_a_feature_is_drawn_as_flam3_draws_it(base, change):
    text = genome(**base | change)
    theirs = flam3.oracle(text)
    assert theirs.difference(gf.render(load_text(text)).pixels) <= theirs.allowed
    assert theirs.difference(flam3.render(genome(**base))) > theirs.allowed


@pytest.mark.parametrize("shape", FILTERS)
def test_each_filter_name_draws_what_it_draws_in_flam3(tmp_path, shape):
    """A dot in a haze, since flam3 turns white wherever a filter's lobes go below 0."""
    text = f"""<flame size="16 16" center=".01 .01" scale="16" quality="3000" gamma="1" filter="2.2"
      brightness="0.5" estimator_radius="0" filter_shape="{shape}">
      <xform weight="1" blur="1.5"/><xform weight="1" blur="0.1"/>{COLORS}</flame>"""
    scene = load_text(text)
    assert np.abs(gf.render(scene).pixels - flam3.render(text).astype(int)).max() <= 6
    gf.save(scene, tmp_path / "a.flame")
    assert f'filter_shape="{shape}"' in (tmp_path / "a.flame").read_text()


def test_a_small_picture_shows_no_more_of_the_first_steps_than_flam3():
    text = f"""<flame size="48 48" scale="20" quality="30" brightness="1" gamma="2">
      <xform weight="1" linear="1" coefs="0.9 0.35 -0.35 0.9 0 0"/>{COLORS}</flame>"""
    theirs = flam3.oracle(text)
    assert theirs.difference(gf.render(load_text(text)).pixels) <= theirs.allowed


def test_transparency_is_flam3s():
    text = genome(background="0.2 0.5 0.9", estimator_radius=0, filter=1.5)
    first, second = (flam3.render_transparent(text, seed) for seed in (1, 2))
    ours = gf.render(load_text(text).replace({"image.transparent": True})).pixels
    assert np.ptp(first[..., 3]) > 200
    for part in (np.s_[first[..., 3] > 0, :3], np.s_[..., 3]):
        noise = flam3.difference(first[part], second[part])
        assert flam3.difference(first[part], ours[part]) <= 1.5 * noise + 1


UPRIGHT = {"view.matrix": [[1, 0], [0, 1]], "view.rotation": 20}
WAVY = {"first": 'waves="0.3" popcorn="0.1"', "rest": FINAL.format('opacity="0.5"')}
WRITTEN = {
    "as read": ({"rotate": 30, "rest": '<symmetry kind="3"/>'}, {}),
    "upright": ({}, UPRIGHT | {"view.center": None, "view.span": None, "color.palette": None}),
    "partial final": (WAVY, UPRIGHT),
    "skewed": ({"rest": FINAL.format("")}, {"view.matrix": [[1.5, 0.5], [0, 1]]}),
    "turned": ({"first": 'chaos="1 1 1 0 4"'}, {"system.turn": 50, "system.symmetry": -3}),
    "see-through": (
        {"first": 'opacity="1.5"'},
        {"color.palette": ["#ff800010", "#00ffffff"], "system.estimator_radius": 0},
    ),
    "recolored": ({"first": 'linear3D="0.2"'}, {"color.offset": 0.4, "image.points": 300_000}),
}


@pytest.mark.parametrize(("options", "changes"), WRITTEN.values(), ids=WRITTEN)
def test_flam3_draws_a_written_flame_as_we_do(tmp_path, options, changes):
    scene = load_text(genome(**options)).replace(changes)
    gf.save(scene, tmp_path / "ours.flame")
    theirs = flam3.oracle((tmp_path / "ours.flame").read_text())
    assert theirs.pixels.mean() > 5 * theirs.allowed
    assert theirs.difference(gf.render(scene).pixels) <= theirs.allowed


@needs_samples
@pytest.mark.parametrize(
    ("name", "number"),
    [("sheep-247.29388.flam3", 2), ("fr0st-test_final.flame", 1), ("fr0st-test_plotmode.flame", 2)],
)
def test_samples_at_a_reduced_size(name, number):
    path = SAMPLES / "flame" / name
    source, element = f"{path}:{number}", flames.genomes(path)[number - 1]
    ours, theirs = flames.compare(source, element, 80, 40)
    assert theirs.difference(ours) <= theirs.allowed < theirs.pixels.mean()
