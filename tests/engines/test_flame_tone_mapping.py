"""A flame's way from sums to pixels, against flam3's own way in NumPy: each cell is scattered."""

import math

import numpy as np
import pytest

import gpufractal as gf
from gpufractal.engines.points.flame import tone_mapping
from gpufractal.engines.points.flame.counting import Counted
from gpufractal.engines.points.sums import Band, Sums
from gpufractal.engines.task import Task
from gpufractal.systems.points.flame.filters import filter_weights
from gpufractal.waiting import drain

pytestmark = pytest.mark.every_context
STEPS, SPAN = 5000, 3


@pytest.fixture(scope="module")
def session():
    with gf.Renderer() as renderer:
        yield renderer._session


def task_for(session, size, **system):
    tables = {
        "system": {"kind": "flame", "transforms": [{}], "gamma": 1, "brightness": 0.05, **system},
        "view": {"center": (0, 0), "span": SPAN},
        "image": {"size": size, "bits": 16},
        "color": {"background": "black"},
    }
    return Task(session.device, gf.load(tables))


def random_sums(task, random, lit):
    """Lone points, faint ones and crowds, with empty stretches between."""
    shape = tone_mapping.ToneMapper(task, task.scene.system).cells.size[::-1]
    counts = np.floor(np.exp(random.exponential(1.5, shape)).clip(max=1e6))
    counts *= (random.random(shape) < lit) * (np.arange(shape[1]) % 37 < 25)
    weights = counts * random.choice([255, 255, 255, 77], shape)
    colors = np.dstack([random.random((*shape, 3)), np.ones(shape)])
    return (weights[..., None] * colors).astype(np.uint32)


def tone_mapped(session, task, sums):
    def work():
        band = Band(sums.shape[1], 0, len(sums) + 1, 4)
        low = np.zeros((*band.image_size[::-1], 4), np.uint32)
        low.reshape(-1, 4)[: sums.size // 4] = sums.reshape(-1, 4)
        counted = Counted(Sums(band, task.device.upload(low)), STEPS, True)
        mapper = tone_mapping.ToneMapper(task, task.scene.system)
        (place,) = mapper.places(0, task.scene.image.size[1])
        return task.device.read(drain(mapper.tile(counted, place)).image)[..., :3]

    return session.run(work)


def radius_of(crowd, flame):
    oversample, curve = flame.oversample, flame.estimator_curve
    crowd *= (oversample / (oversample + 1)) ** 2 if oversample % 2 == 0 else 1
    crowd = round(crowd, 9)
    count = math.ceil(crowd) if crowd <= 100 else int((crowd - 100) ** curve) ** (1 / curve) + 101
    widest, least = (r * oversample + 1 for r in (flame.estimator_radius, flame.estimator_minimum))
    return max(widest / count**curve, least)


def expected(task, sums):
    flame, (width, height) = task.scene.system, task.scene.image.size
    points, oversample = sums / 255, flame.oversample
    density = points[..., 3:] / STEPS / (SPAN / width / oversample) ** 2
    lights = points * flame.brightness * 268 / 256 * np.log1p(density)
    lights /= np.maximum(points[..., 3:], 1e-9)
    reach, near = math.ceil(flame.estimator_radius * oversample), oversample // 2
    cells = np.zeros((len(sums) + 2 * reach, sums.shape[1] + 2 * reach, 4))
    down, across = np.abs(np.mgrid[-reach : reach + 1, -reach : reach + 1])
    for y, x in np.argwhere(sums[..., 3]):
        crowd = points[max(y - near, 0) : y + near + 1, max(x - near, 0) : x + near + 1, 3].sum()
        radius = radius_of(crowd, flame)
        squared = (down**2 + across**2) / radius**2
        kernel = np.exp(-4.5 * squared) * (squared <= 1)
        kernel *= (np.maximum(down, across) < radius) / kernel.sum()
        cells[y : y + 2 * reach + 1, x : x + 2 * reach + 1] += kernel[..., None] * lights[y, x]
    weights = filter_weights(flame.filter_shape, flame.filter, oversample)
    for pixels in (height, width):
        first = (len(cells) - pixels * oversample - len(weights) + oversample) // 2
        taps = (cells[first + k :: oversample][:pixels] for k in range(len(weights)))
        cells = sum(w * tap for w, tap in zip(weights, taps, strict=True)).swapaxes(0, 1)
    return 65536 * cells[..., :3]


@pytest.mark.parametrize(
    ("lit", "system"),
    [
        (0.05, {}),
        (1, {}),
        (0.3, {"estimator_radius": 0}),
        (0.3, {"estimator_radius": 0.4, "estimator_curve": 0.01}),
        (0.3, {"estimator_radius": 4, "estimator_minimum": 1, "estimator_curve": 1}),
        (0.3, {"estimator_radius": 14, "estimator_curve": 0.2}),  # the most that one word holds
        (0.1, {"estimator_radius": 7.3, "oversample": 2}),
        (0.1, {"estimator_radius": 2, "oversample": 3, "filter": 0}),
        (0.004, {"estimator_radius": 61, "brightness": 1}),
    ],
)
def test_gathering_gives_what_scattering_would(session, lit, system):
    task = task_for(session, (43, 30), **system)
    sums = random_sums(task, np.random.default_rng(1), lit)
    truth = expected(task, sums)
    assert 500 < truth.max() < 60_000
    assert np.abs(tone_mapped(session, task, sums) + 0.5 - truth).max() < 1


def test_the_widest_discs_stay_within_the_limit_on_loops(session):
    sums = np.full((250, 250, 4), 51, np.uint32)
    level = 268 / 256 * math.log1p(0.2 / STEPS / (SPAN / 8) ** 2)
    task = task_for(
        session, (4, 4), estimator_radius=60, oversample=2, filter=0, brightness=0.5 / level
    )
    assert tone_mapped(session, task, sums) == pytest.approx(32768, abs=8)


@pytest.mark.parametrize("seed", range(3))
def test_patches_and_pieces_change_no_bit(session, monkeypatch, seed):
    random = np.random.default_rng(seed)
    task = task_for(session, (61, 47), estimator_radius=random.uniform(1, 14), brightness=0.2)
    sums = random_sums(task, random, 0.5)
    whole = tone_mapped(session, task, sums)
    assert len(np.unique(whole)) > 1000
    monkeypatch.setattr(tone_mapping, "_WIDEST_PATCH", int(random.integers(5, 30)))
    task.seconds = 0
    assert np.array_equal(tone_mapped(session, task, sums), whole)
