from decimal import Decimal

import numpy as np
import pytest

import gpufractal as gf
from gpufractal.animation.diving import dive
from gpufractal.animation.interpolation.timeline import Timeline
from gpufractal.rendering.calls import shared_renderer

SMALL = {"image.size": [96, 64]}


def ending(scene):
    return scene.replace(scene.keyframes[-1].changes.plain() | {"keyframe": []})


@pytest.mark.parametrize("name", ["mandelbrot", "julia", "newton-cubic"])
@pytest.mark.cases(2)
def test_a_dive_ends_in_detail_that_is_neither_blank_nor_noise(name):
    scene = dive(gf.load(name, SMALL | {"image.seed": 11}), shared_renderer(), Decimal("1e-18"))
    end = ending(scene)
    assert end.view.span[0] == Decimal("1e-18")
    counts = gf.compute(end, ["iterations"])["iterations"]
    assert len(np.unique(counts)) > 10
    assert 0.3 < (counts[1:] == counts[:-1]).mean() < 0.97
    assert counts.max() < 5000
    timeline = Timeline(scene, lambda scene, table="color": scene)
    assert timeline.approach is not None
    assert timeline.at(0.99).engine.reference == end.view.center


def test_the_seed_chooses_the_way_and_the_length_the_depth():
    keys = SMALL | {"view.span": 3, "animation.duration": 2}
    one, same, other = (
        ending(dive(gf.load("mandelbrot", keys | {"image.seed": seed}), shared_renderer(), rate=10))
        for seed in (1, 1, 2)
    )
    assert one.view == same.view != other.view
    assert float(one.view.span[0]) == pytest.approx(0.03)


@pytest.mark.parametrize(
    ("name", "keys", "span", "cause"),
    [
        ("fern", {}, None, "per-pixel"),
        ("mandelbrot", {"view.center": [0, 0], "view.span": 0.1}, None, "no detail"),
        ("mandelbrot", {}, Decimal(9), "no deeper"),
        ("julia", {"keyframe": [{"time": 1, "system.params.c": 0}]}, None, "moves too"),
    ],
)
def test_what_cannot_be_dived_says_why(name, keys, span, cause):
    with pytest.raises(gf.InputError, match=cause):
        dive(gf.load(name, SMALL | keys), shared_renderer(), span)
