"""The work list and what feeds it, against NumPy."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import gpufractal as gf
from gpufractal.engines.pixels import painter, sampler
from gpufractal.engines.pixels.antialias import Tiers
from gpufractal.engines.pixels.kernel import NEVER, OVERFLOWED, UNDECIDED, Kernel
from gpufractal.engines.pixels.samples import Samples
from gpufractal.engines.pixels.worklist import BOUNDED, Part, WorkList
from gpufractal.gpu.reading import read_together
from gpufractal.rendering.renderer import session_of

pytestmark = pytest.mark.every_context


@pytest.fixture(scope="module")
def on_device():
    with gf.Renderer() as renderer:
        session = session_of(renderer)
        yield lambda work: session.run(lambda: work(session.device))


def grid_of(columns, rows):
    return Samples((columns, rows), {"first_offset": (0, 0)}, {})


def places_in(device, work, plane):
    count = int(device.read(*work.lengths).ravel()[plane])
    if not count:
        return np.zeros((0, 2))
    return device.read(Part(work, plane, count).entries).reshape(-1, 4)[:count, [3, 2]]


@pytest.mark.parametrize("seed", range(12))
def test_lists_hold_the_marked_samples_in_order_and_take_words_back(on_device, seed):
    random = np.random.default_rng(seed)
    lanes, columns, rows = (
        (1, 4)[seed % 2],
        int(random.integers(1, 200)),
        int(random.integers(1, 60)),
    )
    padded = (rows, -(-columns // lanes) * lanes)
    choices = [UNDECIDED, UNDECIDED - 9, OVERFLOWED, NEVER, 7]
    words = random.choice(choices, padded, p=random.dirichlet([0.4] * 5)).astype(np.int32)
    words[-1, columns - 1] = NEVER
    statuses = words[:, :columns]

    def check(device):
        field = device.upload(words.view(np.uint32).reshape(rows, -1, lanes))
        work = WorkList.by_status(device, grid_of(columns, rows), field)
        for plane, status in enumerate(choices[:4]):
            assert_array_equal(places_in(device, work, plane), np.argwhere(statuses == status))

        bounded = np.argwhere(statuses == NEVER)
        first = int(random.integers(len(bounded)))
        part = Part(work, BOUNDED, len(bounded) - first, first)
        found = 100 + np.arange(np.prod(part.entries.size), dtype=np.uint32)
        found = device.upload(found.reshape(part.entries.size[::-1]))
        expected = statuses.copy()
        expected[tuple(bounded[first:].T)] = 100 + np.arange(len(bounded) - first)
        gathered = device.read(part.gathered(field, found, 1)).view(np.int32)
        assert_array_equal(gathered.reshape(padded)[:, :columns], expected)

        # A list whose length was never read ends in vacant entries.
        offsets = device.read(Part(work, BOUNDED, None).entries).reshape(-1, 4)[: statuses.size, :2]
        assert_array_equal(offsets[: len(bounded)], bounded[:, ::-1] * [1, -1])
        assert (offsets[len(bounded) :] > 1e29).all()

    on_device(check)


@pytest.mark.parametrize("seed", range(6))
def test_edges_are_the_pixels_whose_marks_differ_from_a_neighbor(on_device, seed):
    random = np.random.default_rng(seed)
    rows, columns = (int(side) for side in random.integers(3, 90, 2))
    jumps = random.integers(-20, 20, (rows, columns, 4)) * (
        random.random((rows, columns, 4)) < 0.04
    )
    marks = (jumps % 256).astype(np.uint8)  # round 0, where they wrap
    padded = np.pad(marks.astype(int), ((1, 1), (1, 1), (0, 0)), mode="edge")
    around = np.array([padded[:-2, 1:-1], padded[2:, 1:-1], padded[1:-1, :-2], padded[1:-1, 2:]])
    gaps = np.abs((around - marks + 128) % 256 - 128).max(axis=(0, 3))
    gaps[0] = gaps[:, -1] = 0  # those belong to other tiles

    def check(device):
        grid, own = grid_of(columns, rows), (0, 1, columns - 1, rows - 1)
        work = Tiers.of(16).edges(device, grid, [device.upload(marks)], own, (0, 0), grid.size)
        assert_array_equal(places_in(device, work, 0), np.argwhere((gaps >= 5) & (gaps < 14)))
        assert_array_equal(places_in(device, work, 1), np.argwhere(gaps >= 14))

    on_device(check)


def test_small_images_are_read_together(on_device):
    random = np.random.default_rng(0)
    arrays = [random.integers(2**32, size=s, dtype=np.uint32) for s in [(9, 70, 1), (5, 3, 4)]]

    def read(device):
        wide, narrow = map(device.upload, arrays)
        return read_together(device, [(wide, wide.area), (narrow, (1, 2, 2, 3))])

    wide, narrow = on_device(read)
    assert_array_equal(wide, arrays[0])
    assert_array_equal(narrow, arrays[1][2:, 1:])


@pytest.mark.parametrize("tuning", ["cpu", "gpu"])
@pytest.mark.parametrize("name", ["mandelbrot", "newton-cubic", "mandelbrot-periods"])
def test_short_passes_and_small_lists_change_nothing(monkeypatch, name, tuning):
    keys = {"image.size": (45, 31), "system.iterations": 700, "engine.tuning": tuning}
    slow = {"system.relaxation": 0.02} if "newton" in name else {}
    scene = gf.load(name, keys | slow)
    pixels, fields = gf.render(scene).pixels, gf.compute(scene)
    assert (fields["iterations"] > 128).any()
    monkeypatch.setattr(Kernel, "longest_pass", 32)
    monkeypatch.setattr(sampler, "_MOST_RESUMED", 700)
    monkeypatch.setattr(painter, "_BATCH_SAMPLES", 4000)
    monkeypatch.setattr(painter, "_LONGEST_SIDE", 29)
    assert_array_equal(gf.render(scene).pixels, pixels)
    for field, values in gf.compute(scene).items():
        assert_array_equal(values, fields[field])
