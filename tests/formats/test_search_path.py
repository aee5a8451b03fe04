"""Where the files that a .par entry names are found, and what Fractint forgives in them."""

import os
import random

import pytest
from click.testing import CliRunner

import gpufractal as gf
from gpufractal.cli import gpufractal
from gpufractal.errors import InputError
from gpufractal.formats.foreign.fractint import folder
from gpufractal.formats.foreign.fractint.blocks import blocks_in
from gpufractal.formats.foreign.search_path import VARIABLE
from gpufractal.formats.sources import list_entries, load_text

PAR = "a { reset=2004 type=lsystem lfile=Curves.l lname=koch params=2 }\n"


def koch(steps=6):
    return f"Koch {{\nangle {steps}\naxiom f\nf=f+f--f+f\n}}\n"


@pytest.fixture
def put(tmp_path):
    def write(name, text):
        (path := tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text)
        return path

    return write


def steps(source, **keywords):
    return 360 / gf.load(source, **keywords).system.angle.value.real


def test_each_place_comes_before_the_last(put, tmp_path, monkeypatch):
    par = put("all/par/a.par", PAR)
    with pytest.raises(InputError, match=r"no entry 'koch'.*--search-path"):
        gf.load(par)
    monkeypatch.setenv(VARIABLE, os.pathsep.join([str(tmp_path / "gone"), str(tmp_path / "env")]))
    (tmp_path / "given").mkdir()
    places = "all/l/other.L all/L2/CURVES.L env/l/curves.l given/curves.l all/par/curves.l"
    for count, place in enumerate(places.split(), 3):
        put(place, koch(count))
        assert steps(par, search_path=tmp_path / "given") == count
    assert steps(put("all/par/a.par", f"{PAR}lsys:{koch(8)}")) == 8


def test_a_named_file_that_lacks_the_entry_sends_the_search_on(put, monkeypatch):
    par = put("par/a.par", PAR)
    put("par/curves.l", "other {\n}\n")
    put("l/a.l", "koch\0")
    put("l/z.l", koch())
    assert steps(par) == 6
    monkeypatch.setattr(folder, "MAX_SEARCHED_FILES", 2)
    with pytest.raises(InputError, match="ends after 2 files"):
        gf.load(par)


def test_other_folders_and_other_endings_stay_shut(put, tmp_path):
    par = put("all/par/a.par", PAR.replace("Curves.l", "../notes/curves.txt"))
    for place in ("all/notes/curves.txt", "all/.hidden/a.l", "all/deep/er/a.l", "far/a.l"):
        put(place, koch())
    (tmp_path / "all/link").symlink_to(tmp_path / "far")
    (tmp_path / "all/notes/link.l").symlink_to(tmp_path / "far/a.l")
    with pytest.raises(InputError, match="no entry"):
        gf.load(par)


def test_a_saved_picture_needs_none_of_the_files(put, tmp_path):
    par = put("par/a.par", "a { reset type=formula formulaname=M formulafile=X.frm map=two }\n")
    files = [put("frm/x.FRM", "m { z = 0: z = z*z + pixel, |z| < 4 }\n"), par]
    files.append(put("maps/TWO.map", "0 0 0\n4 5 6\n200 0 0\n"))
    picture = gf.render(gf.load(par, {"image.size": [16, 12], "image.samples": 1}))
    picture.save(tmp_path / "a.png")
    for file in files:
        file.unlink()
    assert (picture.pixels == [200, 0, 0]).all(axis=-1).any()
    assert (gf.render(tmp_path / "a.png").pixels == picture.pixels).all()


def test_pasted_text_opens_no_file(put, monkeypatch):
    monkeypatch.chdir(put("here/curves.l", koch()).parent)
    monkeypatch.setenv(VARIABLE, ".")
    with pytest.raises(InputError, match="no entry"):
        load_text(PAR)


@pytest.mark.parametrize("command", ["show", "list"])
def test_the_option_lasts_for_its_command(command, put):
    par, far = str(put("all/par/a.par", PAR)), str(put("far/curves.l", koch()).parent)
    assert "lsystem" in CliRunner().invoke(gpufractal, [command, par, "--search-path", far]).output
    assert "no entry" in list_entries(par)[0]["error"]


@pytest.mark.parametrize("path", ["no such folder", 3, ["\0"]])
def test_a_search_path_must_be_folders(path):
    with pytest.raises(InputError, match="folder"):
        gf.load("mandelbrot", search_path=path)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("Koch {", "Koch {{"),
        ("Koch {", "Koch {\nKoch {"),
        ("axiom", "{\naxiom"),
        ("angle 6", "angle 6 {"),
        ("f--f", "{f--f"),
        ("f--f", "{f--f}"),
        ("--f+f\n}", "--{f+f }"),
    ],
)
def test_a_stray_brace_changes_no_lsystem(old, new, put):
    path = put("a.l", koch().replace(old, new) + koch(4).replace("Koch", "next"))
    assert [entry["name"] for entry in list_entries(str(path))] == ["Koch", "next"]
    assert gf.load(f"{path}:koch") == gf.load(put("b.l", koch()))


def test_braces_anywhere_in_a_rule_lose_no_entry():
    chance = random.Random(0)
    for _ in range(200):
        word = "".join(chance.choices(["f", "+", "{", "{f}"], k=8))
        first, second = blocks_in(f"a {{\nf={word}\n}}\nb {{\n}}")
        assert first.body() == [(2, "f=" + word.replace("{", "").replace("}", ""))]
        assert second.name == "b"


def test_a_negative_probability_is_taken_off_the_next(put):
    rows = (f".5 0 0 .5 {k} 0 {p}\n" for k, p in enumerate((0.5, -0.1, 0.3, 0.1)))
    path = put("a.ifs", "a {\n" + "".join(rows) + "}\n")
    plain = path.read_text().replace("-0.1", "0").replace("0.3", "0.2")
    assert gf.load(path) == gf.load(put("b.ifs", plain))
