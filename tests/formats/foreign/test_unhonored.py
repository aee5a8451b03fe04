"""What a reader does not honor is named, and so is a file that was cut off."""

import math
import re

import pytest
from click.testing import CliRunner

import gpufractal as gf
from gpufractal.cli.render import render
from gpufractal.errors import collected_warnings
from gpufractal.systems.points.flame.filters import filter_weights

KFR = (
    "Re: -0.45\r\nIm: -0.55\r\nZoom: 1.5E10\r\nIterations: 100\r\nIterDiv: 2.5\r\n"
    "SmoothMethod: 0\r\nColorMethod: 0\r\nColors: 8,5,13,9,5,16,\r\nPower: 2\r\nFractalType: 12\r\n"
)
F3 = 'program = "fraktaler-3"\nversion = "3"\nlocation.zoom = "2"\nbailout.iterations = 1000\n'
UGR = 'a {\ngradient:\n title="a" KEY index=0 color=255 index=9 color=0\n}\n'
GPL = (
    "GIMP Palette\nName: three\nColumns: 3\n# 1 2 3\n  0   0 128\tNavy 2\n255 215 0\n255 255 255\n"
)
PAR = "a { reset=2004 type=mandel KEY }\n"
CSV = "0.5,0,0,0.5,0,0,0.25\n0.5,0,0,0.5,1,0,0.75\n"
JWF = 'version="JWildfire V8.00" size="100 100" scale="50" '


def flame(head=JWF, xform="", rest=""):
    parts = f'<xform weight="1" linear="1" {xform}/>{rest}<color index="0" rgb="9 9 9"/>'
    return f"<flame {head}>{parts}</flame>\n"


@pytest.fixture
def read(tmp_path):
    def read(name, text):
        (tmp_path / name.partition(":")[0]).write_bytes(text.encode())
        is_palette = name.endswith((".ugr", ".gpl", ".map", ".hex", ".kfp"))
        with collected_warnings() as messages:
            found = (gf.load_palette if is_palette else gf.load)(str(tmp_path / name))
        return found, "".join(message.partition("': ")[2] for message in messages)

    return read


@pytest.mark.parametrize(
    ("name", "text", "key", "neutral", "other"),
    [
        ("a.kfr", KFR + "KEY\n", "Ratio: ", "360.000000", "380"),
        *(
            (name, KFR.replace("2.5", "1") + "KEY\n", f"{key}: ", "0", "1")
            for key in ("InvTransition", "SmoothingMethod", "UseSRGB", "Mirror")
            for name in ("a.kfr", "a.kfp")
        ),
        ("a.kfr", KFR + "KEY\n", "Novel: ", "", "0"),
        ("a.f3.toml", F3 + "KEY\n", "postprocessing.gamma = ", "1.0", "2.0"),
        ("a.f3.toml", F3 + "KEY\n", "image.novel = ", '""', "1"),
        ("a.flame", flame(JWF + "KEY"), "sld_render_enabled=", '"0"', '"1"'),
        ("a.flame", flame(JWF + "KEY"), "mixer_mode=", '"OFF"', '"RGB"'),
        ("a.flame", flame(JWF + "KEY"), "gradient_map=", '""', '"a.png"'),
        ("a.flame", flame(JWF + "KEY"), "gammaCurve_enabled=", '"false"', '"true"'),
        ("a.flame", flame("KEY"), "novel=", '""', '"0"'),
        ("a.flame", flame(xform="KEY"), "linear_fx_priority=", '"0"', '"2"'),
        ("a.flame", flame(rest="<layer KEY></layer>"), "density=", '"1.0"', '"0.5"'),
        ("a.ugr", UGR, "rotation=", "0", "40"),
        ("a.ugr", UGR, "novel=", "", "1"),
        ("a.gpl", GPL + "KEY\n", "Novel: ", "", "1"),
        ("a.par", PAR, "passes=t fillcolor=", "normal", "3"),
    ],
)
def test_a_key_is_named_unless_it_is_neutral(read, name, text, key, neutral, other):
    assert read(name, text.replace("KEY", key + neutral if neutral else ""))[1] == ""
    assert re.findall(r"\w+", key)[-1] in read(name, text.replace("KEY", key + other))[1]


def test_kalles_settings(read):
    scene, message = read("a.kfr", KFR + "ImageWidth: 300\nImageHeight: 200\nGuessing: 1\n")
    assert (scene.image.size, message) == ((300, 200), "")
    with pytest.raises(gf.InputError, match="line 11: ExponentialMap"):
        read("a.kfr", KFR + "ExponentialMap: 1\n")


@pytest.mark.parametrize(
    ("head", "kind", "speed"),
    [(JWF, "", 0), (JWF, "NONE", 0), (JWF, "DIFFUSION", 0.5), ("", "", 0.5)],
)
def test_a_final_of_jwildfire_leaves_color_alone(read, head, kind, speed):
    final = f'<finalxform color_type="{kind}" symmetry="0" linear="1"/>'
    scene, message = read("a.flame", flame(head, rest=final))
    assert (scene.system.final.color_speed, message) == (speed, "")


