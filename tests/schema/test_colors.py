from decimal import Decimal

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gpufractal.errors import InputError
from gpufractal.schema.colors import parse_color, parse_palette


@pytest.mark.parametrize(
    ("value", "expected"),
    [
        ("#F80", "#ff8800"),
        ("f80", "#ff8800"),
        (" #A1b2C3 ", "#a1b2c3"),
        ("a1b2c3", "#a1b2c3"),
        ("RebeccaPurple", "#663399"),
        ("WHITE", "#ffffff"),
        ([255, 128, 0], "#ff8000"),
        ((2.0, 1, 0), "#020100"),
        ([1, 1, 0], "#ffff00"),
        ([Decimal("0.2"), 1, 0.0], "#33ff00"),
        (np.array([0, 0.2, 1], np.float32), "#0033ff"),
        ([np.uint8(255), np.int64(3), 0], "#ff0300"),
    ],
)
def test_color_forms(value, expected):
    assert parse_color(value) == expected


@pytest.mark.parametrize(
    ("value", "message"),
    [
        ("nayv", "did you mean 'navy'"),
        ("#12345", "#rrggbb"),
        ("", "not a color"),
        (112233, "#rrggbb"),
        ([1, 2], "three numbers"),
        ([True, False, True], "not a color"),
        ([0, Decimal("sNaN"), 0], "not a color"),
        ([0, 10**400, 0], "not a color"),
        ([256, 0, 0], "out of range"),
        ([0.5, 2, 0], "out of range"),
        ([-1, 0, 0], "out of range"),
        ([float("inf"), 0, 0], "out of range"),
    ],
)
def test_bad_colors(value, message):
    with pytest.raises(InputError, match=message):
        parse_color(value)


@pytest.mark.parametrize(
    ("value", "expected"),
    [
        ("Viridis_r", "Viridis_r"),
        ("navy", "navy"),
        ("#f80", ((0, "#ff8800"),)),
        ("navy gold", ((0, "#000080"), (1, "#ffd700"))),
        ("#000, #f80,white", ((0, "#000000"), (0.5, "#ff8800"), (1, "#ffffff"))),
        ([[0, 0, 0], "red"], ((0, "#000000"), (1, "#ff0000"))),
        (np.eye(3)[:2], ((0, "#ff0000"), (1, "#00ff00"))),
        (
            [[Decimal("0.25"), "red"], (0.25, [0, 0, 255])],
            ((0.25, "#ff0000"), (0.25, "#0000ff")),
        ),
    ],
)
def test_palette_forms(value, expected):
    assert parse_palette(value) == expected


@pytest.mark.parametrize(
    ("value", "message"),
    [
        ([], "not a palette"),
        (" ", "not a palette"),
        (3, "not a palette"),
        ("navy glod", "stop 2: 'glod'.*'gold'"),
        (["red", [1, "blue"]], "only some"),
        ([[0.6, "red"], [0.5, "blue"]], "stop 2.*rising"),
        ([[0, "red"], [1.5, "blue"]], "stop 2.*from 0 to 1"),
        ([["red", 0]], r"\[position, color\]"),
        ([[float("nan"), "red"]], "from 0 to 1"),
        (["#000"] * 4097, "at most 4,096"),
    ],
)
def test_bad_palettes(value, message):
    with pytest.raises(InputError, match=message):
        parse_palette(value)


def test_the_longest_palette_is_accepted():
    assert len(parse_palette(["#000"] * 4096)) == 4096


@settings(derandomize=True, deadline=None, max_examples=50)
@given(st.lists(st.tuples(*[st.floats(0, 1)] * 3), min_size=1, max_size=9))
def test_parsed_stops_parse_to_themselves(colors):
    stops = parse_palette(colors)
    assert len(stops) == len(colors)
    assert parse_palette(stops) == stops
