"""Centers as people paste them."""

import random
import time
from decimal import Decimal

import pytest

import gpufractal as gf


def center(value):
    return gf.View(center=value).center


@pytest.mark.parametrize(
    "text",
    [
        *("-0.75, 0.1", "-0.75 0.1", "-0.75\n0.1\n", "−0.75;\t+.1", "{-0.75, 0.1}", "-0.75, 0.1i"),
        *("-0.75 + 0.1i", "(-0.75+0.1j)", "c = − 0.75 + i·0.1", "-7.5E-1+1e-1*I", "-0.75 0.1i"),
        *("-0.75 - -0.1 i", "-7.5×10^-1, 0.1", "-0.75 +\n0.1i", "(x, y) = (-0.75, 0.1)"),
        *("Re: -0.75 Im: 0.1", "Re: -0.75\r\nIm: 0.1\r\n", "IM=0.1, RE=-0.75", "x=-0.75;y=0.1"),
        *("real = '-0.75'\nimag = '0.1'", "Re(c) = -0.75, Im(c) = +0.1i", "Re -0.75 Im 0.1"),
        *("Real part: -0.75 Imaginary part: 0.1", '{"x": -0.75, "y": 0.1}', "-0.7\\\n5, 0.1"),
        *("-0,75; 0,1", "-0,75 0,1", "-0,75, 0,1", "-0,75 + 0,1i", "Re: -0,75, Im: 0,1"),
        *("-0.750 000, 0.100\u2009000", "-0.750 000 0.100 000", ["-0.7\n5", "0,1"]),
    ],
)
def test_forms(text):
    assert center(text) == (Decimal("-0.75"), Decimal("0.1"))


@pytest.mark.parametrize(
    ("text", "point"),
    [("1,5", (1, 5)), ("0.5 25", (0.5, 25)), ("i", (0, 1)), ("-2i", (0, -2)), ("1-i", (1, -1))],
)
def test_short_forms(text, point):
    assert center(text) == point


@pytest.mark.parametrize(
    "text",
    [
        *("0.5", "1 2 3", "0.1 0.2 0.3", "0,1,2", "-0,75 0", "1.5 2, 3", "1,000; 0.5", "1i + 2i"),
        *("(1,2) (3,4)", "Re: 1", "Re: 1 Re: 2", "Re: 1 Im: 2 Zoom: 3", "x=1 y=2 x=3", "inf, 0"),
        *("", "1 + 2i + 3", "nan nan", "1 2i3", "1e999, 0"),
    ],
)
def test_doubtful_text_is_refused(text):
    with pytest.raises(gf.InputError, match=r"view\.center"):
        center(text)


def test_wrapping_loses_no_digit():
    chance = random.Random(8)
    for _ in range(300):
        x, y = (f"{chance.choice('-+')}0.{chance.getrandbits(600)}" for _ in "xy")
        text = chance.choice(["{}, {}", "{} {}i", "Re: {} Im: {}", "({}{}j)"]).format(x, y)
        width = chance.randrange(8, 90)
        lines = [text[at : at + width] for at in range(0, len(text), width)]
        if not any(line.endswith("I") for line in lines):
            assert center("\n".join(lines)) == (Decimal(x), Decimal(y))


def test_any_text_gives_a_point_or_our_error():
    chance, read = random.Random(8), 0
    for _ in range(3000):
        pieces = chance.choices([*"0123.,;-+ei( \nxy=", "Re:", "Im:", "²"], k=chance.randrange(9))
        try:
            read += len(center("".join(pieces))) == 2
        except gf.InputError:
            continue
    assert read


@pytest.mark.parametrize("piece", ["1", "1 ", " ", "-", "re ", "1,", "i", "c ", "1."])
def test_long_text_is_quick(piece):
    start = time.process_time()
    with pytest.raises(gf.InputError):
        center("0. " + piece * 100_000 + "?")
    assert time.process_time() - start < 2


def test_a_scene_may_come_in_a_markdown_fence():
    scene = gf.load("mandelbrot")
    assert gf.Scene.from_toml(f"```toml\n{scene.to_toml()}```\n") == scene
