"""Each type reads what people type, and refuses the rest."""

from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

from gpufractal import InputError
from gpufractal.schema.values import Choice, Exact, Flag, ListOf, Real, Whole

PAIR = ListOf(Whole(0, 9), 2, 2, ",")


@pytest.mark.parametrize(
    ("kind", "value", "expected"),
    [
        (Whole(0, 10**9), "1e8", 10**8),
        (Whole(0, 2**63), str(2**63 - 1), 2**63 - 1),
        (Whole(0, 9), np.int8(3), 3),
        (Real(), "−0.5", -0.5),
        (Real(), Fraction(1, 4), 0.25),
        (Exact(), 0.1, Decimal("0.1")),
        (Flag(), "Yes", True),
        (Choice((8, 16)), "16", 16),
        (PAIR, "(1, 2)", (1, 2)),
        (PAIR, np.array([1, 2]), (1, 2)),
    ],
)
def test_accepted(kind, value, expected):
    assert repr(kind.parse(value)) == repr(expected)


@pytest.mark.parametrize(
    ("kind", "value", "message"),
    [
        (Whole(0, 9), 1.5, "whole number"),
        (Whole(0, 9), True, "whole number"),
        (Whole(0, 9), 10, "0 to 9"),
        (Real(), "1e999", "finite"),
        (Real(), "0,5", "not a comma"),
        (Exact(), "nan", "decimal"),
        (Exact(positive=True), 0, "decimal"),
        (Flag(), "maybe", "true or false"),
        (Choice(("log", "linear")), "liner", "did you mean 'linear'"),
        (PAIR, [1, "a"], "item 1"),
        (PAIR, [1], "2 items"),
    ],
)
def test_refused(kind, value, message):
    with pytest.raises(InputError, match=message):
        kind.parse(value)
