"""Every preset against its known numbers."""

import tomllib
from pathlib import Path

import pytest

from tests.analysis.known import CHECKS, FIGURES, assert_close, facts_of

CATALOG = Path(__file__).parents[3] / "shared/catalog"
TOLERANCES = {"dimension": 1e-5, "boundary_dimension": 1e-5, "centroid": 1e-5}
TOLERANCES |= {"falconer": 1e-4, "bbox": 1e-4, "bboxes": 1e-4, "lyapunov": 0.02}
TOLERANCES |= {"neighbours": 0, "segments": 0, "length": 0}
STEADY = {"ratio_jitter": 0, "angle_jitter": 0}
PLAIN = {"tree": STEADY, "tree-wild": STEADY, "cantor-stages": {"thickness": 0}}
PLAIN |= {"coastline": {"land": False}}
SLOW = {"sprinkler", "rounded-square", "quadratic-cycle", "limit-circle", "lorenz-type"}


@pytest.mark.parametrize("name", sorted(CHECKS.keys() - SLOW - {"logistic"}))
def test_a_preset(name):
    check = CHECKS[name]
    facts = facts_of(
        name, **({"depth": check["at"]} if "at" in check else {}), **PLAIN.get(name, {})
    )
    for key, expected in check.items():
        if key == "pieces":
            assert facts[key][expected[0]] == expected[1:]
        elif key == "string":
            assert facts["word"] == expected
        elif key != "at":
            assert_close(facts[key], expected, TOLERANCES[key])


def test_the_logistic_map():
    for a, *points in CHECKS["logistic"]["cycles"]:
        (cycle,) = facts_of("logistic", params={"a": a})["cycles"]
        assert_close(sorted(x for (x,) in cycle["points"]), points, 1e-4)
        assert cycle["attracting"]
    for a, exponent in CHECKS["logistic"]["exponents"]:
        facts = facts_of("logistic", params={"a": a})
        assert_close(facts["lyapunov"], exponent, 0.02)
        assert len(facts["cycles"]) == (exponent < 0)


@pytest.mark.skipif(not CATALOG.exists(), reason="the catalogue is not beside the repository")
def test_the_copied_numbers_are_the_catalogues():
    files = [tomllib.loads(path.read_text(encoding="utf-8")) for path in CATALOG.glob("*.toml")]
    systems = {s["name"]: s | s.get("check", {}) for file in files for s in file["system"]}
    figures = {f["name"]: f["computed"] for file in files for f in file["figure"]}
    assert FIGURES.items() <= figures.items()
    for name, system in systems.items():
        assert CHECKS.get(name, {}).items() <= system.items()
        wanted = {"dimension", "falconer", "boundary_dimension", "neighbours", "pieces", "lyapunov"}
        assert system.keys() & wanted <= CHECKS.get(name, {}).keys()