def test_jwildfires_own_keys(read):
    corners = "".join(f'background_{at}="1 1 1" ' for at in ("ul", "ur", "ll", "lr"))
    head = f'{JWF}{corners}cam_zoom="2" filter_kernel="LANCZOS3" background_type="GRADIENT_2X2"'
    scene, message = read("a.flame", flame(head, 'opacity="0.1"'))
    assert (scene.color.background, scene.view.span, message) == ("#ffffff", (1, 1), "")
    assert scene.system.filter_shape == "lanczos3"
    assert math.isclose(scene.system.transforms[0].opacity, 0.5)
    scene, message = read("a.flame", flame(head.replace("2X2", "2X2_C")))
    assert (scene.color.background, "gradient" in message) == ("#cccccc", True)


def test_jwildfires_usual_filter_leaves_no_dark_rings(read):
    flame_of = read("a.flame", flame(f'{JWF}filter="0.75" filter_kernel="MITCHELL_SMOOTH"'))[
        0
    ].system
    for oversample in (1, 2, 3):
        assert filter_weights(flame_of.filter_shape, flame_of.filter, oversample).min() >= 0


def test_fractoriums_filters_and_dead_ends(read):
    text = flame('version="EMBER-WIN-1.0" filter_shape="catrom"', rest='<xform weight="2" KEY/>')
    scene, message = read("a.flame", text.replace("KEY", 'chaos="0 0"'))
    assert (scene.system.filter_shape, message) == ("catrom", "")
    assert scene.system.chances()[1:].tolist() == [[1, 2], [1, 0]]
    assert read("a.flame", text.replace("KEY", 'chaos="0"'))[0].system.transforms[1].xaos == (0,)


def test_gimp_palettes(read):
    stops, message = read("a.gpl", GPL)
    assert ([color for _, color in stops], message) == (["#000080", "#ffd700", "#ffffff"], "")
    assert "transparency" in read("a.gpl", "GIMP Palette\nChannels: RGBA\n1 2 3 4\n")[1]
    with pytest.raises(gf.InputError, match="line 2"):
        read("a.gpl", "GIMP Palette\n1 2 300\n")


@pytest.mark.parametrize(
    ("name", "text", "named"),
    [
        ("a.upr", "a {\n::abc\n}\n", "Ultra Fractal"),
        ("a.txt", 'a {\nfractal:\n title="a"\n}\n', "Ultra Fractal"),
        ("a.xpf", "(initstate)\n(view 0 0 2 2)\n", "XaoS"),
        ("a.kfb", "KFB\0\0", "Kalles"),
    ],
)
def test_formats_that_are_not_read_are_named(read, name, text, named):
    with pytest.raises(gf.InputError, match=f"{named}.* not supported"):
        read(name, text)


@pytest.mark.parametrize(
    ("name", "text", "cuts"),
    [
        ("a.kfr", KFR, range(KFR.index("E10"), len(KFR) - 1)),
        ("a.f3.toml", F3, [-2, -3]),
        ("a.csv", CSV, [-2, -3]),
        ("a.ifs", CSV.replace(",", " "), [-2]),
        ("a.map", "10 20 30\n" * 100, [-1, -2]),
        ("a.gpl", "GIMP Palette\n1 2 128\n1 2 255\n", [-2, -5]),
        ("a.hex", "#102030\n#405060\n", [-4]),
        ("a.hex", '["#102030", "#405060"]', [-1]),
        ("a.flame:1", f"<flames>{flame()}{flame()}</flames>", [-9, -30]),
        ("a.par:a", 2 * PAR.replace("KEY", ""), [-5]),
    ],
)
def test_a_cut_gets_a_message(read, name, text, cuts):
    assert read(name, text)[1] == ""
    for cut in cuts:
        # Up to its first colors, a location that ends with a line is a whole one.
        if name == "a.kfr" and cut < text.index("ColorMethod") + 2 and text[cut - 1] in "\r\n":
            continue
        try:
            message = read(name, text[:cut])[1]
        except gf.InputError:
            continue
        assert "cut off" in message, text[:cut]


@pytest.mark.parametrize(
    ("name", "text", "source"),
    [
        ("a.flame", 2 * flame(), "a.flame:2"),
        ("a.flame", 2 * flame(), "flame-koi"),
        ("a.flame", flame(), "a.flame"),
        ("a.kfr", KFR, "./a.kfr"),
    ],
)
def test_no_output_replaces_a_pack_or_a_foreign_source(tmp_path, monkeypatch, name, text, source):
    monkeypatch.chdir(tmp_path)
    (tmp_path / name).write_bytes(text.encode())
    with pytest.raises(gf.InputError, match="would be lost"):
        gf.save(source, name)
    assert "would be lost" in str(CliRunner().invoke(render, [source, "-o", name]).exception)
    assert (tmp_path / name).read_bytes() == text.encode()


def test_our_own_flame_may_be_replaced(tmp_path):
    path = tmp_path / "a.flame"
    path.write_text(flame('version="gpufractal"'))
    gf.save(path, path)
    assert "<flames>" in path.read_text()
