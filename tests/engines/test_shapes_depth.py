"""Depth without limit: only what can be seen is expanded."""

import tracemalloc
from decimal import Decimal, localcontext

import numpy as np
import pytest

import gpufractal as gf
from gpufractal.engines.shapes import blocks, instances
from gpufractal.engines.shapes.layout import Layout
from gpufractal.errors import InputError
from tests.engines.drawings import coverage, lsystem, placed

SIZE = (160, 120)
# A round of rewriting multiplies each curve by this; near the origin, it then repeats itself.
GROWTH = {"koch-lsystem": (3, 0), "dragon": (1, -1)}


def grown(name, depth):
    (a, b), x, y = GROWTH[name], 1, 0
    for _ in range(depth):
        x, y = a * x - b * y, a * y + b * x
    return x, y


def size_of(name, depth):
    return abs(complex(*grown(name, depth)))


def items(scene):
    batches = Layout.of(scene, "plain").expansion(1).batches(0j, complex(*SIZE))
    return sum(batch.items for batch in batches)


def whole(name, depth):
    x, y = grown(name, depth)
    return placed(name, (x / 2, y / 2), 2 * size_of(name, depth), SIZE, 1, system_depth=depth)


def at_the_far_end(name, depth, span):
    """Look at a point whose coordinates no float holds."""
    with localcontext(prec=80):
        center = [str(Decimal(part) - Decimal(span) / 8) for part in grown(name, depth)]
    return placed(name, center, span, SIZE, 1, system_depth=depth)


def assert_alike(deep, shallow):
    found, expected = (gf.compute(scene)["coverage"] for scene in (deep, shallow))
    assert expected.sum() > 50
    assert np.abs(found - expected).sum() < 0.03 * expected.sum()
    assert items(deep) < 1.5 * items(shallow)


@pytest.mark.parametrize("name", GROWTH)
def test_depth_60_looks_and_costs_like_depth_20(name):
    assert_alike(whole(name, 60), whole(name, 20))


@pytest.mark.parametrize(
    ("name", "deep", "shallow", "repeat"), [("koch-lsystem", 60, 20, 3**20), ("dragon", 124, 36, 1)]
)
def test_a_zoom_to_1e_minus_15_repeats_a_shallow_one(name, deep, shallow, repeat):
    span = 1e-15 * size_of(name, deep)
    shallow_span = span / repeat
    assert_alike(at_the_far_end(name, deep, span), at_the_far_end(name, shallow, shallow_span))


def test_one_step_of_the_dragon_at_depth_60_is_in_place():
    """At 1e-15 of this curve's size, the view is a millionth of its last step."""
    span = 1e-15 * size_of("dragon", 60)
    found = coverage(
        "dragon", [str(part) for part in grown("dragon", 60)], span, SIZE, 2, system_depth=60
    )
    ends = [found[:, :70].sum(), found[:, 90:].sum(), found[:50].sum(), found[70:].sum()]
    assert sorted(ends) in ([0, 0, 0, 140], [0, 0, 0, 100])


def test_a_deep_curve_needs_little_memory():
    gf.compute(whole("dragon", 4))
    tracemalloc.start()
    try:
        gf.compute(whole("dragon", 61))
        assert tracemalloc.get_traced_memory()[1] < 20e6
    finally:
        tracemalloc.stop()


def test_more_pieces_than_a_float_can_count():
    maps = [[0.01, 0, 0, 0.01, k / 40, 0] for k in range(40)]
    system = {"kind": "ifs", "maps": maps, "depth": 200, "initiators": [[[0, 0], [1, 0]]]}
    assert gf.compute({"system": system, "image": {"size": (300, 20)}})["coverage"].any()


def test_a_curve_that_retraces_itself_is_refused_with_the_depth_that_fits():
    system = lsystem("F", {"F": "F|F|F"}, 60)
    with pytest.raises(InputError, match=r"system\.depth.*50,000,000.*depth 16 would fit"):
        gf.compute({"system": system, "image": {"size": SIZE}})  # 3^16 < 50,000,000 < 3^17


@pytest.mark.parametrize("depth", [6, 13])
def test_a_retraced_line_is_drawn_once_with_its_last_tint(monkeypatch, depth):
    scene = {"system": lsystem("F+F", {"F": "F|F|F"}, depth), "image": {"size": (12, 9)}}
    drawn, made = [], instances.Instances.__init__

    def noting(placed, *given):
        made(placed, *given)
        drawn.extend(draw.drawn for draw in placed.draws(0, placed.groups))

    monkeypatch.setattr(instances.Instances, "__init__", noting)
    blocks.stock_of.cache_clear()
    merged = gf.render(scene).pixels
    assert 2 <= sum(drawn) < 50
    drawn.clear()
    blocks.stock_of.cache_clear()
    for module in (blocks, instances):
        monkeypatch.setattr(module, "unrepeated", lambda rows, _: np.arange(len(rows)))
    assert np.array_equal(gf.render(scene).pixels, merged)
    assert sum(drawn) == 2 * 3**depth
