"""Numbers from the literature, each reproduced through `analyze`."""

import numpy as np
import pytest
from PIL import Image

import gpufractal as gf
from tests.analysis.known import FIGURES, assert_close, facts_of

COSINE = {"system": {"kind": "bifurcation", "formula": "a*cos(x)", "parameter": "a"}}


def fact(name, key, **system):
    return facts_of(name, **system)[key]


def dimensions(*names):
    return [fact(name, "dimension") for name in names]


def words(name, depths):
    return [fact(name, "word", depth=depth) for depth in depths]


def pedal_stage():
    facts = facts_of("pedal-triangle", threshold=0.4)
    assert facts["stage"]["pieces"] == 9
    assert fact("pedal-triangle", "stage", threshold=0.01) == {"pieces": 4381, "rounds": 14}
    return [facts["stage"]["rounds"], min(facts["ratios"]), max(facts["ratios"])]


def expansion(source, **system):
    return np.linalg.inv(np.reshape(fact(source, "maps", **system)[0][:4], (2, 2)))


def hexagonal_expansion():
    system = {"kind": "tile", "matrix": [[2, 1], [-1, 1]], "basis": [[1, 0.5], [0, "sqrt(3)/2"]]}
    return expansion({"system": system})


def pell_numbers():
    rules = {"a": "aab", "b": "a"}
    return [fact("rabbits", "counts", axiom="a", rules=rules, depth=n)["a"] for n in range(7)]


def koch_lengths():
    stages = [facts_of("koch-lsystem", depth=depth) for depth in range(6)]
    return [facts["path_length"] / facts["bbox"][1] for facts in stages]


def critical_orbit():
    (critical,) = fact("mandelbrot", "critical_points", params={"c": -0.9})
    z = np.array(critical["orbit"])[:15, 0]
    return np.column_stack([z[:-1], 2 * z[:-1], 4 * z[:-1] * z[1:]])


def critical_cycle():
    (cycle,) = fact("julia", "cycles", params={"c": -0.9})
    return [point[0] for point in cycle["points"]] + [cycle["multipliers"][0][0]]


def six_cycle():
    (cycle,) = fact("six-cycle", "cycles")
    assert not cycle["attracting"]
    return np.roll(cycle["points"], -1 - cycle["points"].index([1, 1]), axis=0)


def cosine():
    scene = gf.load(COSINE, {"system.params.a": 1})
    return [gf.orbit(scene, 21, [0.5])[20, 0], fact(scene, "cycles")[0]["points"][0][0]]


def chaos_onset():
    """Follow the cycles of period 8 and 16 to where they double, then Feigenbaum's ratio."""
    doublings = []
    for period, values in ((8, (3.560, 3.563)), (16, (3.5680, 3.5685))):
        cycles = [fact("logistic", "cycles", params={"a": a})[0] for a in values]
        assert [cycle["period"] for cycle in cycles] == [period] * 2
        multipliers = [cycle["multipliers"][0][0] for cycle in cycles]
        doublings.append(np.polyval(np.polyfit(multipliers, values, 1), -1))
    return doublings[1] + (doublings[1] - doublings[0]) / (4.6692 - 1)


def four_columns():
    return gf.analyze("affine-four-columns")["box_dimension"]


