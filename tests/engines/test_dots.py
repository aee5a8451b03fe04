"""Dots, the census and the sample for levels, against NumPy on the same sums."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import gpufractal as gf
from gpufractal.engines.points.census import Census
from gpufractal.engines.points.dots import dots_of
from gpufractal.engines.points.samples import Sample, merged, sample_of
from gpufractal.engines.points.sums import Band, Sums
from gpufractal.engines.task import Task
from tests.engines.on_device import on_device

pytestmark = pytest.mark.every_context


def uploaded(device, cells, top=0):
    rows, width, channels = cells.shape
    band = Band(width, top, rows, channels)
    padded = np.full((np.prod(band.image_size), band.components), 12345, np.uint64)
    padded[: band.bins, :channels] = cells.reshape(-1, channels)
    parts = [padded % 2**31, padded // 2**31][: 1 + (cells.max() >= 2**31)]
    shape = (*band.image_size[::-1], -1)
    return Sums(band, *(device.upload(part.astype(np.uint32).reshape(shape)) for part in parts))


def dotted(device, sums, area, radius):
    work = dots_of(Task(device, gf.load("fern"), seconds=1e-4), sums, area, radius)
    with pytest.raises(StopIteration) as stop:
        while True:
            next(work)
    return stop.value.value


def spread(device, sums, area, radius):
    found = dotted(device, sums, area, radius)
    left, top = found.uniforms["dotted_corner"].tolist()
    return device.read(found.inputs["dotted"], (left, top, *area[2:]))[..., : sums.band.channels]


def convolved(cells, disc):
    reach, (rows, width) = len(disc) // 2, cells.shape[:2]
    padded = np.pad(cells.astype(float), ((reach, reach), (reach, reach), (0, 0)))
    shifted = (disc[y, x] * padded[y : y + rows, x : x + width] for y, x in np.argwhere(disc))
    return sum(shifted) / disc.sum()


def distances(reach):
    return np.hypot(*np.mgrid[-reach : reach + 1, -reach : reach + 1])


def scattered(seed, shape, share, most):
    random = np.random.default_rng(seed)
    return random.integers(1, most, shape) * (random.random((*shape[:2], 1)) < share)


@pytest.mark.parametrize("radius", [0.75, 2.3, 3.2, 11.5])
@pytest.mark.parametrize(("share", "channels", "most"), [(0.002, 3, 2**40), (0.5, 1, 9)])
@on_device
def test_a_soft_dot_is_a_disc_wherever_its_tile_lies(device, radius, share, channels, most):
    cells = scattered(1, (70, 90, channels), share, most)
    sums = uploaded(device, cells, top=5)
    whole = spread(device, sums, (0, 5, 90, 70), radius)
    assert_allclose(whole, convolved(cells, np.clip(radius + 0.5 - distances(12), 0, 1)), 3e-5)
    assert_array_equal(spread(device, sums, (33, 26, 41, 30), radius), whole[21:51, 33:74])


@pytest.mark.parametrize(("share", "channels", "most"), [(0.001, 3, 2**16), (1, 1, 9)])
@on_device
def test_a_posters_dots_are_hard_discs_wherever_it_is_cut(device, share, channels, most):
    cells = scattered(2, (20, 9000, channels), share, most)
    sums, expected = uploaded(device, cells), convolved(cells, distances(4) <= 4.4)
    rows = [
        [spread(device, sums, (left, top, 3000, count), 4.4) for left in (0, 3000, 6000)]
        for top, count in ((0, 3), (3, 17))
    ]
    assert_allclose(np.vstack([np.hstack(row) for row in rows]), expected, 3e-7)


@pytest.mark.parametrize("shape", [(1, 1), (37, 90), (301, 700), (3, 70_000), (900, 5)])
@on_device
def test_the_census_counts_what_numpy_does(device, shape):
    cells = scattered(3, (*shape, 1), 0.02 if shape[0] > 1 else 1, 4)
    census = Census.of(device, uploaded(device, cells), blocks=True)
    lit = np.argwhere(cells[..., 0])
    assert (census.lit, census.singles, census.points) == (
        len(lit),
        (cells == 1).sum(),
        cells.sum(),
    )
    assert census.blocks == len(np.unique(lit // 2, axis=0))
    assert census.cells == len(np.unique(lit * 256 // max(shape), axis=0))


@pytest.mark.parametrize("shape", [(50, 60), (333, 777), (45, 4096)])
@pytest.mark.parametrize("radius", [0, 0.75])
@on_device
def test_few_lit_pixels_are_all_sampled(device, shape, radius):
    cells = scattered(4, (*shape, 1), 0.01, 10**5)
    sums, area = uploaded(device, cells), (0, 0, *shape[::-1])
    counts = most = (spread(device, sums, area, radius) if radius else cells)[..., 0]
    if radius:
        windows = np.lib.stride_tricks.sliding_window_view(np.pad(counts, 1), (3, 3))
        most = windows.max(axis=(2, 3))
    sample = sample_of(device, dotted(device, sums, area, radius))
    assert sample.lit == np.count_nonzero(counts)
    assert_array_equal(np.sort(sample.counts), np.sort(most[counts > 0]))


@on_device
def test_many_lit_pixels_are_sampled_evenly_even_in_a_pattern(device):
    rows, columns = np.indices((512, 1024))
    cells = ((1 + columns % 8 + 8 * (rows // 64)) * (rows % 2))[..., None]
    sample = sample_of(device, dotted(device, uploaded(device, cells), (0, 0, 1024, 512), 0))
    assert sample.lit == 2**18 > 4 * len(sample.counts)
    assert_allclose(np.bincount(sample.counts.astype(int))[1:] / len(sample.counts), 1 / 64, 0.2)


def test_tiles_weigh_by_their_lit_pixels():
    samples = [Sample(np.full(100, 1), 1000), Sample(np.full(100, 2), 100), Sample(np.ones(0), 0)]
    assert np.bincount(merged(samples).astype(int)).tolist() == [0, 100, 10]
