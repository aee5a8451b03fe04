"""Fractint's .frm files as sources, and as what a .par entry refers to."""

import numpy as np
import pytest

import gpufractal as gf
from gpufractal.errors import InputError
from gpufractal.formats.foreign.fractint.frm.reader import entries

FILE = """\
Mandel (XAXIS) { ; the usual one
  z = 0:
  z = sqr(z) + pixel
  |z| <= 4
}
Bail [function=cos] { z = pixel: z = fn1(z)*pixel, |z| < p1 }
"""
MAIL = """\
From: a reader
Subject: re: formulas {new ones}

> These two are fun; try them :-)
comment { z = anything }
Picture { reset=2004 type=formula formulaname=mandel }
"""


def saved(folder, text, name="a.frm", encoding="utf-8"):
    (folder / name).parent.mkdir(exist_ok=True)
    (folder / name).write_bytes(text.encode(encoding))
    return folder / name


def test_an_entry_is_the_set_that_it_describes(tmp_path):
    small = {"image.size": [40, 30], "system.iterations": 30}
    scene = gf.load(f"{saved(tmp_path, FILE)}:mandel").replace(small)
    frame = scene.view.frame((40, 30))
    row, column = np.mgrid[14.5:-15:-1, -19.5:20]
    c = (column * frame.basis[0, 0]) + 1j * (row * frame.basis[1, 1])
    z, expected = 0 * c, np.full(c.shape, -1)
    for count in range(1, 31):
        z = np.where(expected < 0, z * z + c, 0)
        expected[abs(z) > 2] = count
    assert (
        np.maximum(gf.compute(scene, ["iterations"])["iterations"], -1) == expected
    ).mean() > 0.99


@pytest.mark.parametrize(
    ("change", "name", "encoding"),
    [
        (lambda text: text.replace("\n", "\r\n") + "\x1a", "A.FRM", "utf-8-sig"),
        (lambda text: text.replace("\n", "\r"), "a.frm", "utf-16"),
        (str.upper, "a.frm", "latin-1"),
        (lambda text: MAIL + text.replace("}\n", "}\n" + MAIL), "a.frm", "utf-8"),
        (lambda text: text.replace(" ", "\xa0").replace("\n", "\n\n"), "a.txt", "utf-8"),
        (lambda text: text.replace("Mandel", "frm:Mandel"), "a.frm", "utf-8"),
    ],
)
def test_files_as_people_save_them(tmp_path, change, name, encoding):
    clean, other = saved(tmp_path, FILE, "clean.frm"), saved(tmp_path, change(FILE), name, encoding)
    for entry in ("mandel", "bail", "2"):
        assert gf.load(f"{other}:{entry}") == gf.load(f"{clean}:{entry}")


def test_a_parameter_that_would_end_every_orbit_gets_a_value(tmp_path):
    system = gf.load(f"{saved(tmp_path, FILE)}:bail").system
    assert "cos(z)" in system.program and system.radius >= 1


def test_a_bad_entry_stops_no_other(tmp_path):
    bad, good, _ = entries("Bad { z = (1 }\n" + FILE, tmp_path)
    assert good.description == "the usual one" and not good.read().dropped
    with pytest.raises(InputError, match="line 1: a closing"):
        bad.read()


def test_a_picture_needs_its_files_no_more(tmp_path):
    formulas = saved(tmp_path, FILE, "FRM/Mine.FRM")
    words = "reset type=formula formulafile=mine.frm formulaname=BAIL params=50 function=sin"
    par = saved(tmp_path, f"a {{ {words} }}", "par/a.par")
    picture = gf.render(gf.load(par).replace({"image.size": [32, 24], "image.samples": 1}))
    picture.save(tmp_path / "a.png")
    formulas.unlink(), par.unlink()
    assert np.array_equal(gf.render(tmp_path / "a.png").pixels, picture.pixels)
    assert len(np.unique(picture.pixels.reshape(32 * 24, -1), axis=0)) > 3


def test_a_declared_symmetry_holds_even_if_it_is_false(tmp_path):
    def counts(heading):
        formula = f"frm:f{heading} {{ z = pixel: z = z*z + (0.3,0.5), |z| < 4 }}"
        par = saved(tmp_path, f"a {{ reset type=formula formulaname=f }}\n{formula}", "a.par")
        return gf.compute(gf.load(par).replace({"image.size": [16, 12]}))["iterations"]

    plain, mirrored = counts(""), counts(" (xAxis)")
    assert not np.array_equal(plain, plain[::-1])
    assert np.array_equal(mirrored, np.vstack([plain[:6], plain[5::-1]]))