NUMBERS = {
    "pedal-maps": (lambda: fact("pedal-triangle", "maps"), 1e-7),
    "pedal-probabilities": (lambda: fact("pedal-triangle", "probabilities"), 1e-7),
    "pedal-adaptive": (pedal_stage, 1e-6),
    "cosine-fixed-point": (cosine, 1e-6),
    "classic-dimensions": (
        lambda: dimensions("cantor", "sierpinski", "koch-curve", "cantor-half-quarter"),
        1e-6,
    ),
    "cantor-half-third-dimension": (lambda: fact("cantor-half-third", "dimension"), 1e-7),
    "z-curve-dimension": (lambda: fact("z-curve", "dimension"), 1e-7),
    "overlap-dimension": (lambda: fact("overlapping-interval", "dimension"), 1e-6),
    "carpet-area": (lambda: fact("carpet", "area_ratio") ** np.arange(1, 4), 1e-6),
    "box-dimension-four-columns": (four_columns, 0.03),
    "falconer-arch": (lambda: fact("affine-arch", "falconer"), 1e-6),
    "falconer-tall-dimension": (lambda: fact("falconer-tall", "falconer"), 1e-6),
    "falconer-sequence": (lambda: fact("falconer-mixed", "falconer_sequence")[:8], 1e-6),
    "disk-map-count": (lambda: fact("disk", "pieces")[1][0], 0),
    "digraph-curve-counts": (lambda: fact("digraph-curves", "pieces")[:10], 0),
    "digraph-curve-eigenvalues": (
        lambda: [real for real, _ in fact("digraph-curves", "eigenvalues")],
        1e-6,
    ),
    "golden-rectangles-dimension": (lambda: fact("golden-rectangles", "dimension"), 1e-7),
    "spiral-probability-matrix": (lambda: fact("intertwined-spirals", "probabilities"), 1e-6),
    "twindragon-neighbours": (lambda: fact("twindragon", "neighbours"), 0),
    "twindragon-substitution-matrix": (lambda: fact("twindragon", "boundary_matrix"), 0),
    "twindragon-boundary-dimension": (lambda: fact("twindragon", "boundary_dimension"), 1e-7),
    "terdragon-similarity": (lambda: expansion("terdragon-symmetric"), 1e-6),
    "terdragon-hexagonal-matrix": (hexagonal_expansion, 1e-6),
    "rabbit-counts": (lambda: fact("rabbits", "lengths", depth=12), 0),
    "fibonacci-closed-form": (lambda: fact("rabbits", "lengths", depth=8), 0),
    "fibonacci-ratio": (lambda: fact("rabbits", "growth"), 1e-9),
    "aphid-counts": (lambda: fact("aphids", "lengths", depth=10), 0),
    "pell-recurrence": (pell_numbers, 0),
    "curve-dimensions": (
        lambda: dimensions("koch-lsystem", "terdragon", "four-step-dragon", "dragon", "gosper"),
        1e-6,
    ),
    "koch-length": (koch_lengths, 1e-6),
    "critical-orbit-table": (critical_orbit, 1e-4),
    "critical-orbit-limit": (critical_cycle, 1e-6),
    "six-cycle-orbit": (six_cycle, 0),
    "logistic-chaos-onset": (chaos_onset, 1e-5),
}
WORDS = {
    "rabbit-words": lambda: words("rabbits", range(8)),
    "arrowhead-word": lambda: fact("arrowhead-coloured", "word", depth=3),
    "square-ruler-word": lambda: "".join(
        symbol for symbol in fact("square-ruler", "word", depth=2) if symbol in "F+-"
    ),
    "koch-lagged-words": lambda: words("koch-lagged", (2, 3)),
}


@pytest.mark.parametrize("name", sorted(FIGURES.keys() - {"disk-collage-bound"}))
def test_a_figure(name):
    if name in WORDS:
        assert WORDS[name]() == FIGURES[name]
    else:
        work_out, tolerance = NUMBERS[name]
        assert_close(work_out(), FIGURES[name], tolerance)


def test_the_collage_bound_of_the_disk(tmp_path):
    x, y = (np.indices((1000, 1000)) - 499.5) * 2.1 / 1000
    Image.fromarray(x**2 + y**2 > 1).save(tmp_path / "disk.png")
    scene = gf.load("disk", {"view.center": (0, 0), "view.span": "2.1"})
    facts = gf.analyze(scene, target=tmp_path / "disk.png", boxes=False)
    found = [facts["collage"]["distance"], facts["collage_bound"]]
    assert_close(found, FIGURES["disk-collage-bound"], 2.1 / 1000)  # one pixel
    assert found[1] == pytest.approx(found[0] / 0.95)
