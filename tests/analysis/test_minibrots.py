from decimal import Decimal

import numpy as np

import gpufractal as gf
from gpufractal.analysis.table import as_table


def test_the_airplane():
    scene = gf.load("mandelbrot", {"view.center": [-1.77, 0], "view.span": 0.05})
    facts = gf.analyze(scene, boxes=False)
    assert facts["minibrot_period"] == 3
    assert facts["minibrot_nucleus"] == ["-1.75487766624669", "0"]
    assert facts["minibrot_size"] == "1.903552e-2"


def test_a_deep_scene_keeps_its_digits_and_drops_what_floats_cannot_tell():
    facts = gf.analyze(gf.load("mandelbrot", {"view.center": [0, 1], "view.span": "1e-400"}))
    assert Decimal("1e-810") < Decimal(facts["minibrot_size"]) < Decimal("1e-790")
    assert not {"parameter", "cycles", "box_dimension"} & facts.keys()
    assert (facts["misiurewicz_point"], facts["misiurewicz_multiplier"]) == (["0", "1"], [4, 4])
    assert facts["minibrot_nucleus"][1] in "".join(as_table(facts).split())


def test_the_framing_shows_a_skewed_minibrot_whole():
    scene = gf.load("tricorn", {"view.center": [-1.7859, 0], "view.span": 0.002})
    facts = gf.analyze(scene, boxes=False)
    keys = {"center": "nucleus", "span": "span", "matrix": "matrix"}
    framed = scene.replace({f"view.{key}": facts[f"minibrot_{fact}"] for key, fact in keys.items()})
    changes = {"image.size": [96, 96], "system.iterations": 2000}
    rows, columns = np.nonzero(gf.compute(framed.replace(changes))["iterations"] < 0)
    assert min(rows.min(), columns.min()) > 0
    assert 20 < np.ptp(rows) < 90
    assert 20 < np.ptp(columns) < 90


def test_other_formulas_get_a_note():
    facts = gf.analyze(
        gf.load("mandelbrot", {"system.formula": "z^2 + c + zprev/2", "view.center": [0, 0]}),
        boxes=False,
    )
    assert any(note.startswith("no minibrot: system.formula") for note in facts["notes"])


def test_the_deep_minibrot_preset_is_what_it_says():
    facts = gf.analyze("deep-minibrot")
    assert facts["minibrot_period"] == 874
    assert f"{Decimal(facts['minibrot_size']):.0e}" == "2e-102"
