"""Cases whose answers are known from theory."""

import math

import numpy as np
import pytest

import gpufractal as gf
from tests.analysis.known import assert_close, facts_of, facts_of_preset, noted


def system(kind, **keys):
    return facts_of({"system": {"kind": kind, **keys}})


def on_a_line(ratio, *shifts):
    return system("ifs", maps=[[ratio, 0, 0, ratio, shift, 0] for shift in shifts])


@pytest.mark.parametrize(
    "name", ["sierpinski", "koch-curve", "levy-c", "heighway-tile", "penrose", "tetrahedron"]
)
def test_pieces_that_only_touch_do_not_overlap(name):
    facts = facts_of(name)
    assert facts["overlap"] == "none"
    assert not noted(facts, "upper bound")


def test_overlap_is_found_below_the_dimension_of_the_space():
    coinciding = on_a_line(0.25, 0, 0.1875, 0.75)  # maps 0 then 2 give what 1 then 0 give
    assert coinciding["dimension"] < 1
    assert coinciding["overlap"] == "certain"
    assert noted(coinciding, "upper bound")
    assert on_a_line(0.25, 0, 0.25, 0.75)["overlap"] == "none"
    assert on_a_line(0.32, 0, 0.1234567, 0.68)["overlap"] == "possible"
    assert facts_of("overlapping-interval")["overlap"] == "certain"


def test_space_and_degenerate_systems():
    assert_close(facts_of("tetrahedron")["dimension"], 2, 1e-9)
    assert len(facts_of("fern-3d")["bbox"]) == 6
    point = on_a_line(0.5, 1)
    assert (point["dimension"], point["bbox"]) == (0, [2, 2, 0, 0])
    assert "dimension" not in facts_of("doily")
    halved = facts_of("sierpinski", probabilities=[1, 0, 3])
    assert halved["probabilities"] == [0.25, 0, 0.75]
    assert_close(halved["dimension"], 1, 1e-9)


@pytest.mark.parametrize("name", ["twindragon", "square-tile", "modified-square", "gosper-island"])
def test_the_drawn_boundary_lies_where_the_tile_meets_its_neighbors(name):
    scene = gf.load(name, {"view.center": (0.3, 0.3), "view.span": 5, "image.size": (200, 200)})
    tile = gf.compute(scene)["density"] > 0
    shore = gf.compute(scene.replace({"system.boundary": True}))["density"] > 0

    def grown(mask):
        return np.any([np.roll(mask, (j, i), (0, 1)) for j in (-1, 0, 1) for i in (-1, 0, 1)], 0)

    assert not (tile & grown(~tile) & ~grown(grown(shore))).any()
    assert not (shore & ~grown(tile)).any()
    basis = np.array([[float(v) for v in row] for row in scene.system.basis] or np.eye(2))
    steps = [basis @ (m, n) * 40 for m in range(-2, 3) for n in range(-2, 3) if m or n]
    copies = [np.roll(np.pad(tile, 130), (-round(y), round(x)), (0, 1)) for x, y in steps]
    assert not (shore & ~grown(np.any(copies, 0)[130:-130, 130:-130])).any()
    whole, edge = facts_of(name), facts_of(name, boundary=True)
    assert_close(edge["dimension"], whole["boundary_dimension"], 1e-6)
    assert_close(edge["bbox"], whole["bbox"], 1e-4)


def test_the_twindragons_boundary_is_the_known_digraph():
    known = facts_of("twindragon-boundary")
    assert_close(facts_of("twindragon", boundary=True)["bboxes"], known["bboxes"], 1e-6)


@pytest.mark.parametrize(
    ("name", "keys", "words"),
    [
        ("twindragon", {"sampling": "random"}, "cannot go with"),
        ("twindragon", {"digits": [[0, 0], [3, 0]]}, "overlaps its copies"),
        ("twindragon", {"digits": [[0, 0], [99_999, 0]]}, "too wide"),
    ],
)
def test_a_boundary_that_cannot_be_drawn(name, keys, words):
    with pytest.raises(gf.InputError, match=f"system.boundary.*{words}"):
        facts_of(name, boundary=True, **keys)


def test_spectra_sum_to_the_contraction_of_volumes():
    henon, lorenz = facts_of_preset("henon"), facts_of_preset("lorenz")
    assert_close(sum(henon["lyapunov_spectrum"]), math.log(0.3), 1e-9)
    assert_close(lorenz["lyapunov_spectrum"], [0.906, 0, -14.572], 0.02)
    assert_close(lorenz["lyapunov_dimension"], 2.062, 0.005)
    assert henon["cycles"] == []


def test_orbits_that_escape_or_rest():
    gone = system("map", formula=["2x", "3y"], starts=[[1, 1]])
    assert "lyapunov" not in gone
    assert noted(gone, "escape")
    rest = system("map", formula=["x/2 + 1", "y/4 + x"], starts=[[0, 0]])
    assert_close(rest["lyapunov_spectrum"], np.log([0.5, 0.25]), 1e-9)
    assert_close(rest["cycles"][0]["points"], [[2, 8 / 3]], 1e-9)
    assert noted(facts_of("logistic"), "system.params.a")
    assert_close(facts_of("henon-basin")["lyapunov"], 0.419, 0.02)


def test_roots():
    facts = facts_of("newton-cubic", formula="(z - 1)^3 (z^2 + 4)")
    assert_close(facts["roots"], [[0, -2], [0, 2], [1, 0]], 1e-12)
    assert facts["multiplicities"] == [1, 1, 3]
    assert noted(facts_of("newton-exp"), "more roots")


def test_the_fates_of_critical_points():
    def at(x, y):
        return gf.analyze(gf.load("mandelbrot", {"view.center": (x, y)}), boxes=False)

    (escaping,) = at(1, 0)["critical_points"]
    assert (escaping["fate"], escaping["steps"]) == ("escapes", 5)  # 1, 2, 5, 26, 677
    assert at(-1.9, 0)["critical_points"][0]["fate"] == "bounded"
    (repelling,) = at(0, 1)["cycles"]
    assert (repelling["attracting"], repelling["multipliers"]) == (False, [[4, 4]])
    assert at(-0.1226, 0.7449)["cycles"][0]["period"] == 3
    cubic = facts_of("julia", formula="z^3 - 3z + c", params={"c": 3})["critical_points"]
    assert [(c["point"], c["fate"]) for c in cubic] == [([-1, 0], "escapes"), ([1, 0], "cycle")]
    assert noted(facts_of("mandelbrot"), "view.center")


def test_words_of_any_length():
    facts = facts_of("dragon", depth=200)
    assert facts["segments"] == 2**200
    assert sum(facts["counts"].values()) == facts["length"]
    assert "word" not in facts
    rabbits = facts_of("rabbits", depth=7)
    assert (rabbits["counts"], rabbits["segments"]) == ({"a": 13, "j": 8}, 0)
    random = system("lsystem", axiom="F", rules={"F": ["FF", "FFFF"]}, depth=3)
    assert (random["length"], random["growth"]) == (27, 3)
