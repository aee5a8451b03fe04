"""Reading and writing flame files. `tests/engines/test_flame_files.py` compares the pictures."""

import random
import re
import time
import xml.etree.ElementTree as ET
from decimal import Decimal

import pytest
from click.testing import CliRunner

import gpufractal as gf
from gpufractal.cli.show import show
from gpufractal.errors import collected_warnings
from gpufractal.formats.foreign.flam3.names import NUMBERED_VARIATIONS
from gpufractal.formats.sources import list_entries, load_text
from gpufractal.systems.points.flame.variations import VARIATIONS

RED = '<color index="0" rgb="255 0 0"/>'
XFORM = '<xform weight="1" linear="1" coefs="0.5 0 0 0.5 0 0"/>'


def flame(head="", xform='linear="1"', rest=RED):
    return f'<flame {head}>\n{XFORM}\n<xform weight="2" {xform}/>\n{rest}\n</flame>\n'


@pytest.fixture
def saved(tmp_path):
    def save(text, name="pack.flame"):
        (tmp_path / name).write_text(text)
        return str(tmp_path / name)

    return save


def warned(text):
    with collected_warnings() as messages:
        scene = load_text(text)
    (message,) = messages
    return scene, message


def palette(scene):
    return [color for _, color in scene.color.palette]


def test_the_defaults_are_flam3s():
    scene = load_text(flame())
    assert (scene.image.size, scene.view.span, scene.system.quality) == ((100, 100), (2, 2), 1)
    assert [t.color for t in scene.system.transforms] == [0, 1]


def test_zoom_narrows_the_view_and_adds_points():
    head = 'size="400 200" center="0.1 -2" scale="50" zoom="1" quality="10" rotate="30"'
    scene = load_text(flame(head))
    assert (scene.view.center, scene.view.span) == ((Decimal("0.1"), -2), (4, 2))
    assert (scene.system.quality, scene.view.rotation) == (40, -30)


@pytest.mark.parametrize(
    ("xform", "key", "value"),
    [
        ('coefs="1 2 3 4 5 6"', "map", (1, 3, 2, 4, 5, 6)),
        ('post="1 2\n3 4 5 6 "', "post", (1, 3, 2, 4, 5, 6)),
        ("", "variations", {}),
        ('swirl="2" var1="2"', "variations", {"spherical": 1}),
        ('var="0 .5 0 -1" disc="3"', "variations", {"sinusoidal": 0.5, "swirl": -1, "disc": 3}),
        ('linear3D="1" flatten="1"', "variations", {"linear3D": 1, "flatten": 1}),
        ('mobius="1" Re_A="2" Im_D="3"', "params", {"mobius_re_a": 2, "mobius_im_d": 3}),
        ('oscilloscope="1" oscope_damping="2"', "params", {"oscilloscope_damping": 2}),
        ('color="0.25 0.75"', "color", 0.25),
        ('symmetry="0.5"', "color_speed", 0.25),
        ('symmetry="0.5"', "turns", False),
        ('symmetry="0.5" animate="0.7"', "turns", True),
        ('symmetry="1" color_speed="0.1"', "color_speed", 0.1),
        ('opacity="1" plotmode="off"', "opacity", 0),
        ('enabled="0" opacity="1"', "opacity", 0),
        ('chaos="1 0.5 1 "', "xaos", (1, 0.5)),
    ],
)
def test_attributes_of_a_transform(xform, key, value):
    found = getattr(load_text(flame(xform=xform)).system.transforms[1], key)
    assert (dict(found) if isinstance(value, dict) else found) == value


def test_every_numbered_variation_is_known():
    assert len(set(NUMBERED_VARIATIONS) & VARIATIONS.keys()) == 99


def test_symmetry_is_a_setting_unless_its_transforms_are_told_apart():
    rest = '<symmetry kind="-3"/>' + RED
    assert load_text(flame(rest=rest)).system.symmetry == -3
    for text in (flame('soloxform="1"', rest=rest), flame(xform='chaos="1 1 0"', rest=rest)):
        system = load_text(text).system
        assert (system.symmetry, len(system.transforms)) == (1, 5)
    solo = load_text(flame('soloxform="1"', rest=rest)).system
    assert [t.opacity for t in solo.transforms] == [0, 1, 0, 0, 0]


