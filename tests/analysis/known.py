"""Known figures, and a short way to analyze without a device."""

import json
from functools import cache
from pathlib import Path

import numpy as np

import gpufractal as gf

FIGURES = json.loads(Path(__file__).with_name("figures.json").read_text())


def facts_of(source, **system):
    scene = gf.load(source, {f"system.{key}": value for key, value in system.items()})
    facts = gf.analyze(scene, boxes=False)
    assert json.loads(json.dumps(facts, allow_nan=False)) == facts
    assert facts["methods"].keys() == facts.keys() - {"kind", "methods", "notes"}
    return facts


@cache
def facts_of_preset(name):
    """A flow takes seconds, so tests of an unchanged preset share its facts."""
    return facts_of(name)


def assert_close(found, expected, tolerance):
    assert np.shape(found) == np.shape(expected)
    np.testing.assert_allclose(found, expected, rtol=0, atol=tolerance)


def noted(facts, words):
    return any(words in note for note in facts["notes"])
