"""Costly sides of an `if` are skipped, and what no step changes leaves the loop."""

import numpy as np
import pytest

import gpufractal as gf
from gpufractal.formula import glsl
from gpufractal.formula.arithmetic import FLOAT
from gpufractal.formula.glsl import emit
from gpufractal.formula.parse import parse
from tests.engines.scenes import escape

NAMES = {"z": ("s[0]", "s[1]"), "c": ("x", "y")}


def code_of(text, **options):
    tree = parse(text, list(NAMES), "complex")
    return emit([(NAMES["z"], tree)], NAMES, "complex", arithmetic=FLOAT, **options)


def test_only_costly_sides_branch():
    assert "if (" not in code_of("if(re(z) > 0, z^2, z*c) + c").text
    before, inside = code_of("if(re(z) > 0, sin(z), z*c) + c").text.split("if (")
    assert "sin" not in before
    assert "sin" in inside.split("}")[0]


def test_what_both_sides_need_stays_outside():
    before = code_of("if(re(z) > 0, exp(z)*log(z), exp(z) + 1)").text.split("if (")[0]
    assert "real_exp" in before
    assert "log" not in before


def test_what_follows_from_the_pixel_alone_is_prepared():
    code = code_of("z^2*exp(c)", is_steady=lambda name: not name.startswith("s["))
    assert "real_exp" in code.preparation
    assert "real_exp" not in code.text


@pytest.mark.parametrize("precision", ["float", "double"])
def test_nested_branches_give_the_counts_of_numpy(precision):
    formula = "if(re(z) > 0, if(im(z) > 0, sin(z), exp(z) - 1), z*tanh(z)) + log(c + 3)*c"
    system = escape(formula, 12, starts=["0.1"], bailout=4)
    tables = {"view": {"center": (0.1, 0.05), "span": 4}, "image": {"size": (40, 30)}}
    fields = gf.compute(gf.load({"system": system, **tables}, {"engine.precision": precision}))
    c = 0.1 + 0.05j + (np.arange(40) - 19.5 + 1j * (14.5 - np.arange(30))[:, None]) / 10
    z, counts = np.full(c.shape, 0.1 + 0j), np.full(c.shape, -1)
    for n in range(1, 13):
        right = np.where(z.imag > 0, np.sin(z), np.exp(z) - 1)
        z = np.where(z.real > 0, right, z * np.tanh(z)) + np.log(c + 3) * c
        counts[(counts < 0) & (abs(z) > 4)] = n
        z[counts > 0] = 0
    assert len(np.unique(counts)) > 6
    assert np.array_equal(fields["iterations"], counts)


def test_only_long_code_is_cut_into_sections():
    def sections(count):
        return code_of(" + ".join(f"sin({k + 2}*z)" for k in range(count))).text.count("BEGIN_")

    assert sections(20) == 0
    assert sections(120) == pytest.approx(3 * sections(40), abs=3)
    assert sections(40) > 2


@pytest.mark.parametrize("precision", ["float", "multifloat"])
def test_sections_give_the_counts_of_numpy(monkeypatch, precision):
    monkeypatch.setattr(glsl, "_LONGEST_UNCUT", 0)
    monkeypatch.setattr(glsl, "_SECTION_COST", 25)
    formula = "if(not re(z) < 0.2, if(im(z) > 0, sin(z)*exp(z/3), z^3), z/(z - 5)) + z^2/2 + c"
    system = escape(formula, 12, starts=["0.1"], bailout=4)
    tables = {"view": {"center": (0.1, 0.05), "span": 4}, "image": {"size": (40, 30)}}
    scene = gf.load({"system": system, **tables}, {"engine.precision": precision})
    c = 0.1 + 0.05j + (np.arange(40) - 19.5 + 1j * (14.5 - np.arange(30))[:, None]) / 10
    z, counts = np.full_like(c, 0.1), np.full(c.shape, -1)
    for step in range(1, 13):
        right = np.where(z.imag > 0, np.sin(z) * np.exp(z / 3), z**3)
        z = np.where(z.real < 0.2, z / (z - 5), right) + z**2 / 2 + c
        counts[(abs(z) > 4) & (counts < 0)] = step
        z[counts > 0] = 0
    assert len(np.unique(counts)) > 8
    assert np.mean(gf.compute(scene, fields=["iterations"])["iterations"] == counts) > 0.995
