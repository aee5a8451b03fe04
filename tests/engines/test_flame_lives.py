"""On a GPU a flame has many walkers with short lives. Its picture must be that of long ones."""

import numpy as np
import pytest

import gpufractal as gf
from gpufractal.engines.points.accumulator import Accumulator
from gpufractal.gpu.device import Device
from tests.engines.scenes import on_its_contexts
from tests.engines.test_flame import CURLY, SQUARE, flame

GPU = {"engine.tuning": "gpu", "engine.driver": "readback", "image.points": 2_000_000}


@pytest.fixture
def walkers(monkeypatch):
    """How many each schedule has."""
    counts, run = [], Accumulator.run

    def counting(accumulator, task, rule, schedule, *rest):
        counts.append(schedule.walkers)
        return run(accumulator, task, rule, schedule, *rest)

    monkeypatch.setattr(Accumulator, "run", counting)
    return counts


def columns(transforms, center, span, keys=None):
    """Return the shares of the points in the left and the right half of a view."""
    view = {"view.center": center, "view.span": span, "image.size": (2, 2)}
    return gf.compute(flame(transforms, GPU | view | (keys or {})))["density"].sum(axis=0)


def test_a_flame_that_soon_forgets_has_a_walker_for_256_points(walkers):
    short, long = (
        gf.compute(flame(CURLY, GPU | {"engine.tuning": tuning}))["density"]
        for tuning in ("gpu", "cpu")
    )
    assert walkers == [2_000_000 // 256, 2_000_000 // 10_000]
    assert np.abs(short - long).sum() < 0.03


@pytest.mark.parametrize("rate", [0.9, 0.98])
def test_the_first_steps_show_as_much_as_in_long_lives(walkers, rate):
    """Every orbit creeps from about -20 to 0, and is left of -1 for a known number of steps."""
    creeping = [{"map": [rate, 0, 0, rate, 20 * (1 - rate), 0], "color_speed": 0.5}]
    early = np.log(1 / 20) / np.log(rate) - 14.5
    assert columns(creeping, (19, 0), 80)[0] == pytest.approx(early / 10_000, rel=0.05)
    assert walkers[0] > 1000


def test_a_flame_that_never_forgets_keeps_long_lives(walkers):
    drifting = [{"map": [1, 0, 0, 0.5, 0.01, 0]}]
    assert columns(drifting, (25, 0), 400) == pytest.approx([0.25, 0.75], abs=0.01)
    assert walkers == [200]


def test_xaos_with_a_rare_way_out_is_followed_as_far_as_in_long_lives():
    """The second transform is reached once in 200,000 steps, and never left."""
    leaking = [
        {"map": [0.5, 0, 0, 0.5, -0.5, 0], "xaos": [1, 5]},
        {"map": [0.5, 0, 0, 0.5, 0.5, 0], "xaos": [0, 1], "weight": 1e-6},
    ]
    share = columns(leaking, (0, 0.1), 8, {"image.points": 20_000_000})[1]
    assert share == pytest.approx(10_000 / 2 / 200_000, rel=0.4)


def test_lost_walkers_begin_anew_as_often_as_in_long_lives(walkers):
    doomed = [*SQUARE, {"weight": 0.5, "map": [0, 0, 0, 0, 1e20, 0]}]
    short, long = (columns(doomed, (0, 0), 4, {"engine.tuning": t}) for t in ("gpu", "cpu"))
    assert walkers[0] > 5000
    assert short[0] > 0.02
    assert short == pytest.approx(long, abs=0.002)


@pytest.mark.every_context
def test_short_lives_give_the_same_bytes_however_they_are_run(device_info, walkers):
    scene = flame(CURLY, GPU | {"image.size": (200, 150), "image.points": 60_000})
    expected = gf.render(scene).pixels
    assert walkers == [60_000 // 256]
    drivers = ({"engine.driver": name} for name in device_info["point_drivers"])
    for keys in ({"engine.memory": 1}, *drivers):
        assert np.array_equal(gf.render(scene.replace(keys)).pixels, expected), keys
    with gf.Renderer() as renderer:
        renderer.render(scene.replace({"system.turn": 40}))
        job = renderer.start(scene)
        while not job.advance(0):
            job.picture()
        assert np.array_equal(job.picture().pixels, expected)


@pytest.mark.parametrize("driver", ["compute", on_its_contexts("feedback")])
def test_a_frame_reads_little_besides_its_picture(device_info, monkeypatch, driver):
    if driver not in device_info["point_drivers"]:
        pytest.skip(f"the device has no {driver} driver")
    doomed = [*CURLY, {"weight": 0.5, "map": [0, 0, 0, 0, 1e20, 0]}]
    keys = {"engine.driver": driver, "image.size": (640, 360), "image.points": 100_000}
    scene = gf.load({"system": {"kind": "flame", "transforms": doomed}}, GPU | keys)
    sizes, read = [], Device.read
    with gf.Renderer() as renderer:
        renderer.render(scene)
        monkeypatch.setattr(Device, "read", lambda *a: sizes.append((r := read(*a)).nbytes) or r)
        for change, small_reads in (({"system.turn": 1}, 3), ({"view.rotation": 1}, 1)):
            sizes.clear()
            renderer.render(scene.replace(change))
            assert len(sizes) == small_reads + 1
            assert max(sizes[:-1]) <= 2**17 < sizes[-1]
