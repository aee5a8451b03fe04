"""Palette files, against the formulas of the programs that write them."""

import random
import warnings
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import gpufractal as gf
from gpufractal.cli import run
from gpufractal.color.palettes import palette_table
from gpufractal.color.spaces import linear_to_srgb
from gpufractal.formats.sources import list_entries
from tests.samples import SAMPLES, needs_samples

T = np.linspace(0, 1, 1024)
MAP = "0 0 0 black\n256 128 4 ; wraps\n\n252 252 252\n"
GGR = (
    "GIMP Gradient\nName: Two\n2\n"
    "0 0.1 0.5 1 0 0 1 0 0 1 1 2 0\n0.5 0.75 1 0 1 0 1 1 1 0 1 0 1 0 0\n"
)
UGR = """Dusk {
gradient:
  title="a; {b}" smooth=no rotation=0 index=100 color=255 index=-100
  color=16711680
opacity:
  smooth=yes index=0 opacity=255
}
bad { gradient: index=0 color=red }
Sea green {
gradient: smooth=yes index=0 color=65280
opacity: index=0 opacity=3
}
"""
HEX = "; from a site\n#F00, 00ff00\n0x0000FF // blue\nFF102030\n#405060ff\n"
FILES = {"a.map": MAP, "a.ggr": GGR, "a.ugr": UGR, "a.txt": HEX}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in FILES.items():
        Path(name).write_text(text)


def written(name, text):
    Path(name).write_text(text)
    return name


def levels_off(source, expected):
    """Compare the table that the shaders get, after a trip through a scene file."""
    scene = gf.load("mandelbrot", {"color.palette": gf.load_palette(source)})
    table = palette_table(gf.Scene.from_toml(scene.to_toml()).color.palette)
    return np.abs(linear_to_srgb(table.colors) - expected).max() * 255


def colors(source):
    return [color for _, color in gf.load_palette(source)]


def test_maps_and_lists_keep_their_colors():
    assert gf.load_palette("a.map") == ((0, "#000000"), (0.5, "#008004"), (1, "#fcfcfc"))
    assert colors("a.txt") == ["#ff0000", "#00ff00", "#0000ff", "#102030", "#405060"]
    with pytest.warns(gf.FractalWarning, match="after the first 256"):
        assert len(colors(written("long.map", "1 2 3\n" * 300))) == 256


U = np.interp(T, [0, 0.3, 1], [0, 0.5, 1])
FACTORS = (
    *(U, T ** (np.log(0.5) / np.log(0.3)), (1 - np.cos(np.pi * U)) / 2),
    *(np.sqrt(1 - (1 - U) ** 2), 1 - np.sqrt(1 - U**2), 1.0 * (T >= 0.3)),
)


def from_hsv(hue, saturation, value):
    k = (np.array([5, 3, 1]) + 6 * hue[:, None]) % 6
    return value[:, None] * (1 - saturation[:, None] * np.minimum(k, 4 - k).clip(0, 1))


@pytest.mark.parametrize("model", range(3))
@pytest.mark.parametrize("blend", range(6))
def test_gimp_blends_and_models(blend, model):
    written("g.ggr", f"GIMP Gradient\n1\n0 0.3 1 1 1 0 1 0.25 0.25 0.5 1 {blend} {model}\n")
    f = FACTORS[blend]
    expected = [
        np.outer(1 - f, [1, 1, 0]) + np.outer(f, [0.25, 0.25, 0.5]),
        from_hsv(1 / 6 + f / 2, 1 - f / 2, 1 - f / 2),
        from_hsv(1 / 6 - f / 2, 1 - f / 2, 1 - f / 2),
    ]
    assert levels_off("g.ggr", expected[model]) < 1.1


@pytest.mark.parametrize(("model", "sign"), [(1, 1), (2, -1)])
def test_equal_hues_go_round(model, sign):
    written("g.ggr", f"GIMP Gradient\n1\n0 0,5 1 1 0 0 1 1 0 0 1 0 {model}\n")
    assert levels_off("g.ggr", from_hsv(sign * T, T * 0 + 1, T * 0 + 1)) < 1.1


def test_ultra_fractal_cycles_and_entries():
    red = np.interp(T, [0, 0.25, 0.75, 1], [0.5, 1, 0, 0.5])
    assert levels_off("a.ugr:DUSK", np.stack([red, 0 * red, 1 - red], 1)) < 1.1
    assert palette_table(gf.load_palette("a.ugr:1")).cyclic
    with pytest.warns(gf.FractalWarning, match="first of 3"):
        gf.load_palette("a.ugr")
    with pytest.warns(gf.FractalWarning, match="smooth=yes.*transparency"):
        assert set(colors("a.ugr:sea green")) == {"#00ff00"}
    rows = list_entries("a.ugr")
    assert [row["name"] for row in rows] == ["Dusk", "bad", "Sea green"]
    assert [row.get("error", "")[:6] for row in rows] == ["", "line 8", ""]


