"""The commands, as people type them."""

import json
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import gpufractal as gf


@pytest.mark.parametrize(
    ("options", "changes"),
    [
        ("--size 1920X1080", {"image.size": (1920, 1080)}),
        ("--center -0.75,-0.1 --span 1e-40", {"view.center": (-0.75, -0.1), "view.span": 1e-40}),
        ("--center=[-1,2] --span 3,2", {"view.center": (-1, 2), "view.span": (3, 2)}),
        ("--points 1e8 --iterations 2_000", {"image.points": 10**8, "system.iterations": 2000}),
        ("--samples 4 --seed 7", {"image.samples": 4, "image.seed": 7}),
        ("--formula '-z^3 + c'", {"system.formula": "-z^3 + c"}),
        ("--palette viridis", {"color.palette": "viridis"}),
        ("--set system.params.c=-0.8+0.156i", {"system.params.c": "-0.8+0.156i"}),
        ("--set system.params.c=-0.8,0.156", {"system.params.c": -0.8 + 0.156j}),
        ("--set color.background=#102030", {"color.background": "#102030"}),
        ("--set view.rotation=1 --set view.rotation=-30", {"view.rotation": -30}),
        ("--set view.span=0.10000000000000000001", {"view.span": "0.10000000000000000001"}),
    ],
)
def test_options(cli, options, changes):
    assert gf.Scene.from_toml(cli(f"show julia {options}").out) == gf.load("julia", changes)


def test_render_follows_its_options(cli):
    options = "--size 48x27 --center -0.75,0.1 --span 0.05 --iterations 2000"
    assert cli(f"render mandelbrot -o m.png {options}").err == ""
    scene = gf.Scene.from_toml(cli(f"show mandelbrot {options}").out)
    with Image.open("m.png") as image:
        np.testing.assert_array_equal(image, gf.render(scene).pixels)
    assert json.loads(cli("list m.png --json").out)[0]["kind"] == "escape"


def test_raw_fields(cli):
    cli('render newton-cubic --formula "z^5 - 3z + 1" -o basins.npz --size 32x24')
    with np.load("basins.npz") as fields:
        expected = np.sort_complex(np.roots([1, 0, 0, 0, -3, 1]))
        np.testing.assert_allclose(fields["roots"], expected, atol=1e-9)
        assert fields["basin"].shape == (24, 32)


def test_the_default_name_overwrites_nothing(cli):
    Path("fern.png").write_text("older")
    assert cli("render fern --size 16x16 --points 1e4").out == "fern-2.png\n"
    assert Path("fern.png").read_text() == "older"


def test_list(cli):
    names = [entry["name"] for entry in json.loads(cli("list --json").out)]
    assert {"mandelbrot", "fern", "newton-cubic"} <= set(names)
    assert [line.split()[0] for line in cli("list").out.splitlines()] == names


def test_info(cli):
    report = json.loads(cli("info --json").out)
    text = cli(f"info --device {report['device']}").out
    assert report["renderer"] in text
    assert ("a software renderer" in text) == report["software"]


@pytest.mark.parametrize(
    "line", ["mandelbrot --center 0,0 --span 0.01", "fern --center 50,50 --span 1"]
)
def test_an_empty_picture_is_saved_with_a_warning(cli, line):
    assert cli(f"render {line} --size 16x16 -o a.png").err.startswith("warning: the picture is emp")
    assert Path("a.png").exists()


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("julia --formula 'z^2 + * c'", "  z^2 + * c\n        ^"),
        ("julia --set view.spam=1", "did you mean 'view.span'"),
        ("julia --set span", "KEY=VALUE"),
        ("julia --size 0x0", "image.size"),
        ("julia --span nan", "view.span"),
        ("julia --set system.params.c=nan", "system.params"),
        ("julia --palette virdis", "did you mean 'viridis'"),
        ("sierpinski --set system.maps=[[2,0,0,2,0,0],[2,0,0,2,1,0]]", "expanding"),
        ("sierpinski --set system.probabilities=[-1,1,1]", "negative"),
        ("julia -o absent/a.png", "no folder 'absent'"),
        ("julia -o a.xyz", ".png"),
        ("julia --device 99", "no usable device 99"),
        ("julia --device gpu", "--device"),
        ("julia --sise 1x1", "--size"),
    ],
)
def test_bad_input(cli, line, message):
    Path("a.png").write_text("older")
    result = cli(f"render -o a.png {line}", status=2)
    assert message in result.err
    assert result.err.startswith("error: ") and result.err.count("\n") <= 3
    assert {path.name: path.read_text() for path in Path().iterdir()} == {"a.png": "older"}


@pytest.mark.parametrize("name", ["a.png", "a.jpg", "a.webp", "a.npz"])
def test_a_truncated_picture(cli, name):
    gf.save(gf.load("julia", {"image.size": (32, 24)}), name)
    Path(name).write_bytes(Path(name).read_bytes()[:200])
    assert name in cli(f"render {name} -o b.png", status=2).err
    assert not Path("b.png").exists()
