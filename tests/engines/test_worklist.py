"""The work list and what feeds it, against NumPy."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import gpufractal as gf
from gpufractal.engines.pixels import painter, sampler
from gpufractal.engines.pixels.antialias import Tiers, sample_pattern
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
    return in_order(device.read(Part(work, plane, count).entries))[:count, [3, 2]]


def in_order(laid_out):
    """A list runs down the columns of four rows at a time."""
    _, columns, channels = laid_out.shape
    return laid_out.reshape(-1, 4, columns, channels).swapaxes(1, 2).reshape(-1, channels)


@pytest.mark.parametrize("seed", range(12))
def test_lists_hold_the_marked_samples_in_order_and_take_words_back(on_device, seed):
    random = np.random.default_rng(seed)
    lanes, columns, rows = (
        (1, 2, 4)[seed % 3],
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
        wide = part.entries.size[0]
        found = device.upload(found.reshape(-1, wide, 4).swapaxes(1, 2).reshape(-1, wide))
        expected = statuses.copy()
        expected[tuple(bounded[first:].T)] = 100 + np.arange(len(bounded) - first)
        gathered = device.read(part.gathered(field, found, 1)).view(np.int32)
        assert_array_equal(gathered.reshape(padded)[:, :columns], expected)

        # A list whose length was never read ends in vacant entries.
        offsets = in_order(device.read(Part(work, BOUNDED, None).entries))[: statuses.size, :2]
        assert_array_equal(offsets[: len(bounded)], bounded[:, ::-1] * [1, -1])
        assert (offsets[len(bounded) :] > 1e29).all()

    on_device(check)


@pytest.mark.parametrize("seed", range(6))
def test_edges_are_the_pixels_that_break_the_slope_of_their_neighbors(on_device, seed):
    random = np.random.default_rng(seed)
    rows, columns = (int(side) for side in random.integers(9, 90, 2))
    heights = random.choice([8, 20, 127], (rows, columns, 1))
    jumps = random.integers(-heights, heights, (rows, columns, 4))
    slope = 3 * np.arange(columns)[:, None]  # which wraps round, and is no edge
    marks = (slope + jumps * (random.random((rows, columns, 1)) < 0.04)) % 256
    padded = np.pad(marks, ((1, 1), (1, 1), (0, 0)), mode="edge")
    squares = np.zeros((rows, columns))
    for step, weight in (((0, 1), 1), ((1, 0), 1), ((1, 1), 0.375), ((1, -1), 0.375)):
        back, on = (
            (np.roll(padded, way * np.array(step), (0, 1))[1:-1, 1:-1] - marks + 128) % 256 - 128
            for way in (1, -1)
        )
        squares += weight * ((back + on) ** 2 + (back**2 + on**2) / 8).sum(axis=2)
    squares[0] = squares[:, -1] = 0  # those belong to other tiles
    tiers = np.digitize(squares, [16**2, 40**2, 120**2]) - 1

    def check(device):
        grid, own = grid_of(columns, rows), (0, 1, columns - 1, rows - 1)
        signatures = [device.upload(marks.astype(np.uint8))]
        work = Tiers.of(16).edges(device, grid, signatures, own, (0, 0), grid.size)
        for tier in range(3):
            assert_array_equal(places_in(device, work, tier), np.argwhere(tiers == tier))

    on_device(check)


@pytest.mark.parametrize("count", [2, 4, 8, 12, 16, 64, 1024])
def test_a_pattern_and_its_center_share_no_row_or_column(count):
    places = np.vstack([sample_pattern(count)[0], [0, 0]]) * (count + 1)
    for along in places.T:
        assert np.sort(along) == pytest.approx(np.arange(count + 1) - count / 2, abs=1e-3)


@pytest.mark.parametrize("transparent", [False, True])
def test_a_rough_pixel_is_the_mean_light_of_its_center_and_its_pattern(transparent):
    keys = {"image.size": (24, 16), "image.bits": 16, "image.transparent": transparent}
    scene = gf.render(gf.load("julia", keys | {"image.samples": 1})).scene.resolved()
    frame = scene.view.frame(scene.image.size)

    def light(pixels):
        coded = pixels / 65535
        linear = np.where(coded < 0.04045, coded / 12.92, ((coded + 0.055) / 1.055) ** 2.4)
        alpha = coded[..., 3:] if transparent else np.ones((16, 24, 1))
        return np.dstack([linear[..., :3] * alpha, alpha])

    moved = (frame.point_at(shift, frame.pixel) for shift in [np.zeros(2), *sample_pattern(4)[0]])
    center, *others = (light(gf.render(scene.replace({"view.center": c})).pixels) for c in moved)
    smoothed = light(gf.render(scene.replace({"image.samples": 4})).pixels)
    rough = (smoothed != center).any(axis=2)
    assert rough.sum() > 30
    # A shifted picture rounds its places differently, which may change a chaotic orbit.
    errors = np.abs(smoothed - np.mean([center, *others], axis=0))[rough]
    assert np.quantile(errors, 0.95) < 1e-3


def test_small_images_are_read_together(on_device):
    random = np.random.default_rng(0)
    arrays = [random.integers(2**32, size=s, dtype=np.uint32) for s in [(9, 70, 1), (5, 3, 4)]]

    def read(device):
        wide, narrow = map(device.upload, arrays)
        return read_together(device, [(wide, wide.area), (narrow, (1, 2, 2, 3))])

    wide, narrow = on_device(read)
    assert_array_equal(wide, arrays[0])
    assert_array_equal(narrow, arrays[1][2:, 1:])


@pytest.mark.parametrize("bits", [8, 16])
def test_many_batches_are_mixed_into_the_pixels_at_once(monkeypatch, bits):
    scene = gf.load("julia-spirals", {"image.size": (160, 120), "image.bits": bits})
    pixels, calls, recolored = gf.render(scene).pixels, [], WorkList.recolored
    monkeypatch.setattr(painter, "_BATCH_SAMPLES", 2**13)
    monkeypatch.setattr(WorkList, "recolored", lambda *a: calls.append(len(a[2])) or recolored(*a))
    assert_array_equal(gf.render(scene).pixels, pixels)
    assert len(calls) == 1
    assert calls[0] > 5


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
