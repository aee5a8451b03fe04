"""Variations as flame files spell them."""

import warnings

import numpy as np
import pytest

import gpufractal as gf

PALETTE = '<palette count="256" format="RGB">' + "80C0FF" * 256 + "</palette>"


def load(folder, xform, head=""):
    path = folder / "given.flame"
    body = f'<xform weight="1" coefs="0.5 0 0 0.5 0.1 0" {xform}/>{PALETTE}'
    path.write_text(f'<flame size="16 16" {head}>{body}</flame>')
    return gf.load(path)


CASES = [
    (
        'POST_Curl="1" pre_SIN="2" linear="1" post_curl_C2="3"',
        "",
        {"post_curl": 1, "pre_sin": 2, "linear": 1},
        {"post_curl_c2": 3},
    ),
    (
        'julian="1" julian#1#="2" julian#1#_power="3" julian#1#_fx_priority="0"',
        "",
        {"julian": 1, "julian#1#": 2},
        {"julian#1#_power": 3},
    ),
    ('log="1" log_base="2" julian_power_view_xmax="7" Re_A="1"', "", {"log": 1}, {"log_base": 2}),
    (
        'curl="1" curl_c1="2" curl_fx_priority="-1" linear="1"',
        "",
        {"pre_add_curl": 1, "linear": 1},
        {"pre_add_curl_c1": 2},
    ),
    (
        'zcone="1" post_zscale_wf="2" post_zscale_wf_fx_priority="0" post_zscale_wf_ztranslate="3"'
        ' flatten="1" flatten_fx_priority="0" zscale="2"',
        "",
        {"zcone": 1, "early_post_zscale_wf": 2, "early_flatten": 1, "zscale": 2},
        {"early_post_zscale_wf_ztranslate": 3},
    ),
    (
        'curl="1" curl_c1="2" curl_c1_enabled="false" curl_c1_x0="1" curl_c1_y0="7"',
        "",
        {"curl": 1},
        {"curl_c1": 2},
    ),
    ('linear="1" quilt="0" quilt_Line Width="0"', "", {"linear": 1}, {}),
    (
        'linear="1" kaleidoscope="0" kaleidoscope_fx_priority="0" sin="0" sin_fx_priority="0"',
        "",
        {"linear": 1, "kaleidoscope": 1e-20},
        {},
    ),
    ('elliptic="1" elliptic_mode="1"', "", {"elliptic": 1}, {"elliptic_mode": 1}),
    ('post_sin="1"', 'version="EMBER-WIN-1.0"', {"post_sin": 1, "linear": 1}, {}),
    ('linear="1"', 'version="Apophysis 7x" cam_pitch="1"', {"linear": 1, "flatten": 1}, {}),
    (
        'linear="1" var_color="0.5"',
        'version="Apophysis 7x" cam_pitch="1" new_linear="1"',
        {"linear": 1},
        {},
    ),
    ('curl3D="1" crop="1"', 'version="JWildfire" preserve_z="1"', {"curl3D": 1, "crop": 1}, {}),
]


@pytest.mark.parametrize(("xform", "head", "weights", "params"), CASES)
def test_variations_are_read_and_written_back(tmp_path, xform, head, weights, params):
    scene = load(tmp_path, xform, head)
    (read,) = scene.system.transforms
    assert (list(read.variations.items()), read.params) == (list(weights.items()), params)
    with warnings.catch_warnings(action="ignore"):  # of what flam3 lacks
        gf.save(scene, tmp_path / "saved.flame")
    (again,) = gf.load(tmp_path / "saved.flame").system.transforms
    assert again.changed({"params": {}}) == read.changed({"params": {}})
    assert all(again.values_for(v) == read.values_for(v) for _, v in read.each_variation())


def test_the_version_chooses_the_defaults(tmp_path):
    for head, cy in (("", 0), ('version="JWildfire V7"', 0.05)):
        (read,) = load(tmp_path, 'curl3D="1"', head).system.transforms
        assert read.values_for(read.each_variation()[0][1])["curl3D_cy"] == cy


def test_a_variation_of_the_scene_cannot_be_written(tmp_path):
    system = gf.Flame(
        transforms=[{"variations": {"post_mine": 1}}], variations={"mine": {"like": "sin"}}
    )
    with pytest.raises(gf.InputError, match="cannot hold the program of post_mine; save a scene"):
        gf.save(gf.Scene(system), tmp_path / "mine.flame")


def test_an_early_variation_acts_on_the_sum_so_far(tmp_path):
    middle = 'linear="1" post_curl="1" post_curl_c1="1" post_curl_fx_priority="0" spherical="0.1"'
    x, y = gf.orbit(load(tmp_path, middle).system, 5).T
    p = 0.5 * (x + 1j * y)[:-1] + 0.1
    assert (x + 1j * y)[1:] == pytest.approx(p / (1 + p) + 0.1 / p.conj(), rel=1e-4)


def test_a_pattern_that_differs_from_the_original_is_named(tmp_path):
    load(tmp_path, 'crackle="1" crackle_distort="0"')
    with pytest.warns(UserWarning, match="for crackle, the very places of its cells"):
        load(tmp_path, 'crackle="1" crackle_distort="0.5"')


def test_a_plot_follows_the_formula_in_its_file(tmp_path):
    def plot(formula):
        keys = f'formula="{formula.encode().hex()}" param_a="3" cylindrical="1" preset_id="1"'
        keys = " ".join(f"polarplot3d_wf_{key}" for key in keys.split())
        return load(tmp_path, f'polarplot3d_wf="1" {keys}').system

    x, y = gf.orbit(plot("3/2 + fabs(sin(param_a * t))"), 20)[1:].T
    assert np.hypot(x, y) == pytest.approx(1 + abs(np.sin(3 * np.arctan2(y, x))), abs=1e-5)
    with pytest.raises(gf.InputError, match=r"line 1: 'polarplot3d_wf_formula': .*'novel'"):
        plot("novel(t)")
