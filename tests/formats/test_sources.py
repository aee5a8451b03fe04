"""Everything that can stand for a scene."""

import pytest

import gpufractal as gf


def test_every_form_gives_the_same_scene(tmp_path):
    scene, path = gf.load("newton-cubic"), tmp_path / "my scène.toml"
    path.write_text(scene.to_toml(), encoding="utf-16", newline="\r\n")
    for source in (scene, scene.system, scene.to_dict(), path, str(path), "Newton_Cubic"):
        assert gf.load(source, {"image.seed": 4}) == scene.replace({"image.seed": 4})


def test_a_file_does_not_hide_a_preset(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "fern").write_text(gf.load("julia").to_toml())
    assert gf.load("fern").system.kind == "ifs"
    assert gf.load("./fern") == gf.load("julia")


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("mandelbrt", "did you mean 'mandelbrot'"),
        ("absent.toml", "no such file"),
        (".", "folder"),
        ("[system]\nkind = 'ifs'", "from_toml"),
        (None, "expected a scene"),
        ("bad.toml", r"'bad.toml': line 2: system.kind"),
    ],
)
def test_faults(source, message, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "bad.toml").write_text("[system]\nkind = 'escap'")
    with pytest.raises(gf.InputError, match=message):
        gf.load(source)