LEVELS = [bytes([k, 255 - k, k // 2]).hex() for k in range(256)]


@pytest.mark.parametrize(
    "rest",
    [
        f'<palette count="256" format="RGB">\n{" ".join(LEVELS)}</palette>',
        f'<palette count="256" format="RGBA"><![CDATA[{"FF".join(LEVELS)}FF]]></palette>',
        f'<colors count="256" data="00{" 00".join(LEVELS)}"/>',
        "".join(f'<color index="{k}" rgba="{k} {255 - k} {k // 2}.2 255"/>' for k in range(256)),
    ],
    ids=["RGB", "RGBA", "colors", "color"],
)
def test_palette_forms(rest):
    assert palette(load_text(flame(rest=rest))) == [f"#{level}" for level in LEVELS]


def test_gaps_in_a_palette_are_filled_round_the_cycle():
    rest = '<color index="192" rgb="0 0 200"/><color index="64" rgb="200 0 0"/>'
    colors = palette(load_text(flame(rest=rest)))
    assert [colors[k] for k in (0, 64, 96, 224)] == ["#640064", "#c80000", "#960032", "#320096"]


@pytest.mark.parametrize(
    ("text", "named"),
    [
        (flame('palette="15" hue="0.25"', rest=""), "number 15 with hue 0.25 .* a default"),
        (flame('palette="15"'), "number 15 .* its own colors"),
        (flame(rest='<palette index0="1" index1="2"/>'), "numbered palettes"),
        (flame('filter_shape="sinc"'), "'sinc' .gaussian stands in"),
        (flame(rest=""), "it has none"),
        (flame(rest='<palette count="1" format="RGBA">FF000001</palette>'), "levels beyond"),
        (flame('blur_curve="0.4" passes="3"'), "blur_curve, passes"),
        (flame(rest=RED + '<symmetry kind="0"/>'), "random symmetry"),
        (flame('version="JWildfire"', 'color_type="TARGET"'), "TARGET .DIFFUSION stands in"),
        (flame('version="JWildfire" cam_dof="1" new_dof="1"'), "new_dof"),
        (flame('version="Apophysis 7x" enable_de="0"'), "enable_de"),
        (flame(xform='linear="1" crop_Left Edge/2_x="1"'), "crop_Left Edge/2_x"),
        (flame(rest=RED + "<shader/>"), "shader"),
        (flame(xform='opacity="5"'), "opacity above 4"),
        (flame(xform='mod_gamma="0.5"'), "mod_gamma"),
        (flame(xform='bubblewrap_cellsize="2"'), "bubblewrap_cellsize"),
    ],
)
def test_what_is_not_followed_is_named(text, named):
    assert re.search(named, warned(text)[1])


def test_layers_are_blended_and_one_that_cannot_be_drawn_is_named():
    def layer(head, variation):
        return f'<layer {head}><xform weight="1" {variation}="1"/>{RED}</layer>'

    parts = [("", "swirl"), ('visible="0"', "disc"), ("", "novel"), ('weight=".5"', "heart")]
    text = "".join(layer(*part) for part in parts)
    scene, message = warned(f'<jwf-flame white_level="200" cam_pitch="1">{text}</jwf-flame>')
    (other,) = scene.layer_scenes
    assert [each.system.variations_used() for each in (scene, other)] == [{"swirl"}, {"heart"}]
    assert (scene.system.balance, other.system.balance) == ((1, 1, 1), (0.5, 0.5, 0.5))
    assert (other.view, other.system.space) == (scene.view, True)
    assert re.search("layer 2 .*'novel'.*blended by lighten", message)


@pytest.mark.parametrize(("other", "name"), [(0, "pre_blur"), (1, "post_pre_blur")])
def test_priorities_that_are_all_0_are_no_choice(other, name):
    xform = f'pre_blur="1" pre_blur_fx_priority="0" swirl="1" swirl_fx_priority="{other}"'
    assert name in load_text(flame('version="JWildfire"', xform)).system.variations_used()


def test_apophysis_leaves_out_a_threshold_of_0():
    assert load_text(flame('version="Apophysis 7x"')).system.gamma_threshold == 0


def test_harmless_attributes_change_nothing():
    head = 'name="a & <b>" cam_pitch="0.0" cam_zoom="1" plugins="x" curves="0 0 1 .5 .5 1" hue=".3"'
    xform = (
        'linear="1" name="x" var_color="1" crop="0" crop_left="-1" swirl="0" julian_power="3" '
        'mod_gamma="0.0" material="0" color_type="DIFFUSION" linear_fx_priority="0" 2d_wf="0"'
    )
    rest = RED + "<!-- <flame> --><edit a='1'><edit>text</edit></edit>"
    assert load_text(flame(head, xform, rest)) == load_text(flame())


@pytest.mark.parametrize("name", ["quilt", "post_quilt", "blur_quilt", "quilt_rotate_x"])
def test_an_unknown_variation_is_an_error_unless_skipped(saved, name):
    path = saved(flame(xform=f'blur="1"\n{name}="0.5" {name}_gain="2"'))
    with pytest.raises(gf.InputError, match=f"line 4: unknown variation '{name}'; --skip-unknown"):
        gf.load(path)
    with pytest.warns(gf.FractalWarning, match=f"variation '{name}'$") as warnings:
        assert gf.load(path, skip_unknown=True) == load_text(flame(xform='blur="1"'))
    assert len(warnings) == 1


def test_the_flag_skips_unknown_variations(saved):
    path = saved(flame(xform='swirl="1" bubblewrap="1"'))
    assert isinstance(CliRunner().invoke(show, [path]).exception, gf.InputError)
    with pytest.warns(gf.FractalWarning, match="bubblewrap"):
        assert "swirl" in CliRunner().invoke(show, [path, "--skip-unknown"]).output


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (flame('\n\ngamma="x"'), "line 3: 'gamma'"),
        (flame('size="100"'), "line 1: 'size': expected 2 numbers"),
        (flame(xform='coefs="1 0 0 1 0"'), "line 3: 'coefs'"),
        (flame(xform='swirl="nan"'), "line 3: 'swirl'"),
        (flame(xform='swirl="0,5"'), "line 3: 'swirl'.*point"),
        (flame(xform='swirl="1" swirl="2"'), "line 3: 'swirl': is given twice"),
        (flame(xform='swirl="1'), "line 4: the XML breaks"),
        (flame(rest="<finalxform/>\n" * 17), "line 20: a flame has at most 16 final"),
        (flame(rest='<palette count="256">00</palette>'), "line 4: the palette has 2 digits"),
        (flame(rest="<edit>"), "line 5: 'edit' of line 4 is still open"),
        (flame(rest=XFORM * 1000), "at most 1,000 transforms"),
        ("\n<flame></flame>", "line 2: this flame has no <xform>"),
        ('<!DOCTYPE f [\n<!ENTITY a "b">]>' + flame(), "line 2: entity declarations"),
    ],
    ids=lambda value: value[:30],
)
def test_errors_name_their_line(text, message):
    with pytest.raises(gf.InputError, match=message):
        load_text(text)


def test_a_flame_cut_anywhere_stops_no_other(saved):
    middle = flame('name="b"').strip()
    for length in range(len("<flame "), len(middle)):
        path = saved(flame('name="a"') + middle[:length] + "\n" + flame('name="c &amp; d"'))
        rows = list_entries(path)
        assert ["error" in row for row in rows] == [False, True, False]
        assert gf.load(f"{path}:c & d") == load_text(flame())


def test_a_flame_is_known_under_any_name_and_root(saved):
    text = f'<?xml version="1.0"?><!DOCTYPE a><a><b>{flame()}</b></a>'
    assert gf.load(saved(text, "flame.txt")) == load_text(flame())


@pytest.mark.parametrize(
    "unit", ["<flame ", "<!--", "<![CDATA[", "<a>", "<?", ' a="', " ", "&#", '<xform a_="1"/>']
)
@pytest.mark.parametrize("start", ["<flame>", "<flame "])
def test_hostile_text_is_refused_quickly(start, unit):
    began = time.process_time()
    with pytest.raises(gf.InputError):
        load_text(start + unit * (200_000 // len(unit)))
    assert time.process_time() - began < 3


def test_any_damage_gives_a_scene_or_an_error_with_a_line(saved):
    whole = flame(
        'size="40 30" center="0 1" scale="9" zoom="1" rotate="5" quality="3" soloxform="0" '
        'background="0 0 1" oversample="2" filter="1" estimator_radius="3" palette="-1" hue="0" '
        'version="JWildfire" cam_pitch="1" cam_roll="1" cam_persp="1" cam_dof="1" cam_zpos="1" '
        'cam_pos_z="1" cam_zdimish="1" contrast="2" white_level="99" red_curve="0 1 1 0"',
        'var1="3" julian="1" julian_power="2" chaos="1 2" post="1 0 0 1 0 1" symmetry="0" x="0"',
        RED + '<symmetry kind="2"/><finalxform color="0" opacity="1" var="1 0"/>'
        '<palette count="1" format="RGB">102030</palette><colors count="1" data="00102030"/>',
    )
    words = ["", " ", "0", "-1", "1e308", "1e-320", "1e29", "nan", "9" * 5000, "<", ">", '"', "é"]
    parts, chance, scenes = re.split(r"([\w.]+)", whole), random.Random(9), 0
    for _ in range(400):
        damaged = list(parts)
        for _ in range(chance.randint(1, 2)):
            damaged[chance.randrange(2, len(parts))] = chance.choice(chance.choice([words, parts]))
        try:
            with collected_warnings():
                scene = gf.load(saved("".join(damaged)), skip_unknown=True)
        except gf.InputError as error:
            message = str(error)
        else:
            message, scenes = "line 1:", scenes + 1
            assert gf.Scene.from_toml(scene.to_toml()) == scene
        assert re.search(r"line \d+:", message)
        assert len(message) < 600
    assert 20 < scenes < 380


@pytest.mark.parametrize("ending", [".flame", ".FLAM3"])
def test_a_written_flame_reads_back_the_same(tmp_path, ending):
    scene = load_text(
        flame(
            'size="40 30" center="0.5 1" scale="8" rotate="25" quality="3" gamma="2" '
            'background="0.2 0 1" supersample="2" filter_shape="box" palette_mode="linear"',
            'julian="1" julian_power="2" julian_dist="3" chaos="2" post="1 2 3 4 5 6" animate="0"',
            '<color index="9" rgb="1 2 3"/><color index="99" rgb="250 9 99"/><symmetry kind="-2"/>'
            '<finalxform color="0.3" color_speed="0.1" opacity="0.5" swirl="1"/>',
        )
    )
    path = tmp_path / f"é & 'b'{ending}"
    gf.save(scene, path)
    assert gf.load(path) == scene
    assert ET.parse(path).find("flame").get("name") == path.stem


def test_what_a_flame_file_cannot_hold_is_refused_or_named(tmp_path):
    path = tmp_path / "a.flame"
    scene = load_text(flame(rest=RED + '<finalxform opacity="0.5" swirl="1"/>'))
    for source, cause in [
        ("mandelbrot", "holds kind flame"),
        (scene.replace({"system.final": {"formula": "1/z"}}), "formula"),
        (scene.replace({"view.matrix": [[1, 1], [0, 1]]}), "skewed"),
    ]:
        with pytest.raises(gf.InputError, match=cause):
            gf.save(source, path)
    assert not path.exists()
    with pytest.warns(gf.FractalWarning, match="flam3 has no variation hemisphere"):
        gf.save(load_text(flame(xform='hemisphere="1"')), path)


def test_a_random_flame_is_written_with_the_transforms_that_it_drew(tmp_path):
    drawn = gf.save("medallion-flame", tmp_path / "a.flame").resolved().system.transforms
    read = gf.load(tmp_path / "a.flame").system.transforms
    assert [t.used for t in read] == [t.used for t in drawn]
