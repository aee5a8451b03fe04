"""Editing a palette, without a window."""

import random

import numpy as np
import pytest

from gpufractal.color.palettes import palette_names, palette_table
from gpufractal.errors import InputError
from gpufractal.schema.colors import MAX_STOPS, parse_palette
from gpufractal.viewer.exploring.gradient import Gradient, reversed_name, strip_of

THREE = Gradient.of(parse_palette("red lime blue"))


def noisy(seed=0):
    stream = random.Random(seed)
    return parse_palette([f"#{stream.randrange(2**24):06x}" for _ in range(256)])


def distance(one, other):
    return np.abs(strip_of(one).astype(int) - strip_of(other)).max()


@pytest.mark.parametrize("name", [*palette_names(), "viridis_r", "tab10", "twilight", "random:3"])
def test_a_name_becomes_stops_that_look_and_repeat_alike(name):
    gradient = Gradient.of(name)
    assert distance(name, gradient.stops) <= 2
    assert palette_table(gradient.stops).cyclic == palette_table(name).cyclic
    assert 2 <= len(gradient.handles) <= 11


def test_a_handle_of_many_colors_takes_its_stretch_along_and_leaves_the_rest():
    gradient = Gradient.of(noisy())
    assert gradient.stops == noisy()
    first, own, last = gradient.handles[2:5]
    target = round((gradient.stop(3)[0] + gradient.stop(4)[0]) / 2, 4)
    moved, _ = gradient.moved(3, target)
    assert [color for _, color in moved.stops] == [color for _, color in noisy()]
    assert np.allclose(
        [place for place, _ in moved.stops[first : own + 1]],
        np.linspace(gradient.stop(2)[0], target, own - first + 1),
        atol=2e-6,
    )
    white = gradient.recolored(3, "#ffffff80")
    assert white.stop(3)[1] == "#ffffff80"
    for edited in (moved, white):
        assert edited.stops[: first + 1] + edited.stops[last:] == gradient.without(3).stops


def test_a_stop_of_few_passes_its_neighbors():
    moved, handle = THREE.moved(0, 0.75)
    assert (moved.stops, handle) == (((0.5, "#00ff00"), (0.75, "#ff0000"), (1, "#0000ff")), 1)


def test_a_new_stop_changes_no_color_and_reversing_mirrors():
    gradient = Gradient.of(parse_palette("#80402000 #d0c0a0 #203060c0"))
    added, handle = gradient.added(0.3)
    assert (handle, added.stop(handle)[0]) == (1, 0.3)
    assert distance(gradient.stops, added.stops) <= 1
    assert (
        np.abs(strip_of(added.reversed().stops)[:, ::-1] - 0.0 - strip_of(added.stops)).max() <= 1
    )
    assert [reversed_name(name) for name in ("gray", "gray_R")] == ["gray_r", "gray"]


def test_a_seamless_palette_stays_so_when_an_end_is_recolored():
    closed = THREE.closed()
    assert (THREE.seamless, closed.seamless, closed.opened()) == (False, True, THREE)
    assert palette_table(closed.recolored(0, "#123456").stops).cyclic


def test_a_full_palette_takes_no_more_stops():
    with pytest.raises(InputError, match="at most 4,096"):
        Gradient.of(parse_palette(["red"] * MAX_STOPS)).added(0.5)


@pytest.mark.parametrize("seed", range(8))
def test_any_edits_leave_a_palette_that_a_scene_accepts(seed):
    stream = random.Random(seed)
    gradient = Gradient.of((THREE.stops, noisy(seed), "tab10", "navy")[seed % 4])
    for _ in range(60):
        handle = stream.randrange(len(gradient.handles))
        place = stream.choice((0, 1, 0.5, stream.uniform(-0.2, 1.2)))
        name, *arguments = stream.choice(
            (
                *[("moved", handle, place), ("added", place)] * 2,
                ("recolored", handle, f"#{stream.randrange(2**32):08x}"),
                *(("without", handle), ("reversed",), ("closed",), ("opened",)),
            )
        )
        result = getattr(gradient, name)(*arguments)
        gradient = result if isinstance(result, Gradient) else result[0]
        assert parse_palette(gradient.stops) == gradient.stops
        assert list(gradient.handles) == sorted({0, *gradient.handles, len(gradient.stops) - 1})
