"""Small scenes together with their pixels, and comparisons that allow for chaos."""

import numpy as np
import pytest

import gpufractal as gf
from tests import oracles

SIZE = (62, 45)


def framed(system, center, span, size=SIZE, **view):
    """Return a scene, and where its pixels should lie."""
    tables = {"view": {"center": center, "span": span, **view}, "image": {"size": size}}
    return gf.load({"system": system, **tables}), oracles.grid(center, span, size, **view)


def escape(formula="z^2 + c", iterations=100, **keys):
    return {"kind": "escape", "formula": formula, "iterations": iterations, **keys}


def newton(formula, iterations=60, **keys):
    return {"kind": "newton", "formula": formula, "iterations": iterations, **keys}


def share_close(found, expected, rtol=0.0, atol=0.0):
    assert found.shape == expected.shape
    return np.isclose(found, expected, rtol, atol, equal_nan=True).mean()


def assert_right_where_calm(found, counts_at, points, doubtful=np.False_):
    """Assert that a count is exact wherever moving by a thousandth of a pixel would not change it,
    and that this is nearly everywhere."""
    expected, reach = counts_at(points), 1e-3 * abs(points[0, 1] - points[0, 0])
    moved = [counts_at(points + reach * turn) for turn in np.exp(2j * np.pi * np.arange(6) / 6)]
    calm = (np.array(moved) == expected).all(axis=0) & ~doubtful
    assert calm.mean() > 0.9
    np.testing.assert_array_equal(found[calm], expected[calm])
    assert share_close(found, expected) > 0.99


def on_its_contexts(driver):
    """Return a test's parameter that also runs on the older contexts, if they have the driver."""
    return pytest.param(driver, marks=[] if driver == "compute" else pytest.mark.every_context)
