"""The accumulator's sums, against NumPy's for rules whose points are known."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from gpufractal.engines.points.choice import works
from gpufractal.engines.points.drivers import DRIVERS
from gpufractal.engines.points.schedule import Schedule, round_key, rounds_of, steps_in_round
from gpufractal.engines.points.sums import Band
from gpufractal.systems.points.cloud import Rule
from tests.engines.on_device import on_device
from tests.engines.scenes import on_its_contexts

drivers = pytest.mark.parametrize("driver", [on_its_contexts(name) for name in DRIVERS])
# Walker i's n-th point falls in column (i + n * pace) % 7000, row i % 4, and carries i's bytes.
MARCH = """
uniform int pace, spacing;
uint paint;
bool is_void = false;
void arrive(inout Walker walker, int index, inout Stream random) {
    if (fresh == 1) walker.a = vec4(index * spacing % 7000, index * spacing % 4, 0, 0);
    paint = 0xff0180ffu - uint(index % 100);
}
vec4 move(inout Walker walker, int step, inout Stream random) {
    walker.a.x = float((int(walker.a.x) + pace) % 7000);
    return vec4(walker.a.xy + 0.5, 0.0, 0.0);
}
"""
RULE = Rule("formula", dimensions=0, formula=MARCH)


def marched(device, driver, band, walkers, quotas, cuts, **uniforms):
    if not works(device, driver):
        pytest.skip("the device lacks this driver")
    rounds = rounds_of(walkers, np.array(quotas), np.arange(len(quotas)) == 0)
    accumulator = DRIVERS[driver](device, band)
    play = accumulator.player(
        RULE, Schedule(walkers, len(rounds), lambda a, b: rounds[a:b]), uniforms
    )
    for first, end in zip([0, *cuts], [*cuts, len(rounds)], strict=True):
        play(first, end)
        glance = accumulator.sums()
    assert_array_equal(glance.read(device), accumulator.read())
    return accumulator.read()


@drivers
@pytest.mark.parametrize("channels", [1, 4])
@pytest.mark.parametrize("seed", range(3))
@on_device
def test_sums_are_exact_however_rounds_are_cut_and_folded(
    device, monkeypatch, driver, channels, seed
):
    random, steps = np.random.default_rng(seed), steps_in_round(RULE, channels > 1)
    walkers, band = int(random.integers(1, 400)), Band(5000, 1, 3, channels)
    quotas = random.integers(walkers * steps + 1, size=9) * (random.random(9) < 0.8)
    monkeypatch.setattr(DRIVERS[driver], "capacity", 2 * walkers * steps, raising=False)
    cuts = sorted(random.choice(np.arange(1, 9), 3, replace=False))
    found = marched(device, driver, band, walkers, quotas, cuts, pace=37, spacing=1)

    index, round, step = np.indices((walkers, 9, steps))
    columns, rows = (index + 37 * (round * steps + step + 1)) % 7000, index % 4 - 1
    shown = (step * walkers + index < quotas[round]) & (columns < 5000) & (rows >= 0)
    shown &= rows < 3 - (channels == 4)  # a last row is kept for void steps
    shares = (
        [1] if channels == 1 else [255, 128, 1, 255] - np.outer(index[shown] % 100, [1, 0, 0, 0])
    )
    expected = np.zeros((3, 5000, channels), int)
    np.add.at(expected, (rows[shown], columns[shown]), shares)
    assert expected.any()
    assert_array_equal(found, expected)


@drivers
@on_device
def test_one_cell_can_pass_32_bits(device, monkeypatch, driver):
    walkers, rounds = 4000, 320
    if driver == "feedback":
        monkeypatch.setattr(DRIVERS[driver], "capacity", 2**16)  # where floats are exact
        rounds = 160
    band = Band(2, 0, 2, 4)
    sums = marched(device, driver, band, walkers, [walkers * 14] * rounds, [155], pace=0, spacing=0)
    points = walkers * 14 * rounds
    assert sums[0].tolist() == [[points * 411 // 2, points * 128, points, points * 255], [0] * 4]


def test_keys_are_those_of_the_first_release():
    assert [round_key(0, 0), round_key(2**40 + 5, 3 + (1 << 48))] == [
        (3793791033, 2065550767),
        (2269844559, 3462606957),
    ]