@pytest.mark.parametrize("thickness", [1, 40, 1500])
@pytest.mark.parametrize("vertical", [False, True])
def test_strips(thickness, vertical):
    line = np.round(np.stack([T, T**2, 1.0 * (T > 0.4)], 1) * 255).astype(np.uint8)
    pixels = np.repeat(line[None], thickness, 0)
    pixels[: thickness // 20] = 0  # a border
    Image.fromarray(pixels.swapaxes(0, 1) if vertical else pixels).save("s.png")
    assert levels_off("s.png", line / 255) < 1.1


def test_other_pictures():
    Image.fromarray(np.array([[0, 0x8080, 0xFFFF]], np.uint16)).save("deep.png")
    assert colors("deep.png") == ["#000000", "#808080", "#ffffff"]
    Image.radial_gradient("L").save("photo.png")
    Image.new("1", (5000, 5000)).save("huge.png")
    for name, cause in (("photo.png", "not a strip"), ("huge.png", "at most 16,000,000")):
        with pytest.raises(gf.InputError, match=cause):
            gf.load_palette(name)
    with pytest.raises(gf.InputError, match="--palette"):
        gf.load("deep.png")


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("b.map", "1 2 3\n4 5", "line 2"),
        ("b.map", "0,5 0,25 0,75", "whole numbers"),
        ("b.ggr", GGR[: GGR.index("0.5 0.75")], "line 4: only 1 of 2"),
        ("b.ggr", GGR.replace("1 2 0", "1 9 0"), "no blend 9"),
        ("b.ugr", UGR[:70], "cut off"),
        ("b.hex", "#ff0000\n255 128 100", "line 2"),
        ("b.txt", "#ff0000\n" * 5000, "line 4097"),
        ("b.hex", ";\n" * 200_001, "at most 200,000 lines"),
        ("b.ugr", "{" * 200_001, "split it"),
    ],
    ids=lambda value: value[:20],
)
def test_faults_name_file_and_line(name, text, cause):
    with pytest.raises(gf.InputError, match=f"{name}.*{cause}"):
        gf.load_palette(written(name, text))


@pytest.mark.filterwarnings("ignore::gpufractal.FractalWarning")
@pytest.mark.parametrize("name", FILES)
def test_spelling_changes_nothing_and_none_is_a_source(name):
    text = FILES[name].upper().replace("\n", "\r\n\r\n") + "\x1a"
    for other in (f"B{name.upper()}", "no-ending"):
        Path(other).write_bytes(text.encode("utf-16"))
        assert gf.load_palette(other) == gf.load_palette(name)
        with pytest.raises(gf.InputError, match="--palette"):
            gf.load(other)


@pytest.mark.filterwarnings("ignore::gpufractal.FractalWarning")
@pytest.mark.parametrize("name", [*FILES, "a.png", "a.tif"])
def test_mutations_give_a_palette_or_our_error(name):
    if name not in FILES:
        Image.linear_gradient("L").resize((2, 9)).save(name)
    original, chance, refused = Path(name).read_bytes(), random.Random(8), 0
    pieces = [b"", b"-", b"1e999", b"nan", b"9" * 30, b"\n", b"}", b"0", b"=", b"\xff", b" "]
    for _ in range(80):
        at = chance.randrange(len(original))
        rest = original[at + chance.choice([0, 1, 3, 999]) :]
        Path(name).write_bytes(original[:at] + chance.choice(pieces) + rest)
        try:
            gf.Color(palette=gf.load_palette(name))
        except gf.InputError:
            refused += 1
    assert 0 < refused < 80


@pytest.mark.parametrize("option", [("--palette", "a.map"), ("--set", "color.palette=a.map")])
def test_the_command_puts_stops_in_the_scene(option, capsys):
    assert run(["show", "mandelbrot", *option]) == 0
    assert gf.Scene.from_toml(capsys.readouterr().out).color.palette == gf.load_palette("a.map")


def test_sheets_and_sweeps(capsys):
    from gpufractal.cli.palettes import sweep_ends

    assert run(["show", "mandelbrot", "--sheet", "palette=a.map,magma"]) == 0
    assert "#008004" in capsys.readouterr().out
    assert sweep_ends("color.palette", "a.ugr:1:a.map") == ["a.ugr:1", "a.map"]
    assert sweep_ends("color.palette", "a.map:a.ugr:1") == ["a.map", "a.ugr:1"]


def test_a_scene_opens_no_file_and_a_file_hides_no_name(capsys):
    with pytest.raises(gf.InputError, match="opens no file"):
        palette_table(gf.load("mandelbrot", {"color.palette": "a.map"}).color.palette)
    run(["show", "mandelbrot", "--palette", written("magma", MAP)])
    assert 'palette = "magma"' in capsys.readouterr().out


@needs_samples
def test_every_sample_is_read():
    files = [path for kind in ("map", "ggr", "ugr") for path in (SAMPLES / kind).iterdir()]
    assert files
    for path in files:
        assert {row["kind"] for row in list_entries(str(path))} == {"palette"}, path
        with warnings.catch_warnings(action="ignore"):
            assert len(gf.load_palette(path)) >= 2


def test_a_kalles_palette_is_one_cycle_in_blue_green_red(tmp_path):
    (path := tmp_path / "x.KFP").write_text("Re: 0\nIm: 0\nZoom: 1\nColors: 200,0,0,0,0,100,\n")
    stops = dict(gf.load_palette(path))
    assert (stops[0], stops[0.5], stops[1]) == ("#0000c8", "#640000", "#0000c8")
    with pytest.raises(gf.InputError, match="is a palette"):
        gf.load(path)
    path.write_text("Re: 0\nColors: 200,0,0,0")
    with pytest.raises(gf.InputError, match="line 2: Colors"):
        gf.load_palette(path)
