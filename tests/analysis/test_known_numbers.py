"""Every preset against its known numbers."""

import pytest

from tests.analysis.known import assert_close, facts_of, facts_of_preset
from tests.catalog.entries import ENTRIES

TOLERANCES = {"dimension": 1e-5, "boundary_dimension": 1e-5, "centroid": 1e-5}
TOLERANCES |= {"falconer": 1e-4, "bbox": 1e-4, "bboxes": 1e-4, "lyapunov": 0.02}
TOLERANCES |= {"neighbours": 0, "segments": 0, "length": 0}
STEADY = {"ratio_jitter": 0, "angle_jitter": 0}
PLAIN = {"tree": STEADY, "tree-wild": STEADY, "cantor-stages": {"thickness": 0}}
PLAIN |= {"coastline": {"land": False}}
SLOW = {"sprinkler", "rounded-square", "quadratic-cycle", "limit-circle", "lorenz-type"}


def reported(name):
    """Return those of an entry's numbers that `analyze` reports."""
    entry = ENTRIES[name] | ENTRIES[name]["check"]
    keys = entry.keys() & {*TOLERANCES, "pieces", "string", "at"}
    if "start" in entry:  # an orbit's box is that of a given number of steps
        keys -= {"bbox"}
    return {key: entry[key] for key in keys}


@pytest.mark.parametrize("name", sorted(filter(reported, ENTRIES.keys() - SLOW)))
def test_a_preset(name):
    check = reported(name)
    keys = ({"depth": check["at"]} if "at" in check else {}) | PLAIN.get(name, {})
    facts = facts_of(name, **keys) if keys else facts_of_preset(name)
    for key, expected in check.items():
        if key == "pieces":
            assert facts[key][expected[0]] == expected[1:]
        elif key == "string":
            assert facts["word"] == expected
        elif key != "at":
            assert_close(facts[key], expected, TOLERANCES[key])


def test_the_logistic_map():
    for a, *points in ENTRIES["logistic"]["check"]["cycles"]:
        (cycle,) = facts_of("logistic", params={"a": a})["cycles"]
        assert_close(sorted(x for (x,) in cycle["points"]), points, 1e-4)
        assert cycle["attracting"]
    for a, exponent in ENTRIES["logistic"]["check"]["exponents"]:
        facts = facts_of("logistic", params={"a": a})
        assert_close(facts["lyapunov"], exponent, 0.02)
        assert len(facts["cycles"]) == (exponent < 0)
