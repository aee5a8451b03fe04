"""The choice of resolution, against devices that are only formulas."""

import random
from itertools import pairwise

import pytest

from gpufractal.viewer.drawing.governor import HARDWARE, Governor

FRAME, COARSEST = HARDWARE.frame, 12.0


def drag(governor, frames, preview, finished):
    """Return each frame's shrink (0 if finished) and seconds. `preview` is at full size."""
    shown = []
    for _ in range(frames):
        if governor.finishing:
            shown.append((0, finished()))
            governor.finished(shown[-1][1])
        else:
            shrink = governor.shrink(COARSEST)
            shown.append((shrink, preview() / shrink**2))
            governor.previewed(shown[-1][1], shrink)
    return shown


@pytest.mark.parametrize("seed", range(40))
def test_after_any_change_of_load_it_comes_to_rest_at_the_best_picture_that_fits(seed):
    chance, governor = random.Random(seed), Governor(HARDWARE)
    ratio = chance.uniform(1.2, 8)
    for _ in range(5):
        cost = FRAME * 10 ** chance.uniform(-2, 2)
        *_, before, last = shown = drag(governor, 20, lambda: cost, lambda: cost * ratio)  # noqa: B023
        shrink, seconds = last
        assert shown[-6:] == [before] * 6
        assert seconds <= 2 * FRAME
        if shrink > 1:
            assert seconds > FRAME / 2
        if cost * max(ratio, 2.5) < FRAME / 2:
            assert shrink == 0


def test_noise_near_the_limit_does_not_flicker():
    chance, governor = random.Random(0), Governor(HARDWARE)
    for mean in (1.4, 1.7, 2.0, 2.3):

        def finished(mean=mean):
            return FRAME * mean * chance.uniform(0.85, 1.15)

        kinds = [not shrink for shrink, _ in drag(governor, 200, lambda: finished() / 3, finished)]
        assert sum(a != b for a, b in pairwise(kinds)) <= 3


def test_one_slow_frame_is_forgiven_and_two_are_not():
    governor = Governor(HARDWARE)
    for frames, finishing in [(1, True), (3, True), (1, True), (3, True), (3, False)]:
        governor.finished(frames * FRAME)
        assert governor.finishing == finishing


def test_where_resolution_saves_nothing_frames_stay_finished():
    governor = Governor(HARDWARE)
    governor.previewed(2.2 * FRAME, COARSEST)
    governor.refined(2.6 * FRAME)
    assert governor.finishing
    governor.previewed(0.2 * FRAME, 4)
    governor.refined(2.6 * FRAME)
    assert not governor.finishing
