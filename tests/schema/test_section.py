"""Validation and conversion follow from one declaration."""

from dataclasses import dataclass

import pytest

from gpufractal import InputError
from gpufractal.schema.section import AUTO, REQUIRED, Section, setting
from gpufractal.schema.values import Whole


@dataclass(frozen=True, kw_only=True)
class Box(Section):
    table = "box"
    side: int = setting(Whole(1, 9), REQUIRED, "")
    line_width: int = setting(Whole(1, 9), AUTO, "")


def test_spellings_and_defaults():
    box = Box.from_dict({"Side": "3", "line-width": " Auto "})
    assert box.to_dict() == {"side": 3, "line_width": "auto"}
    assert box.given() == {"side": 3}


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({}, "box.side: is missing"),
        ({"side": "auto"}, "box.side: expected"),
        ({"side": 1, "SIDE": 2}, "given twice"),
        ({"sid": 1}, "did you mean 'box.side'"),
        ({"qqq": 1}, "the keys here are side, line_width"),
    ],
)
def test_faults(values, message):
    with pytest.raises(InputError, match=message):
        Box.from_dict(values)
