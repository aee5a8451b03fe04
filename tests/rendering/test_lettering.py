import shutil

import numpy as np
import pytest

import gpufractal as gf
from gpufractal.rendering.figures import fonts, lettering


@pytest.fixture
def system_fonts(monkeypatch, tmp_path):
    """Stands in for the system's folders."""

    def forget():
        for cached in (fonts._system_fonts, fonts.font_for, lettering._runs, lettering.text_width):
            cached.cache_clear()

    monkeypatch.setattr(fonts, "font_folders", lambda: [tmp_path])
    forget()
    yield tmp_path
    forget()


def inks(text):
    return [
        lettering.stencil(letter, 24)[..., 0].tobytes() for letter, _ in lettering.letters(text)
    ]


def test_common_scripts_need_no_font_of_the_system(system_fonts):
    text = "λΩθφжЯßếñ→∞≤²₁×−"
    assert not lettering.cautions_about_text([text])
    assert len({*inks(text), *inks("日")}) == len(text) + 1


def test_a_word_keeps_to_one_font_and_accents_are_composed():
    used = [letter.font for letter, _ in lettering.letters(lettering.fitted("x Gro\u0308ße", 99))]
    assert used == [fonts.BUILT_IN, *[fonts.bundled_font()] * 5]


def test_the_system_lends_what_we_lack(system_fonts, monkeypatch):
    (system_fonts / "broken.ttf").write_bytes(b"no font")
    lent = shutil.copy(fonts.bundled_font(), system_fonts / "lent.TTF")
    monkeypatch.setattr(fonts, "bundled_font", lambda: fonts.BUILT_IN)
    assert fonts.font_for("λ") == str(lent)


def test_a_character_that_nothing_has_is_named(system_fonts):
    scene = gf.load("dragon", {"image.size": (200, 150), "system.depth": 3, "figure.axes": True})
    with pytest.warns(gf.FractalWarning, match=r"no font here has 日 \(U\+65E5\)"):
        lacking = gf.render(scene.replace({"figure.labels": ["λ 日"]}))
    assert not np.array_equal(lacking, gf.render(scene.replace({"figure.labels": ["λ"]})))
