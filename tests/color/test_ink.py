"""Strokes and stamps, against NumPy."""

import numpy as np
import pytest

from gpufractal.color.ink import Coat, Ink, Pen, Stamp, strokes
from gpufractal.color.spaces import linear_to_srgb, srgb_to_linear
from tests.inking import inked

SIZE = (70, 50)
PEN = Pen(Coat((0.9, 0.2, 0.1), thinned=True), Coat((0.0, 0.1, 0.6), 0.7, thickened=True))
NO_LINES = np.zeros((0, 6))


def expected(lines, under):
    y, x = np.indices(SIZE[::-1]) + 0.5
    ink, halo = coverage = np.zeros((2, *x.shape))
    for x0, y0, x1, y1, *radii in lines:
        run, offset = complex(x1 - x0, y1 - y0), x - x0 + 1j * (y - y0)
        gap = abs(offset - (np.clip((offset / run).real, 0, 1) * run if run else 0))
        for layer, radius in zip(coverage, radii, strict=True):
            np.maximum(layer, np.clip(radius + 0.5 - gap, 0, min(1, 2 * radius)), out=layer)
    alpha = under[..., 3:]
    light = np.dstack([srgb_to_linear(under[..., :3]) * alpha, alpha])
    for coat, share in ((PEN.halo, 0.7 * (1 - (1 - halo) ** 2)), (PEN.ink, ink**1.5)):
        light += (np.append(coat.color, 1) - light) * share[..., None]
    return np.dstack([linear_to_srgb(light[..., :3] / light[..., 3:]), light[..., 3]])


@pytest.mark.every_context
@pytest.mark.parametrize("dtype", [np.uint8, np.uint16])
@pytest.mark.parametrize("seed", range(3))
def test_random_strokes_are_right_in_tiles_of_any_size(seed, dtype):
    random, top = np.random.default_rng(seed), np.iinfo(dtype).max
    starts = random.uniform(-10, 80, (12, 2))
    ends = starts + random.normal(size=(12, 2)) * random.choice([0, 20, 1e11], (12, 1))
    ends[0, 0] = starts[0, 0]
    radii = random.uniform(0.1, 3, 12)
    lines = strokes(starts, ends, radii, radii + 1.5)
    under = random.integers(top // 4, top, (*SIZE[::-1], 4), dtype)
    whole, tiled = (inked(lambda d: Ink(d, SIZE, PEN, lines), under, step) for step in (99, 13))
    np.testing.assert_allclose(whole / top, expected(lines, under / top), atol=0.5 / top + 5e-4)
    assert np.array_equal(whole, tiled)


def test_more_marks_than_a_row_of_the_table_holds():
    places = np.indices((35, 25)).reshape(2, -1).T * 2 + 0.5
    lines, blank = strokes(places, places, 0.5, 0), np.zeros((*SIZE[::-1], 4), np.uint8)
    alpha = inked(lambda device: Ink(device, SIZE, PEN, lines), blank)[..., 3]
    assert np.array_equal(alpha, 255 * (np.indices(alpha.shape) % 2 == 0).all(axis=0))


@pytest.mark.every_context
def test_stamps_are_read_across_or_upward_and_keep_the_greater_cover():
    random = np.random.default_rng(0)
    one, two = (random.integers(0, 256, shape, np.uint8) for shape in [(40, 60, 2), (9, 30, 2)])
    stamps = [Stamp(one, (3, 4), 1), Stamp(two, (20, 48), 1, True), Stamp(two, (30, 1), 1)]
    cover = np.zeros((3, *SIZE[::-1]), np.uint8)
    cover[0, 4:44, 3:63], cover[1, 18:48, 20:29] = one[..., 0], np.rot90(two[..., 0])
    cover[2, 1:10, 30:60] = two[..., 0]
    pen, blank = Pen(Coat((1, 1, 1))), np.zeros((*SIZE[::-1], 4), np.uint8)
    pixels = inked(lambda device: Ink(device, SIZE, pen, NO_LINES, stamps), blank, 16)
    assert np.array_equal(pixels[..., 3], cover.max(axis=0))
