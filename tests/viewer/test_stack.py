"""Which pictures are shown, and in what order."""

import numpy as np

from gpufractal.scene.view import View
from gpufractal.viewer.background.messages import Rows
from gpufractal.viewer.exploring.stack import Stack, backdrop

SIZE = (64, 32)


def frame(x=0, span=64, size=SIZE):
    return View(center=(x, 0), span=span).frame(size)


def add(stack, number, where, epoch=1, rows=None, grain=1):
    width, height = where.size
    pixels = np.zeros((rows or height, width, 4), np.uint8)
    stack.add(Rows("main", epoch, number, where, range(len(pixels)), pixels, grain=grain))
    return stack


def numbers(stack, window):
    return [layer.number for layer, _ in stack.visible(window, SIZE)]


def test_a_sharp_picture_lies_over_a_later_preview():
    stack = add(add(Stack(), 1, frame()), 2, frame(10, size=(16, 8)))
    assert numbers(stack, frame(10)) == [2, 1]


def test_a_preview_replaces_a_picture_that_zooming_has_made_coarser():
    stack = add(add(Stack(), 1, frame()), 2, frame(span=8, size=(16, 8)))
    assert numbers(stack, frame(span=8)) == [2]
    assert len(stack.layers) == 1


def test_old_colors_stay_until_the_new_picture_is_whole():
    stack = add(add(Stack(), 1, frame()), 2, frame(), epoch=2, rows=8)
    assert numbers(stack, frame()) == [1, 2]
    assert stack.whole_picture() is None
    assert numbers(add(stack, 2, frame(), epoch=2), frame(20)) == [2]


def test_a_pass_that_was_given_up_disappears():
    stack = add(add(Stack(), 1, frame()), 2, frame(), epoch=2, rows=8)
    assert numbers(add(stack, 3, frame(10, size=(16, 8))), frame(10)) == [3, 1]


def test_the_picture_stands_still_while_the_view_is_unknown():
    stack = add(Stack(), 1, frame())
    ((_, before),) = stack.visible(frame(10), SIZE)
    add(stack, 2, frame(), epoch=2, rows=8)
    assert numbers(stack, None) == [1, 2]
    assert np.array_equal(stack.visible(None, SIZE)[0][1], before)


def test_a_far_jump_shows_the_last_whole_picture_and_not_a_strip():
    stack = add(add(Stack(), 1, frame()), 2, frame(34, 4, (4, 32)))
    assert numbers(stack, frame(span="1e-9")) == [1]


def test_many_strips_do_not_push_out_the_sharp_picture():
    stack = add(Stack(), 0, frame())
    for step in range(1, 20):
        add(stack, step, frame(32 + step / 2, step, (step, 32)))
        shown = numbers(stack, frame(step))
        assert {0, step} <= set(shown)
        assert len(stack.layers) <= 6


def test_only_a_gap_needs_a_backdrop_and_the_widest_picture_gives_it():
    stack = add(add(Stack(), 1, frame()), 2, frame(span=128, size=(16, 8)))
    assert backdrop(stack.visible(frame(span=100), SIZE), SIZE) is None
    assert backdrop(stack.visible(frame(span=300), SIZE), SIZE)[0].number == 2


def test_a_new_worker_may_use_the_same_numbers():
    stack = add(Stack(), 0, frame(), epoch=7)
    stack.outdate()
    add(stack, 0, frame(size=(16, 8)), epoch=1)
    assert [layer.frame.size for layer, _ in stack.visible(frame(), SIZE)] == [(16, 8)]
