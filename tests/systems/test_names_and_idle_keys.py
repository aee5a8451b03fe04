"""Later names leave a scene's own alone, and no key is passed over in silence."""

import numpy as np
import pytest

import gpufractal as gf
from gpufractal.rendering.resolve import idle_settings, with_defaults
from gpufractal.scene.scene import recording


@pytest.mark.parametrize(
    ("rate", "params", "after_one_second"),
    [
        ("t", {}, 1 / 2),
        ("t", {"t": 3}, 3),
        ("t", {"T": 3}, 3),
        ("t + Tilt", {"T": 3, "Tilt": 1}, 4),
        ("2T t", {"T": 3}, 3),
        ("t/T", {"T": 4}, 1 / 8),
    ],
)
def test_t_is_the_time_unless_it_names_a_parameter(rate, params, after_one_second):
    flow = gf.Flow(formula=[rate, "0"], params=params, dt=0.25)
    np.testing.assert_allclose(gf.orbit(flow, 5, (0, 0))[-1], (after_one_second, 0))


@pytest.mark.parametrize("end", [1e-320, 1e20])
def test_a_circle_that_floats_cannot_go_round_is_refused(end):
    with pytest.raises(gf.InputError, match=r"system\.angles: its ends are"):
        gf.Map(formula=["x + y", "y"], angles={"x": [0, end]})


@pytest.mark.parametrize(
    ("name", "keys"),
    [
        ("flame-koi", {"system.fog_color": "#ff0000"}),
        ("flame-koi", {"system.fog_start": 1}),
        (
            "twindragon",
            {"system.copies": [[1, 0, 0, 1, 0, 0]], "system.tiling": 1, "system.depth": 2},
        ),
    ],
)
def test_an_idle_key_is_named(name, keys):
    [caution] = gf.load(name, keys).system.cautions()
    assert next(iter(keys)) in caution and "no effect" in caution


def test_a_flat_flame_says_how_to_turn_it():
    [caution] = idle_settings(with_defaults(gf.load("flame-koi", {"view.turn": 9})))
    assert caution.endswith("view.turn; system.space=true shows it through the camera")


def test_recorded_attractors_follow_only_the_keys_that_decide_them():
    def recorded(name, keys):
        scene = recording(gf.load(name), {"system.attractors": [[0, 0]]})
        assert scene.record
        return bool(scene.replace(keys).record)

    assert recorded("julia", {"system.starts": [0.5]})
    assert not recorded("julia", {"system.params.c": 0.1})
    assert not recorded("henon-basin", {"system.axes": ["y", "x"]})
