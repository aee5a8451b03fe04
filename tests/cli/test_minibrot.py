"""`--minibrot`, which frames the nearest minibrot for any command."""

from decimal import Decimal, localcontext

import pytest

import gpufractal as gf

DEEP = "mandelbrot --center 0,1 --span 1e-16"


def shown(cli, tmp_path, line):
    (tmp_path / "found.toml").write_text(cli(f"show {line}").out, "utf-8")
    return gf.load(tmp_path / "found.toml")


def first_return(center, span):
    """The first step at which the critical orbit is back at 0, as near as the center is known."""
    with localcontext(prec=200):
        x = y = Decimal(0)
        for step in range(1, 1000):
            x, y = x * x - y * y + center[0], 2 * x * y + center[1]
            if x * x + y * y < span * Decimal("1e-12"):
                return step
            assert x * x + y * y <= 4
    pytest.fail("the orbit never returns")


def test_it_frames_the_airplane(cli, tmp_path):
    view = shown(cli, tmp_path, "mandelbrot --center -1.8,0 --span 0.4 --minibrot").view
    c = float(view.center[0])
    assert c**3 + 2 * c**2 + c + 1 == pytest.approx(0, abs=1e-11)
    assert float(view.center[1]) == pytest.approx(0, abs=1e-11)
    assert 0.04 < view.span[0] < 0.15  # it reaches from -1.75 to -1.79


def test_a_deep_one_is_a_nucleus_in_view_and_leads_on_to_a_smaller_one(cli, tmp_path):
    first = shown(cli, tmp_path, f"{DEEP} --minibrot").view
    second = shown(cli, tmp_path, "found.toml --minibrot").view
    assert max(abs(first.center[0]), abs(first.center[1] - 1)) < Decimal("1e-16")
    assert second.span[0] < first.span[0] < Decimal("1e-30")
    assert first_return(first.center, first.span[0]) < first_return(second.center, second.span[0])


def test_a_saved_picture_is_searched_and_the_result_drawn(cli):
    cli(f"render {DEEP} --size 48x36 -o near.png")
    cli("render near.png --minibrot -o found.png")
    assert (gf.compute("near.png")["iterations"] < 0).mean() < 0.002
    assert 0.02 < (gf.compute("found.png")["iterations"] < 0).mean() < 0.2


def test_too_low_a_limit_is_raised_with_a_warning(cli):
    result = cli("show mandelbrot --center -1.8,0 --span 0.4 --iterations 50 --minibrot")
    assert "iterations = 300" in result.out
    assert "raised to 300, for a period of 3" in result.err


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        ("julia", "parameter plane"),
        ("fern", "parameter plane"),
        ("mandelbrot --center auto", "give view.center"),
        ("mandelbrot --formula 'c*exp(z)' --center 0,1", "no critical point"),
    ],
)
def test_where_there_is_none_to_find(cli, source, cause):
    message = cli(f"show {source} --minibrot", 2).err
    assert message.startswith("error: --minibrot: ")
    assert cause in message


def test_misiurewicz_centers_the_view_and_keeps_its_span(cli, tmp_path):
    view = shown(cli, tmp_path, "mandelbrot --center 0.01,1.01 --span 0.1 --misiurewicz").view
    assert (view.center, view.span) == ((0, 1), Decimal("0.1"))
    assert "parameter plane" in cli("show julia --misiurewicz", 2).err
